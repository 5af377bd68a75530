#include "runtime/http/encodings.h"

#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>

#include "base/assert.h"
#include "base/text.h"

namespace lattice::http {
namespace {

z_stream stream_between(std::string_view in, std::string& out) {
  z_stream stream{};
  stream.next_in = reinterpret_cast<const Bytef*>(in.data());
  stream.avail_in = static_cast<uInt>(in.size());
  stream.next_out = reinterpret_cast<Bytef*>(out.data());
  stream.avail_out = static_cast<uInt>(out.size());
  return stream;
}

}  // namespace

std::string percent_decode(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    const auto byte =
        text[0] == '%' && text.size() > 2 ? from_hex(text.substr(1, 2)) : std::nullopt;
    plain += byte ? byte->front() : text[0];
    text.remove_prefix(byte ? 3 : 1);
  }
  return plain;
}

std::map<std::string, std::string> parse_query(std::string_view query) {
  std::map<std::string, std::string> values;
  while (!query.empty()) {
    std::string pair(query.substr(0, query.find('&')));
    query.remove_prefix(std::min(pair.size() + 1, query.size()));
    std::ranges::replace(pair, '+', ' ');
    const std::size_t equals = std::min(pair.find('='), pair.size());
    if (equals == 0) continue;
    values.emplace(percent_decode(pair.substr(0, equals)),
                   percent_decode(pair.substr(std::min(equals + 1, pair.size()))));
  }
  return values;
}

std::string gzip(std::string_view bytes) {
  constexpr int kGzipWindowBits = MAX_WBITS + 16;
  constexpr std::size_t kGzipHeaderBytes = 32;
  std::string packed(compressBound(bytes.size()) + kGzipHeaderBytes, '\0');
  z_stream stream = stream_between(bytes, packed);
  deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED, kGzipWindowBits, 8, Z_DEFAULT_STRATEGY);
  const int result = deflate(&stream, Z_FINISH);
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  LATTICE_ASSERT(result == Z_STREAM_END);
  return packed;
}

Result<std::string> inflate_body(std::string_view bytes, std::size_t max_bytes) {
  constexpr int kAnyHeaderWindowBits = MAX_WBITS + 32;
  std::string plain(max_bytes + 1, '\0');
  z_stream stream = stream_between(bytes, plain);
  inflateInit2(&stream, kAnyHeaderWindowBits);
  const int result = inflate(&stream, Z_FINISH);
  plain.resize(stream.total_out);
  inflateEnd(&stream);
  if (plain.size() > max_bytes) return Status::over_limit("the body inflates to too much");
  if (result != Z_STREAM_END) return Status::invalid("the body is not gzip or deflate data");
  return plain;
}

}  // namespace lattice::http
