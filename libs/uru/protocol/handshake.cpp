#include "uru/protocol/handshake.h"

#include <fmt/core.h>

#include "crypto/key_exchange.h"
#include "uru/wire/formats.h"

namespace lattice::protocol {
namespace {

constexpr std::uint16_t kConnectHeaderBytes = 31;
constexpr std::size_t kKeyHeaderBytes = 2;
constexpr std::string_view kUnknownName = "unknown";

enum class KeyPacket : std::uint8_t { kOffer = 0, kSeed = 1, kError = 2 };

// A format for a number that can have only one value.
struct Exactly {
  template <class Number>
  void read(wire::Reader& in, const Number& expected) const {
    const auto found = in.number<Number>();
    if (in.ok() && found != expected) in.fail(fmt::format("{} instead of {}", found, expected));
  }
  void write(wire::Writer& out, const auto& value) const { out.number(value); }
};

// A format for bytes that the client sends and nothing uses.
struct Filler {
  void read(wire::Reader& in, const std::size_t& size) const { in.take(size); }
  void write(wire::Writer& out, const std::size_t& size) const {
    out.bytes(std::string(size, '\0'));
  }
};

struct KnownType : wire::Plain {
  void read(wire::Reader& in, ConnectionType& type) const {
    type = in.number<ConnectionType>();
    if (in.ok() && name_of(type) == kUnknownName) {
      in.fail(fmt::format("unknown connection type {}", static_cast<int>(type)));
    }
  }
};

void connect_fields(auto& packet, auto& visit) {
  visit("type", packet.type, KnownType{});
  visit("header_size", kConnectHeaderBytes, Exactly{});
  visit("build_id", packet.build_id);
  visit("build_type", packet.build_type);
  visit("branch_id", packet.branch_id);
  visit("product", packet.product);

  const auto data = [&](std::size_t meaningful, const std::size_t unused, const auto& fields) {
    const auto size = static_cast<std::uint32_t>(sizeof(std::uint32_t) + meaningful + unused);
    visit("data_size", size, Exactly{});
    fields();
    visit("unused", unused, Filler{});
  };
  switch (packet.type) {
    case ConnectionType::kAuth: return data(Uuid::kSize, 0, [&] { visit("token", packet.token); });
    case ConnectionType::kFile:
      return data(4, 4, [&] { visit("file_build_id", packet.file_build_id); });
    case ConnectionType::kGame: return data(0, 2 * Uuid::kSize, [] {});
    case ConnectionType::kGatekeeper: return data(0, Uuid::kSize, [] {});
  }
}

std::string_view read_key_body(wire::Reader& in, std::size_t max_bytes) {
  const std::size_t size = in.count<std::uint8_t>(kKeyHeaderBytes + max_bytes);
  if (size < kKeyHeaderBytes) in.fail("the size is smaller than the header");
  return in.take(size - kKeyHeaderBytes);
}

void write_key_packet(KeyPacket type, std::string_view body, std::string& out) {
  wire::Writer writer(out);
  writer.number(type);
  writer.count<std::uint8_t>(kKeyHeaderBytes + body.size());
  writer.bytes(body);
}

void read_answer(wire::Reader& in, KeyAnswer& answer) {
  const auto type = in.number<KeyPacket>();
  if (type == KeyPacket::kSeed) {
    answer.seed = read_key_body(in, crypto::kSeedBytes);
    if (answer.seed.size() % crypto::kSeedBytes != 0) in.fail("the seed is too short");
  } else if (type == KeyPacket::kError) {
    const auto error = wire::decode<pb::NetError>(read_key_body(in, sizeof answer.error));
    if (!error.ok()) return in.fail("the error code is too short");
    answer.error = *error;
  } else {
    in.fail("not the type of an answer");
  }
}

}  // namespace

std::string_view name_of(ConnectionType type) {
  switch (type) {
    case ConnectionType::kAuth: return "auth";
    case ConnectionType::kGame: return "game";
    case ConnectionType::kFile: return "file";
    case ConnectionType::kGatekeeper: return "gatekeeper";
  }
  return kUnknownName;
}

Uuid default_product() { return Uuid::parse("ea489821-6c35-4bd0-9dae-bb17c585e680").value(); }

Decoded decode(std::string_view bytes, ConnectPacket& packet) {
  packet = {};
  wire::Reader in(bytes);
  in.field("connect", [&] { connect_fields(packet, in); });
  return Decoded::from(in);
}

Decoded decode(std::string_view bytes, KeyOffer& offer) {
  wire::Reader in(bytes);
  in.field("key_offer", [&] {
    if (in.number<KeyPacket>() != KeyPacket::kOffer) in.fail("not the type of an offer");
    offer.y = read_key_body(in, crypto::kKeyBytes);
  });
  return Decoded::from(in);
}

Decoded decode(std::string_view bytes, KeyAnswer& answer) {
  answer = {};
  wire::Reader in(bytes);
  in.field("key_answer", [&] { read_answer(in, answer); });
  return Decoded::from(in);
}

void encode(const ConnectPacket& packet, std::string& out) {
  wire::Writer writer(out);
  connect_fields(packet, writer);
}

void encode(const KeyOffer& offer, std::string& out) {
  write_key_packet(KeyPacket::kOffer, offer.y, out);
}

void encode(const KeyAnswer& answer, std::string& out) {
  if (answer.error == pb::NET_SUCCESS) return write_key_packet(KeyPacket::kSeed, answer.seed, out);
  write_key_packet(KeyPacket::kError, wire::encode(answer.error), out);
}

}  // namespace lattice::protocol
