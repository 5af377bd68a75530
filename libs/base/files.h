#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <utility>

#include "base/status.h"

namespace lattice {

// Owns a file descriptor.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(other.release()) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor();

  int get() const { return number_; }
  bool valid() const { return number_ >= 0; }
  int release() { return std::exchange(number_, -1); }

 private:
  int number_;
};

// A kUnavailable error that reads "<action>: <the text for errno>".
Status system_error(const std::string& action);

// Raises the limit as far as the system allows, since each connection takes a descriptor.
void raise_open_file_limit();
std::size_t open_file_limit();
// Whether a new descriptor is one of the last quarter of the limit, or of the last 1,024. Clients
// may not have those, or they could leave none for the bus and the stores.
bool is_reserved(const Descriptor& opened);
inline constexpr std::string_view kOutOfDescriptors =
    "clients have all the open files that they may; raise the limit (ulimit -n, or LimitNOFILE)";

// Passes a file to `sink` a piece at a time, and then an empty piece. Stops at the first error.
using PieceSink = std::function<Status(std::string_view piece)>;
Status read_pieces(const std::filesystem::path& path, const PieceSink& sink);
// Returns false, with errno set, unless every byte was written.
bool write_all(const Descriptor& file, std::string_view bytes);

Result<std::string> read_file(const std::filesystem::path& path,
                              std::size_t max_bytes = std::size_t{64} << 20);

// Replaces the file in one step, so that a crash leaves the old contents or the new.
Status write_file(const std::filesystem::path& path, std::string_view bytes, unsigned mode = 0644);

// A new folder, closed to other users, that is removed with this object. Throws Failure if the
// folder cannot be made.
class ScratchFolder {
 public:
  explicit ScratchFolder(const std::filesystem::path& parent);
  ~ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

}  // namespace lattice
