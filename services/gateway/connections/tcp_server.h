#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

#include "base/files.h"
#include "gateway/connections/socket.h"
#include "runtime/loop/loop.h"

namespace lattice::gateway {

// A bound socket that does not listen yet. With `shared`, other gateways may have the same port,
// and the kernel deals connections out among them. Throws Failure.
Descriptor bind_port(const std::string& host, std::uint16_t port, bool shared);
std::uint16_t port_of(const Descriptor& socket);

// The IPv4 address of a name, as the protocol writes it. Throws Failure.
std::uint32_t resolve_ipv4(const std::string& host);

// Accepts connections until it is destroyed.
class TcpServer {
 public:
  using Accept = std::function<void(std::unique_ptr<Socket>, const std::string& address)>;

  TcpServer(loop::Loop& loop, Descriptor bound, Accept accept);

  void tick();

 private:
  void accept_waiting();

  loop::Loop& loop_;
  const Descriptor listener_;
  const std::unique_ptr<loop::Watch> watch_;
  const Accept accept_;
  // Set when accepting has failed, as for lack of descriptors. The next tick tries again.
  bool paused_ = false;
};

}  // namespace lattice::gateway
