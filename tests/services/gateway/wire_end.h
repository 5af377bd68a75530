#pragma once

#include <algorithm>
#include <memory>
#include <string>

#include "gateway/connections/connection.h"

namespace lattice::gateway {

// A connection, and the client's end of its socket.
class WireEnd {
 public:
  explicit WireEnd(const settings::Settings::Limits& limits)
      : connection(ConnectionId(1), std::make_unique<Plug>(*this), "192.0.2.1", limits, dirty_) {}

  void say(std::string bytes) {
    events_.received(bytes);
    settle();
  }
  void hang_up() {
    events_.ended();
    settle();
  }
  // The socket takes so many more bytes.
  void make_room(std::size_t bytes) {
    room = bytes;
    events_.writable();
    settle();
  }
  void tick(std::uint64_t ticks) {
    while (ticks-- > 0) {
      connection.tick();
      settle();
    }
  }
  // Ends turns for as long as the connection asks for one.
  void settle() {
    while (!std::exchange(dirty_, {}).empty()) connection.end_turn();
  }
  bool is_open() { return connection.conversation() != nullptr; }

  std::string heard;
  std::size_t room = SIZE_MAX;
  bool is_read = true;
  bool heard_the_end = false;

 private:
  class Plug final : public Socket {
   public:
    explicit Plug(WireEnd& end) : end_(end) {}
    void start(Events events) override { end_.events_ = std::move(events); }
    void set_reading(bool reading) override { end_.is_read = reading; }
    std::size_t write(std::string_view bytes) override {
      const std::size_t taken = std::min(bytes.size(), end_.room);
      end_.room -= taken;
      end_.heard += bytes.substr(0, taken);
      return taken;
    }
    void finish_writing() override { end_.heard_the_end = true; }

   private:
    WireEnd& end_;
  };

  Socket::Events events_;
  std::vector<ConnectionId> dirty_;

 public:
  Connection connection;
};

}  // namespace lattice::gateway
