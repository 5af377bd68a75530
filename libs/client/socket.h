#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "base/clock.h"
#include "base/files.h"
#include "crypto/rc4.h"

namespace lattice::client {

using Deadline = std::chrono::steady_clock::time_point;

inline Deadline after(Duration wait) { return std::chrono::steady_clock::now() + wait; }

struct Address {
  // Reads "host" or "host:port", as server.ini and the gatekeeper give them.
  static Address parse(std::string_view text, std::uint16_t default_port);

  std::string text() const;

  std::string host;
  std::uint16_t port = 0;
};

// A TCP connection with a buffer and a cipher for each direction.
class Socket {
 public:
  // Holding more than this in either buffer is a Failure.
  static constexpr std::size_t kMaxBufferBytes = std::size_t{64} << 20;

  // Connects, or throws Failure if nothing accepts in time.
  Socket(const Address& address, Deadline deadline);

  // Applies to everything queued from now on, and to what has arrived but is not yet consumed.
  void start_encryption(std::string_view key);

  void queue(std::string_view bytes);
  // Writes and reads what it can without waiting.
  void transfer();
  // Writes what it can without waiting.
  void flush();
  // Waits until it can transfer(), and does. False once the deadline has passed or it is closed.
  bool wait(Deadline deadline);

  std::string_view received() const { return std::string_view(input_).substr(consumed_); }
  void consume(std::size_t count) { consumed_ += count; }
  // Bytes queued that the kernel has not yet taken.
  std::size_t backlog() const { return output_.size(); }

  // Whether either side has closed it. What was received before stays readable.
  bool closed() const { return !descriptor_.valid(); }
  void close();
  int descriptor() const { return descriptor_.get(); }

 private:
  Descriptor descriptor_;
  std::optional<crypto::Rc4> encrypt_;
  std::optional<crypto::Rc4> decrypt_;
  std::string output_;
  std::string input_;
  std::size_t consumed_ = 0;
};

}  // namespace lattice::client
