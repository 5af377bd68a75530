#include "uru/plasma/payload.h"

#include <zlib.h>

namespace lattice::plasma {
namespace {

// The first bytes stay uncompressed, so a game message's class index can be read without inflating.
constexpr std::size_t kRawPrefixSize = 2;
constexpr std::size_t kLongestUncompressed = 255;
// Deflate's best ratio. A payload that claims more is refused before any memory is spent on it.
constexpr std::size_t kMaxRatio = 1032;

Bytef* zlib_bytes(char* bytes) { return reinterpret_cast<Bytef*>(bytes); }
const Bytef* zlib_bytes(const char* bytes) { return reinterpret_cast<const Bytef*>(bytes); }

}  // namespace

Result<std::string> inflate_exactly(std::string_view data, std::size_t size, std::size_t max_size) {
  if (size > max_size) {
    return Status::over_limit("an inflated size of {} is over the limit of {}", size, max_size);
  }
  if (size <= data.size() * kMaxRatio) {
    std::string bytes(size, '\0');
    uLongf produced = size;
    const int outcome =
        uncompress(zlib_bytes(bytes.data()), &produced, zlib_bytes(data.data()), data.size());
    if (outcome == Z_OK && produced == size) return bytes;
  }
  return Status::invalid("the zlib data is damaged or does not inflate to its stated size");
}

Result<std::string> unpack(const Payload& payload) {
  if (payload.compression != Compression::kZlib) return payload.data;
  if (payload.data.size() <= kRawPrefixSize || payload.uncompressed_size <= kRawPrefixSize) {
    return Status::invalid("too short for a compressed stream");
  }
  Result<std::string> bytes = inflate_exactly(std::string_view(payload.data).substr(kRawPrefixSize),
                                              payload.uncompressed_size - kRawPrefixSize,
                                              Payload::kMaxSize - kRawPrefixSize);
  if (bytes.ok()) bytes->insert(0, payload.data, 0, kRawPrefixSize);
  return bytes;
}

Payload pack(std::string_view bytes) {
  if (bytes.size() <= kLongestUncompressed) return pack_uncompressed(bytes);
  const std::string_view rest = bytes.substr(kRawPrefixSize);
  // The output gets one byte less than the input takes, so zlib gives up unless it gains something.
  uLongf size = rest.size() - 1;
  std::string data(bytes.substr(0, kRawPrefixSize));
  data.resize(kRawPrefixSize + size);
  if (compress(zlib_bytes(data.data() + kRawPrefixSize), &size, zlib_bytes(rest.data()),
               rest.size()) != Z_OK) {
    return pack_uncompressed(bytes);
  }
  data.resize(kRawPrefixSize + size);
  return {static_cast<std::uint32_t>(bytes.size()), Compression::kZlib, std::move(data)};
}

Payload pack_uncompressed(std::string_view bytes) { return {.data = std::string(bytes)}; }

}  // namespace lattice::plasma
