#pragma once

#include <filesystem>
#include <functional>
#include <memory>

#include "store/journal/store.h"

namespace lattice::journal {

// What a store holds, and the version of its layout. Both are recorded when it is opened to be
// written.
struct Format {
  std::string kind;
  unsigned version = 0;
  // The size of a key that is a log's name and an offset. It only makes appending faster.
  std::size_t log_key_bytes = 0;
};

// False for a folder that is missing or empty, or where a crash came before the first write.
bool holds_store(const std::filesystem::path& folder);

// Opens or creates a RocksDB store. Throws Failure if it is in use, damaged, of another kind or
// of a newer version. `on_synced` is called on another thread after each background sync.
std::unique_ptr<Store> open_store(
    const std::filesystem::path& folder, const Format& format,
    std::function<void()> on_synced = [] {});

// Opens a store that no process is writing, such as a backup, and changes nothing in its folder.
std::unique_ptr<Rows> open_read_only(const std::filesystem::path& folder);

// Throws Failure if the rows are not those of a store.
Format format_of(const Rows& rows);
// Throws Failure, which calls the store `name`, unless it is of that kind, and of that version or
// an older one.
void require_format(const Rows& rows, const std::string& name, const Format& wanted);

}  // namespace lattice::journal
