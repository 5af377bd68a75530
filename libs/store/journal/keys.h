#pragma once

#include <concepts>
#include <string>
#include <string_view>

namespace lattice::journal {

// Big-endian, so that keys sort as their numbers do.
template <std::unsigned_integral Number>
std::string key_part(Number value) {
  std::string bytes(sizeof value, '\0');
  for (auto byte = bytes.rbegin(); byte != bytes.rend(); ++byte, value /= 256) {
    *byte = static_cast<char>(value % 256);
  }
  return bytes;
}

// The number at the end of a key.
template <std::unsigned_integral Number>
Number last_key_part(std::string_view key) {
  Number value = 0;
  for (const char byte : key.substr(key.size() - sizeof value)) {
    value = static_cast<Number>(value * 256 + static_cast<unsigned char>(byte));
  }
  return value;
}

}  // namespace lattice::journal
