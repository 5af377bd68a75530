#pragma once

#include <chrono>
#include <cstdint>
#include <functional>

namespace lattice {

using Duration = std::chrono::microseconds;

// Services count timeouts in ticks. Ticks ignore a clock that jumps and stand still while the
// process does, so a service that was paused does not blame its peers for the silence.
inline constexpr std::uint64_t kTicksPerSecond = 10;
inline constexpr Duration kTick = Duration(std::chrono::seconds(1)) / kTicksPerSecond;

inline constexpr std::uint64_t kDayUs = Duration(std::chrono::days(1)).count();

// Gives the microseconds since 1970. Services take their Clock as an argument, so tests can set it.
using Clock = std::function<std::uint64_t()>;

inline std::uint64_t system_time_us() {
  const auto since_epoch = std::chrono::system_clock::now().time_since_epoch();
  return std::chrono::duration_cast<Duration>(since_epoch).count();
}

}  // namespace lattice
