#pragma once

#include <filesystem>
#include <string_view>

namespace lattice::testing {

// A fresh folder that is removed with this object.
class TempFolder {
 public:
  TempFolder();
  ~TempFolder();
  TempFolder(const TempFolder&) = delete;
  TempFolder& operator=(const TempFolder&) = delete;

  const std::filesystem::path& path() const { return path_; }

  // Creates the file and the folders above it, and returns its full path.
  std::filesystem::path write(const std::filesystem::path& name, std::string_view bytes) const;

 private:
  std::filesystem::path path_;
};

std::filesystem::path source_dir();

// The game's files and other implementations' samples, for suites named Reference*.
// Throws if LATTICE_REFERENCE_DIR is not set.
std::filesystem::path reference_dir();

}  // namespace lattice::testing
