#include "uru/games/message.h"

#include "base/text.h"

namespace lattice::games {

void Text::read(wire::Reader& in, std::string& value) const {
  const std::string_view buffer = in.take(2 * units);
  std::size_t end = 0;
  while (end + 2 < buffer.size() && (buffer[end] != 0 || buffer[end + 1] != 0)) end += 2;
  value = utf16le_to_utf8(buffer.substr(0, end));
}

void Text::write(wire::Writer& out, const std::string& value) const {
  std::string buffer = utf8_to_utf16le(truncate_utf16(value, units - 1));
  buffer.resize(2 * units);
  out.bytes(buffer);
}

Result<Packet> unpack(std::string_view bytes) {
  const Result<Header> header = wire::decode<Header>(bytes.substr(0, Header::kSize));
  if (!header.ok()) return header.status().within("header");
  if (header->size != bytes.size()) {
    return Status::invalid("its header says {} bytes, and it has {}", header->size, bytes.size());
  }
  return Packet{*header, bytes.substr(Header::kSize)};
}

std::string pack(std::uint32_t message, std::uint32_t transaction, std::uint32_t game,
                 std::string_view body) {
  const auto size = static_cast<std::uint32_t>(Header::kSize + body.size());
  return wire::encode(Header{message, transaction, game, size}).append(body);
}

Status unknown_message(std::uint32_t id) {
  return Status::unsupported("there is no message {}", id);
}

}  // namespace lattice::games
