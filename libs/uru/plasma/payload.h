#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "base/status.h"
#include "uru/wire/formats.h"

namespace lattice::plasma {

// The client treats every value but kZlib as not compressed.
enum class Compression : std::uint8_t { kNone = 0, kFailed = 1, kZlib = 2, kNever = 3 };

// The payload of a net message as it travels, so that relaying it changes no byte.
struct Payload {
  static constexpr std::size_t kMaxSize = 1 << 20;

  // The size of the unpacked bytes. It is meaningful only with kZlib.
  std::uint32_t uncompressed_size = 0;
  Compression compression = Compression::kNone;
  std::string data;

  static void fields(auto& self, auto& visit) {
    visit("uncompressed_size", self.uncompressed_size);
    visit("compression", self.compression);
    visit("data", self.data, wire::Sized<std::uint32_t>{kMaxSize});
  }
};

Result<std::string> unpack(const Payload& payload);
// Compresses as the client does: only a long payload, and only if that makes it shorter.
Payload pack(std::string_view bytes);
Payload pack_uncompressed(std::string_view bytes);

// Inflates zlib data that must yield exactly `size` bytes, where `size` is at most `max_size`.
Result<std::string> inflate_exactly(std::string_view data, std::size_t size, std::size_t max_size);

}  // namespace lattice::plasma
