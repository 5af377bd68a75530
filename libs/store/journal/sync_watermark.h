#pragma once

#include <cstdint>
#include <filesystem>
#include <string>

#include "base/files.h"

namespace lattice::journal {

// How much of a store is known to have reached the disk. RocksDB reads its log and its manifest up
// to the first flaw and drops the rest in silence. That is right for the torn tail that a loss of
// power leaves, and wrong for anything that was synced. The watermark tells the two apart. It is
// written after each sync and is not synced itself, so it may lag behind the store but is never
// ahead of it.
struct SyncWatermark {
  static constexpr const char* kFileName = "SYNCED";

  // A file that is missing or unreadable gives an empty watermark, which claims nothing.
  static SyncWatermark read(const std::filesystem::path& folder);
  // Overwrites one sector in place, so that it needs no free space and cannot be torn.
  bool write(const Descriptor& file) const;

  bool manifest_is_whole(const std::filesystem::path& folder) const;

  // RocksDB's number for the last row written.
  std::uint64_t sequence = 0;
  std::string manifest;
  std::uint64_t manifest_bytes = 0;
};

}  // namespace lattice::journal
