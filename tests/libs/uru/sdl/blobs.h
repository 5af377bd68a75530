#pragma once

#include <string>
#include <string_view>

#include "base/text.h"

namespace lattice::sdl {

// From hex digits, with spaces anywhere.
inline std::string bytes(std::string digits) {
  std::erase(digits, ' ');
  return from_hex(digits).value();
}

}  // namespace lattice::sdl
