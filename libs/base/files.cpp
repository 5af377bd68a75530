#include "base/files.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/resource.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdlib>
#include <system_error>

namespace lattice {

Descriptor::~Descriptor() {
  if (valid()) close(number_);
}

Status system_error(const std::string& action) {
  return Status::unavailable(action + ": " + std::generic_category().message(errno));
}

void raise_open_file_limit() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

std::size_t open_file_limit() {
  rlimit limit{};
  return getrlimit(RLIMIT_NOFILE, &limit) == 0 ? limit.rlim_cur : RLIM_INFINITY;
}

bool is_reserved(const Descriptor& opened) {
  // The kernel gives out the lowest free number, so all below this one are in use.
  const std::size_t limit = open_file_limit();
  return std::cmp_greater_equal(opened.get(), limit - std::min<std::size_t>(limit / 4, 1024));
}

Status read_pieces(const std::filesystem::path& path, const PieceSink& sink) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file.valid()) return system_error("cannot read " + path.string());
  std::array<char, 128 << 10> piece;
  for (;;) {
    const ssize_t got = read(file.get(), piece.data(), piece.size());
    if (got < 0) return system_error("cannot read " + path.string());
    Status status = sink({piece.data(), static_cast<std::size_t>(got)});
    if (!status.ok() || got == 0) return status;
  }
}

bool write_all(const Descriptor& file, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(file.get(), bytes.data(), bytes.size());
    if (written < 0) return false;
    bytes.remove_prefix(written);
  }
  return true;
}

Result<std::string> read_file(const std::filesystem::path& path, std::size_t max_bytes) {
  std::string bytes;
  const Status status = read_pieces(path, [&](std::string_view piece) {
    if (bytes.append(piece).size() <= max_bytes) return Status();
    return Status::over_limit("{} is larger than {} bytes", path.string(), max_bytes);
  });
  if (!status.ok()) return status;
  return bytes;
}

Status write_file(const std::filesystem::path& path, std::string_view bytes, unsigned mode) {
  const std::string draft = fmt::format("{}.{}.new", path.string(), getpid());
  const auto fail = [&] {
    Status status = system_error("cannot write " + path.string());
    unlink(draft.c_str());
    return status;
  };
  const Descriptor file(open(draft.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, mode));
  if (!file.valid() || !write_all(file, bytes)) return fail();
  if (fsync(file.get()) != 0 || rename(draft.c_str(), path.c_str()) != 0) return fail();
  const Descriptor folder(
      open(std::filesystem::absolute(path).parent_path().c_str(), O_RDONLY | O_CLOEXEC));
  if (fsync(folder.get()) != 0) return fail();
  return {};
}

ScratchFolder::ScratchFolder(const std::filesystem::path& parent) {
  std::string name = parent / "lattice-XXXXXX";
  if (mkdtemp(name.data()) == nullptr)
    system_error("cannot write in " + parent.string()).or_throw();
  path_ = name;
}

ScratchFolder::~ScratchFolder() {
  std::error_code left_behind;
  std::filesystem::remove_all(path_, left_behind);
}

}  // namespace lattice
