#include "base/assert.h"

#include <fmt/core.h>

namespace lattice {

void fail_assertion(const char* condition, const char* file, int line) {
  throw BrokenInvariant(
      fmt::format("a bug in Lattice: {} does not hold at {}:{}", condition, file, line));
}

}  // namespace lattice
