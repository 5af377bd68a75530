#include "crypto/rc4.h"

#include <numeric>
#include <stdexcept>
#include <utility>

namespace lattice::crypto {

Rc4::Rc4(std::string_view key) {
  if (key.empty()) throw std::invalid_argument("an RC4 key cannot be empty");
  std::iota(state_.begin(), state_.end(), std::uint8_t{0});
  std::uint8_t j = 0;
  for (std::size_t i = 0; i < state_.size(); ++i) {
    j = static_cast<std::uint8_t>(j + state_[i] + key[i % key.size()]);
    std::swap(state_[i], state_[j]);
  }
}

void Rc4::apply(std::span<char> bytes) {
  // Copies, because a store through a char could alias the members and force them to reload.
  std::uint8_t* const state = state_.data();
  std::uint8_t i = i_;
  std::uint8_t j = j_;
  for (char *at = bytes.data(), *end = at + bytes.size(); at != end; ++at) {
    const std::uint8_t first = state[++i];
    j = static_cast<std::uint8_t>(j + first);
    const std::uint8_t second = state[j];
    state[i] = second;
    state[j] = first;
    *at = static_cast<char>(*at ^ state[static_cast<std::uint8_t>(first + second)]);
  }
  i_ = i;
  j_ = j;
}

}  // namespace lattice::crypto
