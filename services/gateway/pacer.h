#pragma once

#include <cstdint>

#include "base/clock.h"

namespace lattice::gateway {

// Waking the threads of two processes for each message costs more than handling it. So a busy
// gateway works in rounds: it rests, passes on all that came meanwhile, waits for the answer, and
// delivers it. The messages of a round share the wake-ups and the writes.
class Pacer {
 public:
  // Below this many deliveries in a tick, the saving is not worth any delay.
  static constexpr std::uint64_t kBusyDeliveries = 200;
  static constexpr Duration kShortestRest{500};
  static constexpr Duration kLongestRest{3500};
  // A rest lasts about so many times a round's writing, for each message that shares a write.
  static constexpr int kRestPerWriting = 2;
  // With so many messages in each write, the load batches by itself.
  static constexpr double kBatchedDeliveries = 5;
  // Not all input has an answer, so a round waits for one only so many pauses of this length.
  static constexpr Duration kPause{250};
  static constexpr int kMaxPauses = 6;

  struct Turn {
    // Messages for instances that were read from clients.
    std::uint64_t inputs = 0;
    std::uint64_t deliveries = 0;
    std::uint64_t sockets = 0;
    // How long the writes to those sockets took.
    Duration writing{};
  };

  void tick();
  // Returns how long to rest after `turn`. A rest must be followed by a turn, even without input.
  Duration after(const Turn& turn);
  // Whether messages for instances wait for the next round.
  bool holds_input() const { return stage_ == Stage::kWaiting; }

 private:
  enum class Stage { kUnpaced, kRested, kWaiting };

  // Deliveries for each socket, and the time spent writing. Both are moving averages, so that one
  // slow turn does not earn a long rest.
  double sharing_ = 1;
  double writing_us_ = 0;
  Stage stage_ = Stage::kUnpaced;
  int pauses_ = 0;
  std::uint64_t held_inputs_ = 0;
  std::uint64_t deliveries_ = 0;
  bool busy_ = false;
};

}  // namespace lattice::gateway
