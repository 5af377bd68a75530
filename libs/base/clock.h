#pragma once

#include <chrono>
#include <cstdint>

namespace lattice {

using Duration = std::chrono::microseconds;

// Hosts are told the time rather than asking, so that a test can drive them.
struct Now {
  // For events and clients. It may jump.
  std::uint64_t unix_us = 0;
  // For timeouts. It never goes back.
  Duration steady{};

  static Now read() {
    using std::chrono::duration_cast;
    const auto wall = std::chrono::system_clock::now().time_since_epoch();
    return {static_cast<std::uint64_t>(duration_cast<Duration>(wall).count()),
            duration_cast<Duration>(std::chrono::steady_clock::now().time_since_epoch())};
  }
};

}  // namespace lattice
