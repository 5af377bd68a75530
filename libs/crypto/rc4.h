#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>

namespace lattice::crypto {

// One direction of a connection. It is our own because OpenSSL 3 offers RC4 only through a
// provider that a system may lack, and with four times the state.
class Rc4 {
 public:
  // `key` must not be empty.
  explicit Rc4(std::string_view key);

  // Encrypts or decrypts the next bytes of the stream in place.
  void apply(std::span<char> bytes);
  // The same for two streams. A byte waits for the one before it, so together they take less time.
  void apply_beside(std::span<char> bytes, Rc4& other, std::span<char> other_bytes);

 private:
  class Cursor;

  std::array<std::uint8_t, 256> state_;
  std::uint8_t i_ = 0;
  std::uint8_t j_ = 0;
};

}  // namespace lattice::crypto
