#include "bus/named_peer.h"

#include <arpa/inet.h>
#include <netdb.h>

#include <algorithm>
#include <array>
#include <thread>

#include "base/clock.h"
#include "bus/zmq_network.h"

namespace lattice::bus {
namespace {

std::string host_of(const std::string& endpoint) {
  const std::size_t start = endpoint.find("//") + 2;
  return endpoint.substr(start, endpoint.rfind(':') - start);
}

}  // namespace

std::vector<std::string> look_up_ipv4(const std::string& host) {
  const addrinfo hints{.ai_family = AF_INET, .ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (getaddrinfo(host.c_str(), nullptr, &hints, &found) != 0) return {};
  std::vector<std::string> addresses;
  for (const addrinfo* entry = found; entry != nullptr; entry = entry->ai_next) {
    std::array<char, INET_ADDRSTRLEN> text{};
    const in_addr& address = reinterpret_cast<const sockaddr_in*>(entry->ai_addr)->sin_addr;
    addresses.emplace_back(inet_ntop(AF_INET, &address, text.data(), text.size()));
  }
  freeaddrinfo(found);
  return addresses;
}

bool NamedPeer::is_named(const std::string& endpoint) {
  if (!is_tcp_destination(endpoint)) return false;
  const std::string host = host_of(endpoint);
  return !host.starts_with('[') && host.find_first_not_of("0123456789.") != std::string::npos;
}

NamedPeer::NamedPeer(const std::string& endpoint, LookUp look_up)
    : host_(host_of(endpoint)),
      port_(endpoint.substr(endpoint.rfind(':'))),
      look_up_(std::move(look_up)) {
  start_look_up();
}

void NamedPeer::start_look_up() {
  std::packaged_task task([look_up = look_up_, host = host_] { return look_up(host); });
  answer_ = task.get_future();
  // A look-up cannot be cancelled, and neither a channel's end nor the process's may wait for it.
  std::thread(std::move(task)).detach();
}

bool NamedPeer::tick() {
  // A live peer sends a beacon every second.
  constexpr std::uint64_t kSilentTicks = 3 * kTicksPerSecond / 2;
  constexpr std::uint64_t kRetryTicks = kTicksPerSecond / 2;
  ++silent_ticks_;
  if (!answer_.valid()) {
    const bool is_missing = address_.empty() || silent_ticks_ >= kSilentTicks;
    if (is_missing && silent_ticks_ % kRetryTicks == 0) start_look_up();
    return false;
  }
  if (answer_.wait_for(Duration()) != std::future_status::ready) return false;
  const std::vector<std::string> addresses = answer_.get();
  if (addresses.empty() || std::ranges::count(addresses, address_) != 0) return false;
  address_ = addresses.front();
  return true;
}

}  // namespace lattice::bus
