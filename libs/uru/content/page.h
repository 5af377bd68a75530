#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "base/status.h"

namespace lattice::content {

struct Sound {
  // The name of a file in sfx/.
  std::string name;
  // The flags of that file's ManifestEntry.
  std::uint32_t flags = 0;
  // Set if the page holds the samples too, so that the file may be missing.
  bool embedded = false;
};

// What a manifest must know of a .prp file.
struct Page {
  std::string age;
  std::vector<Sound> sounds;
};

// Reads only the header, the index and the sound buffers, since a page can be very large.
Result<Page> read_page(const std::filesystem::path& file);

}  // namespace lattice::content
