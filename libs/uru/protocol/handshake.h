#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "base/uuid.h"
#include "proto/wire.pb.h"
#include "uru/protocol/decoded.h"

// The unencrypted packets that open a connection. The client sends a ConnectPacket. Except on a
// file connection it then sends a KeyOffer, and the server a KeyAnswer.
namespace lattice::protocol {

enum class ConnectionType : std::uint8_t { kAuth = 10, kGame = 11, kFile = 16, kGatekeeper = 22 };

// "auth", "game", "file" or "gatekeeper".
std::string_view name_of(ConnectionType type);

// The identity of a client that was built with the default settings.
inline constexpr std::uint32_t kDefaultBuildId = 918;
inline constexpr std::uint32_t kDefaultBuildType = 50;
inline constexpr std::uint32_t kDefaultBranchId = 1;
Uuid default_product();

struct ConnectPacket {
  ConnectionType type = ConnectionType::kAuth;
  // The client sends 0 here on a file connection.
  std::uint32_t build_id = kDefaultBuildId;
  std::uint32_t build_type = kDefaultBuildType;
  std::uint32_t branch_id = kDefaultBranchId;
  Uuid product = default_product();
  // On an auth connection, the token from the ServerAddress of the connection that it resumes, or
  // nil. In its place the gatekeeper and game connections carry bytes that mean nothing.
  Uuid token;
  // Sent only on a file connection. The launcher sends 0.
  std::uint32_t file_build_id = 0;
};

struct KeyOffer {
  // Little-endian, up to 64 bytes. Empty from a client that has no keys and will not encrypt.
  std::string y;
};

// The client gives up unless this whole packet arrives in one read.
struct KeyAnswer {
  // 7 bytes, or none in answer to an empty y.
  std::string seed;
  // Any other value than NET_SUCCESS makes this the error packet, which has no seed.
  pb::NetError error = pb::NET_SUCCESS;
};

Decoded decode(std::string_view bytes, ConnectPacket& packet);
Decoded decode(std::string_view bytes, KeyOffer& offer);
Decoded decode(std::string_view bytes, KeyAnswer& answer);

void encode(const ConnectPacket& packet, std::string& out);
void encode(const KeyOffer& offer, std::string& out);
void encode(const KeyAnswer& answer, std::string& out);

}  // namespace lattice::protocol
