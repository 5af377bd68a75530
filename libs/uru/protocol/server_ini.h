#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "base/status.h"
#include "crypto/key_exchange.h"

namespace lattice::protocol {

inline constexpr std::uint16_t kDefaultPort = 14617;

// The file that points a game client at a shard. These are all the settings that it accepts.
struct ServerIni {
  std::string status_url;
  std::string signup_url;
  std::string display_name;
  // The port of every game connection, and of each host that does not end in ":port".
  std::uint16_t port = kDefaultPort;
  std::string gate_host;
  // H'uru's client asks the gatekeeper for a host that is empty here. MoulKI needs `auth_host`.
  std::string auth_host;
  std::string file_host;
  crypto::PublicKey auth_key{crypto::kAuthGenerator};
  crypto::PublicKey game_key{crypto::kGameGenerator};
  crypto::PublicKey gate_key{crypto::kGatekeeperGenerator};

  bool operator==(const ServerIni&) const = default;
};

// An error's message names the line.
Result<ServerIni> parse_server_ini(std::string_view text);

// Leaves out what has its default value. The format has no escapes, so in text a double quote
// becomes a single one, and a line break a space.
std::string format_server_ini(const ServerIni& ini);

}  // namespace lattice::protocol
