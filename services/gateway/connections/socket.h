#pragma once

#include <functional>
#include <span>
#include <string_view>

namespace lattice::gateway {

// A client's TCP connection, or the simulator's stand-in. Destroying it closes it.
class Socket {
 public:
  struct Events {
    // The bytes may be changed in place, and are gone after the call.
    std::function<void(std::span<char> bytes)> received;
    // The socket has room again, after a write that it did not take whole.
    std::function<void()> writable;
    // The client will send no more.
    std::function<void()> ended;
  };

  virtual ~Socket() = default;

  virtual void start(Events events) = 0;
  virtual void set_reading(bool reading) = 0;
  // Returns how much was taken. A broken connection takes everything, and ends when it is read.
  virtual std::size_t write(std::string_view bytes) = 0;
  virtual void finish_writing() = 0;
};

// Runs `work` away from the service's thread, and then `done` on it.
using Offload = std::function<void(std::function<void()> work, std::function<void()> done)>;

}  // namespace lattice::gateway
