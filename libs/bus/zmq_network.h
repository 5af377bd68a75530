#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

#include "bus/named_peer.h"
#include "bus/network.h"
#include "runtime/loop/loop.h"

namespace lattice::bus {

// The secret halves of a shard's two CURVE key pairs, in Z85.
struct CurveKeys {
  std::string binding;
  std::string connecting;

  static CurveKeys generate();
};

// Whether peers could connect to `endpoint`: it is tcp://HOST:PORT, with no wildcard in it.
bool is_tcp_destination(std::string_view endpoint);

// Each channel is one XPUB or XSUB socket, and carries messages both ways. An endpoint is
// local:NAME, a socket file in `socket_folder`, or tcp://HOST:PORT, where CURVE is required.
class ZmqNetwork : public Network {
 public:
  static std::unique_ptr<ZmqNetwork> create(loop::Loop& loop,
                                            const std::filesystem::path& socket_folder,
                                            const CurveKeys& keys,
                                            const LookUp& look_up = look_up_ipv4);

  // Flushes, and looks for input: sending can swallow the wake-up for what has arrived.
  virtual void end_turn() = 0;
};

}  // namespace lattice::bus
