#pragma once

#include <filesystem>
#include <functional>
#include <memory>

#include "age/host/instance_log.h"
#include "base/files.h"

// One instance's history in one file, which replays with nothing else. See docs/storage.md.
namespace lattice::age {

struct Export {
  // The export begins at the last snapshot that is not after this offset.
  std::uint64_t from = 0;
  std::uint64_t to = UINT64_MAX;
  // Without chat, each character of chat becomes an asterisk.
  bool with_chat = false;
};

// Returns how many events it wrote. Throws Failure, and then leaves no file.
std::uint64_t write_history_file(const journal::Rows& rows, const Uuid& instance,
                                 const Export& options, const std::filesystem::path& file);

// Gives the file's rows to `take`, and returns its instance. Throws Failure for a file that is
// damaged or of another kind, which may show only after the last row.
Uuid read_history_file(const std::filesystem::path& file,
                       const std::function<void(const journal::Batch&)>& take);

// Unpacks a file into a temporary store, so that it is searched like a worker's.
class HistoryFile {
 public:
  static constexpr std::size_t kMaxRowBytes = 64 << 20;
  static constexpr std::uint64_t kMaxBytes = std::uint64_t{16} << 30;

  explicit HistoryFile(const std::filesystem::path& file);

  const Uuid& instance() const { return instance_; }
  const journal::Rows& rows() const { return *store_; }

 private:
  const ScratchFolder folder_;
  const std::unique_ptr<journal::Store> store_;
  const Uuid instance_;
};

}  // namespace lattice::age
