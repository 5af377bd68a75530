#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>

namespace lattice::crypto {

// The RC4 cipher of one direction of a connection. Lattice has its own, because OpenSSL 3 offers
// RC4 only through a provider that a system may lack, and with four times the state.
class Rc4 {
 public:
  // `key` must not be empty.
  explicit Rc4(std::string_view key);

  // Encrypts or decrypts the connection's next bytes in place.
  void apply(std::span<char> bytes);
  // Applies two ciphers at once. Each byte depends on the one before it, so interleaving two
  // connections is faster than doing one after the other.
  void apply_beside(std::span<char> bytes, Rc4& other, std::span<char> other_bytes);

 private:
  class Cursor;

  std::array<std::uint8_t, 256> state_;
  std::uint8_t i_ = 0;
  std::uint8_t j_ = 0;
};

}  // namespace lattice::crypto
