#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "base/status.h"

namespace lattice::content {

struct Sound {
  // Of a file in sfx/.
  std::string name;
  // As in a ManifestEntry.
  std::uint32_t flags = 0;
  // The page holds the samples too, so the file may be missing.
  bool embedded = false;
};

// What a manifest must know of a .prp file.
struct Page {
  std::string age;
  std::vector<Sound> sounds;
};

// Reads only the header, the index and the sounds' records.
Result<Page> read_page(const std::filesystem::path& file);

}  // namespace lattice::content
