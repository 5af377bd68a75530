#pragma once

#include <filesystem>

namespace lattice {

// A new folder, closed to other users, that is removed with this object.
class ScratchFolder {
 public:
  // Throws Failure.
  explicit ScratchFolder(const std::filesystem::path& parent);
  ~ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

}  // namespace lattice
