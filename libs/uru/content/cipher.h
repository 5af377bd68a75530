#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "base/status.h"

// The game's encrypted files: a header, then 8-byte blocks that do not depend on one another.
namespace lattice::content {

// The key of "notthedroids" files, which clients get when they log in.
using DroidKey = std::array<std::uint32_t, 4>;
// Parses a key of 32 hex digits, eight for each word.
std::optional<DroidKey> parse_droid_key(std::string_view digits);

inline constexpr std::size_t kCipherHeaderSize = 16;
inline constexpr std::size_t kCipherBlockSize = 8;

// Whether a file that starts with these bytes is encrypted: in any way, or as "notthedroids".
bool is_encrypted(std::string_view start);
bool is_droid_encrypted(std::string_view start);

// Bytes that are not encrypted come back as they are. A wrong key gives noise.
Result<std::string> decrypt(std::string_view file, const std::optional<DroidKey>& droid_key);

// Encrypts as "whatdoyousee", whose key every client has. `plain` must be below 4 GiB.
std::string encrypt_with_fixed_key(std::string_view plain);

// A "notthedroids" file is droid_header(), then droid_blocks() of each piece in turn. Each piece
// but the last must be a multiple of kCipherBlockSize; the last is padded.
std::string droid_header(std::uint32_t plain_size);
std::string droid_blocks(std::string_view piece, const DroidKey& key);

constexpr std::uint64_t encrypted_size(std::uint64_t plain_size) {
  return kCipherHeaderSize +
         (plain_size + kCipherBlockSize - 1) / kCipherBlockSize * kCipherBlockSize;
}

}  // namespace lattice::content
