#pragma once

#include <string>
#include <string_view>

#include "base/text.h"

namespace lattice::sdl {

// Turns hex digits, with spaces anywhere, into bytes.
inline std::string bytes(std::string digits) {
  std::erase(digits, ' ');
  return from_hex(digits).value();
}

}  // namespace lattice::sdl
