#include "gateway/connections/tcp_server.h"

#include <arpa/inet.h>
#include <fmt/core.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include <array>
#include <cerrno>

#include "base/log.h"

namespace lattice::gateway {
namespace {

constexpr int kAcceptsPerTurn = 64;

void enable(const Descriptor& socket, int level, int option) {
  const int on = 1;
  setsockopt(socket.get(), level, option, &on, sizeof on);
}

bool would_block() { return errno == EAGAIN || errno == EINTR; }

sockaddr_in look_up(const std::string& host, std::string_view setting) {
  const addrinfo hints{.ai_family = AF_INET, .ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (const int error = getaddrinfo(host.c_str(), nullptr, &hints, &found); error != 0) {
    throw Failure::not_found("cannot find an IPv4 address for \"{}\" ({}); check {}", host,
                             gai_strerror(error), setting);
  }
  const sockaddr_in address = *reinterpret_cast<const sockaddr_in*>(found->ai_addr);
  freeaddrinfo(found);
  return address;
}

class TcpSocket final : public Socket {
 public:
  TcpSocket(loop::Loop& loop, Descriptor socket)
      : socket_(std::move(socket)), watch_(loop.watch(socket_.get())) {
    enable(socket_, IPPROTO_TCP, TCP_NODELAY);
  }

  void start(Events events) override {
    events_ = std::move(events);
    set_reading(true);
  }

  void set_reading(bool reading) override {
    reading_ = reading;
    if (reading && !ended_ && !std::exchange(waiting_, true)) {
      watch_->when_readable([this] { read(); });
    }
  }

  std::size_t write(std::string_view bytes) override {
    const ssize_t sent = send(socket_.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
    if (sent == std::ssize(bytes) || (sent < 0 && !would_block())) return bytes.size();
    watch_->when_writable(events_.writable);
    return sent < 0 ? 0 : sent;
  }

  void finish_writing() override { shutdown(socket_.get(), SHUT_WR); }

 private:
  void read() {
    waiting_ = false;
    if (!reading_) return;
    thread_local std::array<char, 64 << 10> buffer;
    const ssize_t got = recv(socket_.get(), buffer.data(), buffer.size(), 0);
    if (got > 0) {
      events_.received(std::span(buffer).first(got));
    } else if (got == 0 || !would_block()) {
      ended_ = true;
      events_.ended();
    }
    set_reading(reading_);
  }

  const Descriptor socket_;
  const std::unique_ptr<loop::Watch> watch_;
  Events events_;
  bool reading_ = false;
  bool waiting_ = false;
  bool ended_ = false;
};

}  // namespace

Descriptor bind_port(const std::string& host, std::uint16_t port, bool shared) {
  sockaddr_in address = look_up(host, "the listen settings");
  address.sin_port = htons(port);
  Descriptor bound(socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  enable(bound, SOL_SOCKET, SO_REUSEADDR);
  if (shared) enable(bound, SOL_SOCKET, SO_REUSEPORT);
  if (bind(bound.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0) {
    if (errno == EADDRINUSE) {
      throw Failure(
          "port {} on {} is in use; stop what has it, or choose another with --port or --http-port",
          port, host);
    }
    system_error(fmt::format("cannot listen on {} port {}", host, port)).or_throw();
  }
  return bound;
}

std::uint16_t port_of(const Descriptor& socket) {
  sockaddr_in address{};
  socklen_t size = sizeof address;
  getsockname(socket.get(), reinterpret_cast<sockaddr*>(&address), &size);
  return ntohs(address.sin_port);
}

std::uint32_t resolve_ipv4(const std::string& host) {
  return ntohl(look_up(host, "gateway.public_host").sin_addr.s_addr);
}

TcpServer::TcpServer(loop::Loop& loop, Descriptor bound, Accept accept)
    : loop_(loop),
      listener_(std::move(bound)),
      watch_(loop.watch(listener_.get())),
      accept_(std::move(accept)) {
  if (listen(listener_.get(), SOMAXCONN) != 0) {
    system_error(fmt::format("cannot listen on port {}", port_of(listener_))).or_throw();
  }
  watch_->when_readable([this] { accept_waiting(); });
}

void TcpServer::tick() {
  if (std::exchange(paused_, false)) accept_waiting();
}

void TcpServer::accept_waiting() {
  for (int count = 0; count < kAcceptsPerTurn; ++count) {
    sockaddr_in peer{};
    socklen_t size = sizeof peer;
    Descriptor socket(accept4(listener_.get(), reinterpret_cast<sockaddr*>(&peer), &size,
                              SOCK_NONBLOCK | SOCK_CLOEXEC));
    if (!socket.valid()) {
      if (would_block() || errno == ECONNABORTED) break;
      log::client_fault(system_error("cannot accept a connection").message());
      paused_ = true;
      return;
    }
    std::array<char, INET_ADDRSTRLEN> address{};
    inet_ntop(AF_INET, &peer.sin_addr, address.data(), address.size());
    if (is_reserved(socket)) {
      log::client_fault(fmt::format("refused {}: {}", address.data(), kOutOfDescriptors));
      continue;
    }
    accept_(std::make_unique<TcpSocket>(loop_, std::move(socket)), address.data());
  }
  watch_->when_readable([this] { accept_waiting(); });
}

}  // namespace lattice::gateway
