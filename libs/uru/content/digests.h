#pragma once

#include <cstdint>
#include <filesystem>
#include <string>

#include "base/status.h"

// Hashing and compressing files of any size, a piece at a time.
namespace lattice::content {

struct Digest {
  // The MD5 is in lower-case hex.
  std::string md5;
  std::uint32_t size = 0;

  bool operator==(const Digest&) const = default;
};

// The digests of a download as it travels, and as the client keeps it.
struct Digests {
  Digest packed;
  Digest plain;
};

// measure() and pack() fail at 4 GiB, which the protocol cannot carry.
Result<Digests> measure(const std::filesystem::path& file, bool gzipped);
// Gzips `from` into `to`, and syncs that. Equal files give equal bytes.
Result<Digests> pack(const std::filesystem::path& from, const std::filesystem::path& to);

// Reads a download as the client keeps it. Fails if that is more than `max_bytes`.
Result<std::string> read_download(const std::filesystem::path& file, bool gzipped,
                                  std::size_t max_bytes);

// Reads `size` bytes from `offset`, or fewer where the file ends.
Result<std::string> read_part(const std::filesystem::path& file, std::uint64_t offset,
                              std::size_t size);

}  // namespace lattice::content
