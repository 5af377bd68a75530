#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>
#include <variant>

#include "uru/wire/formats.h"

// What all of the game manager's messages share. A request goes to the server and a notice to a
// client. Each is a structure with a `kLabel` and `fields`, and each game lists its own in the
// variants Request and Notice.
namespace lattice::games {

struct Header {
  static constexpr std::size_t kSize = 16;

  std::uint32_t message = 0;
  std::uint32_t transaction = 0;
  // The game's id, or 0 for the manager.
  std::uint32_t game = 0;
  // Includes the header.
  std::uint32_t size = 0;

  static void fields(auto& self, auto& visit) {
    visit("message", self.message);
    visit("transaction", self.transaction);
    visit("game", self.game);
    visit("size", self.size);
  }
};

// The longest request that a client sends has 1,040 bytes.
inline constexpr std::size_t kMaxRequestBytes = 2048;

struct Label {
  std::uint32_t id;
  std::string_view name;
};

struct NoFields {
  static void fields(auto& /*self*/, auto& /*visit*/) {}
};

// A string literal as a template argument.
template <std::size_t kSize>
struct Literal {
  constexpr Literal(const char (&from)[kSize]) { std::copy_n(from, kSize, text); }
  char text[kSize]{};
};

// A message that has no fields, or shares them with another.
template <std::uint32_t kId, Literal kName, class Fields = NoFields>
struct Labelled : Fields {
  static constexpr Label kLabel{kId, kName.text};
};

// A format: NUL-terminated UTF-16 in a buffer of `units`. Clients leave rubbish after the NUL.
struct Text {
  std::size_t units = 256;

  void read(wire::Reader& in, std::string& value) const;
  void write(wire::Writer& out, const std::string& value) const;
  void dump(wire::Dumper& out, const std::string& value) const { out.text(value); }
};

inline constexpr Text kShortText{80};

// A message whose body has not been read. It points into the bytes that it came from.
struct Packet {
  Header header;
  std::string_view body;
};

// Fails unless the header is whole and tells the true size.
Result<Packet> unpack(std::string_view bytes);
std::string pack(std::uint32_t message, std::uint32_t transaction, std::uint32_t game,
                 std::string_view body);

template <class Message>
std::string encode(const Message& message, std::uint32_t game, std::uint32_t transaction = 0) {
  return pack(Message::kLabel.id, transaction, game, wire::encode(message));
}

Status unknown_message(std::uint32_t id);

// Reads the body as that alternative of `Variant` which the header names.
template <class Variant, std::size_t kIndex = 0>
Result<Variant> decode(const Packet& packet) {
  if constexpr (kIndex == std::variant_size_v<Variant>) {
    return unknown_message(packet.header.message);
  } else {
    using Message = std::variant_alternative_t<kIndex, Variant>;
    if (packet.header.message != Message::kLabel.id) return decode<Variant, kIndex + 1>(packet);
    Result<Message> message = wire::decode<Message>(packet.body);
    if (!message.ok()) return message.status().within(std::string(Message::kLabel.name));
    return Variant(std::move(*message));
  }
}

}  // namespace lattice::games
