#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>

#include "base/clock.h"

namespace lattice::gateway {

// Waking three processes for each message costs more than handling it. So a busy gateway rests
// between its turns, and the next turn has several messages to share the wake-ups and the writes.
class Pacer {
 public:
  // Below this many deliveries in a tick, the saving is not worth any delay.
  static constexpr std::uint64_t kBusyDeliveries = 200;
  static constexpr Duration kShortestRest{1000};
  static constexpr Duration kLongestRest{3000};
  // The more sockets a turn writes to, the more a second message in each write saves.
  static constexpr Duration kRestPerSocket{20};

  void tick() { busy_ = std::exchange(deliveries_, 0) >= kBusyDeliveries; }

  // How long to rest after a turn that delivered so many messages to so many sockets.
  Duration after_turn(std::uint64_t deliveries, std::uint64_t sockets) {
    deliveries_ += deliveries;
    // The turn after a rest has only just passed its input on, which must not wait a second time.
    const bool has_just_rested = std::exchange(resting_, false);
    // With several messages in each write, the load batches by itself.
    if (!busy_ || has_just_rested || deliveries == 0 || deliveries >= 4 * sockets) return {};
    resting_ = true;
    return std::min(kShortestRest + static_cast<int>(sockets) * kRestPerSocket, kLongestRest);
  }

 private:
  std::uint64_t deliveries_ = 0;
  bool busy_ = false;
  bool resting_ = false;
};

}  // namespace lattice::gateway
