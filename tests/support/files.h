#pragma once

#include <filesystem>
#include <string_view>

#include "base/files.h"

namespace lattice::testing {

class TempFolder : public ScratchFolder {
 public:
  TempFolder() : ScratchFolder(std::filesystem::temp_directory_path()) {}

  // Creates the file and the folders above it, and returns its full path.
  std::filesystem::path write(const std::filesystem::path& name, std::string_view bytes) const;
};

std::filesystem::path source_dir();

// The game's files and other implementations' samples, for suites named Reference*.
// Throws if LATTICE_REFERENCE_DIR is not set.
std::filesystem::path reference_dir();

}  // namespace lattice::testing
