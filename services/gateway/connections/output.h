#pragma once

#include <list>
#include <optional>
#include <string>

#include "crypto/rc4.h"
#include "gateway/connections/socket.h"

namespace lattice::gateway {

// Gives the memory of a large, empty buffer back.
void release_if_empty(std::string& buffer);

// The bytes on their way to one client. A turn's bytes gather in one buffer, which is encrypted and
// written once. What the socket does not take is kept until it does.
class Output {
 public:
  // This turn's buffer, to append plain bytes to.
  std::string& buffer() { return buffer_; }
  std::size_t size() const { return unwritten_bytes_ + buffer_.size(); }
  // Encrypts all that is appended from now on.
  void start_encrypting(std::string_view key);

  // RC4 is faster on two buffers side by side than on one after the other, if they are long enough.
  bool has_much_to_encrypt() const;
  void encrypt_beside(Output& other);

  void write_to(Socket& socket);
  void on_writable() { writable_ = true; }
  void discard();
  void release_memory();
  // Counts a tick, and returns for how many the socket has been full.
  std::uint64_t tick_blocked() { return writable_ ? 0 : ++blocked_ticks_; }

 private:
  // Returns the part of the buffer that is still plain, which the caller must encrypt.
  std::span<char> take_plain();
  void add_to_unwritten(std::string_view bytes);
  void write_unwritten(Socket& socket);

  std::optional<crypto::Rc4> cipher_;
  std::string buffer_;
  // So many of the buffer's bytes are encrypted already, or belong to the plain handshake.
  std::size_t ready_bytes_ = 0;
  bool buffer_was_busy_ = false;

  // In pieces, since growing one buffer to megabytes would hold up every other connection.
  std::list<std::string> unwritten_;
  std::size_t written_of_first_piece_ = 0;
  std::size_t unwritten_bytes_ = 0;
  bool writable_ = true;
  std::uint64_t blocked_ticks_ = 0;
};

}  // namespace lattice::gateway
