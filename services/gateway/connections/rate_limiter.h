#pragma once

#include <algorithm>
#include <cstdint>

#include "base/clock.h"
#include "runtime/settings/settings.h"

namespace lattice::gateway {

// How fast one client may send, and cause log lines: three token buckets, refilled at each tick.
class RateLimiter {
 public:
  explicit RateLimiter(const settings::Settings::Limits& limits)
      : limits_(limits),
        messages_(limits.messages_per_second * kBurstSeconds),
        bytes_(limits.bytes_per_second * kBurstSeconds) {}

  // The unit of the limit that the client has used up, "messages" or "bytes". Null if neither.
  const char* exhausted() const {
    if (!limits_.enabled) return nullptr;
    return messages_ <= 0 ? "messages" : bytes_ <= 0 ? "bytes" : nullptr;
  }
  void charge_message(std::size_t size) {
    --messages_;
    charge_bytes(size);
  }
  void charge_bytes(std::size_t size) { bytes_ -= static_cast<std::int64_t>(size); }
  // Makes the message that is being read count as so many, in place of one.
  void reprice_message(int messages) { messages_ -= messages - 1; }

  // Whether a line may be logged now: a burst of 20, and then one a second.
  bool take_log_line() {
    if (log_debt_ticks_ > (kLogBurst - 1) * kTicksPerSecond) return false;
    log_debt_ticks_ += kTicksPerSecond;
    return true;
  }
  void refill_log_lines() { log_debt_ticks_ -= log_debt_ticks_ > 0 ? 1 : 0; }
  void refill_input() {
    refill(messages_, limits_.messages_per_second);
    refill(bytes_, limits_.bytes_per_second);
  }

 private:
  static constexpr std::int64_t kBurstSeconds = 10;
  static constexpr std::uint64_t kLogBurst = 20;

  static void refill(std::int64_t& tokens, std::int64_t per_second) {
    tokens = std::min(tokens + per_second / static_cast<std::int64_t>(kTicksPerSecond),
                      per_second * kBurstSeconds);
  }

  const settings::Settings::Limits& limits_;
  std::int64_t messages_;
  std::int64_t bytes_;
  // Ticks until the bucket of log lines is full again.
  std::uint64_t log_debt_ticks_ = 0;
};

}  // namespace lattice::gateway
