#pragma once

#include <cstdint>
#include <functional>
#include <future>
#include <string>
#include <vector>

namespace lattice::bus {

// Gives a host's addresses, or none. It may block for long, and is called on other threads.
using LookUp = std::function<std::vector<std::string>(const std::string& host)>;
std::vector<std::string> look_up_ipv4(const std::string& host);

// Follows the address of a peer that is known by name. ZeroMQ would look the name up on its one I/O
// thread at each reconnection, so one dead peer and a slow name server would stop every channel.
class NamedPeer {
 public:
  // Whether `endpoint` is tcp://HOST:PORT with a name, and not an address, as its host.
  static bool is_named(const std::string& endpoint);
  NamedPeer(const std::string& endpoint, LookUp look_up);

  void heard() { silent_ticks_ = 0; }
  // Looks the name up again and again while the peer is silent. True if endpoint() has changed.
  bool tick();
  // With the address in place of the name. Empty until there is one.
  std::string endpoint() const { return address_.empty() ? "" : "tcp://" + address_ + port_; }

 private:
  void start_look_up();

  std::string host_;
  // With its colon.
  std::string port_;
  LookUp look_up_;
  std::future<std::vector<std::string>> answer_;
  std::string address_;
  std::uint64_t silent_ticks_ = 0;
};

}  // namespace lattice::bus
