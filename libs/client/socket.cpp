#include "client/socket.h"

#include <fmt/core.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>

#include <array>
#include <cerrno>
#include <memory>

#include "base/text.h"

namespace lattice::client {
namespace {

constexpr std::size_t kReadBytes = 64 << 10;

bool would_block() { return errno == EAGAIN || errno == EINTR; }

bool wait_for(int descriptor, short events, Deadline deadline) {
  using std::chrono::milliseconds;
  pollfd watched{descriptor, events, 0};
  for (;;) {
    const auto left = std::chrono::ceil<milliseconds>(deadline - std::chrono::steady_clock::now());
    if (left <= milliseconds::zero()) return false;
    const int ready = ::poll(&watched, 1, static_cast<int>(left.count()));
    if (ready > 0) return true;
    if (ready < 0 && errno != EINTR) system_error("wait for a socket").or_throw();
  }
}

// The game speaks only IPv4.
sockaddr_in resolve(const Address& address) {
  const addrinfo hints{.ai_family = AF_INET, .ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (const int error = getaddrinfo(address.host.c_str(), nullptr, &hints, &found)) {
    throw Failure("look up the host \"{}\": {}", address.host, gai_strerror(error));
  }
  const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> owner(found, &freeaddrinfo);
  sockaddr_in result = *reinterpret_cast<const sockaddr_in*>(found->ai_addr);
  result.sin_port = htons(address.port);
  return result;
}

// Leaves the cause of a failure in errno.
bool connect_before(int descriptor, const sockaddr_in& peer, Deadline deadline) {
  const auto* address = reinterpret_cast<const sockaddr*>(&peer);
  if (::connect(descriptor, address, sizeof peer) == 0) return true;
  if (errno != EINPROGRESS) return false;
  int error = ETIMEDOUT;
  socklen_t size = sizeof error;
  if (wait_for(descriptor, POLLOUT, deadline)) {
    getsockopt(descriptor, SOL_SOCKET, SO_ERROR, &error, &size);
  }
  errno = error;
  return error == 0;
}

void check_bound(const std::string& buffer, std::string_view name) {
  if (buffer.size() <= Socket::kMaxBufferBytes) return;
  throw Failure::over_limit("more than {} bytes are {}", Socket::kMaxBufferBytes, name);
}

}  // namespace

Address Address::parse(std::string_view text, std::uint16_t default_port) {
  const std::size_t colon = text.find(':');
  Address address{std::string(text.substr(0, colon)), default_port};
  if (colon == std::string_view::npos) return address;
  const auto port = parse_decimal<std::uint16_t>(text.substr(colon + 1));
  if (!port) throw Failure::invalid("\"{}\" does not end in a port number", text);
  address.port = *port;
  return address;
}

std::string Address::text() const { return fmt::format("{}:{}", host, port); }

Socket::Socket(const Address& address, Deadline deadline) {
  const sockaddr_in peer = resolve(address);
  const std::string action = "connect to " + address.text();
  descriptor_ = Descriptor(::socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  if (closed() || !connect_before(descriptor(), peer, deadline)) system_error(action).or_throw();
  const int on = 1;
  setsockopt(descriptor(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
}

void Socket::start_encryption(std::string_view key) {
  encrypt_.emplace(key);
  decrypt_.emplace(key).apply(std::span(input_).subspan(consumed_));
}

void Socket::queue(std::string_view bytes) {
  if (closed()) return;
  output_ += bytes;
  if (encrypt_) encrypt_->apply(std::span(output_).last(bytes.size()));
  check_bound(output_, "waiting to be sent");
}

void Socket::flush() {
  if (closed() || output_.empty()) return;
  const ssize_t sent = ::send(descriptor(), output_.data(), output_.size(), MSG_NOSIGNAL);
  if (sent >= 0) {
    output_.erase(0, sent);
  } else if (!would_block()) {
    // The socket stays open, so that what the server sent before it closed can still be read.
    output_.clear();
  }
}

void Socket::transfer() {
  flush();
  if (closed()) return;
  std::array<char, kReadBytes> chunk;
  const ssize_t size = ::recv(descriptor(), chunk.data(), chunk.size(), 0);
  if (size < 0 && would_block()) return;
  if (size <= 0) return close();
  if (decrypt_) decrypt_->apply(std::span(chunk).first(size));
  input_.erase(0, std::exchange(consumed_, 0));
  input_.append(chunk.data(), size);
  check_bound(input_, "received and unread");
}

bool Socket::wait(Deadline deadline) {
  const short events = output_.empty() ? POLLIN : POLLIN | POLLOUT;
  if (closed() || !wait_for(descriptor(), events, deadline)) return false;
  transfer();
  return true;
}

void Socket::close() {
  descriptor_ = Descriptor();
  output_.clear();
}

}  // namespace lattice::client
