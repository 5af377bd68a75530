#include "gateway/pacer.h"

#include <algorithm>
#include <utility>

namespace lattice::gateway {

void Pacer::tick() { busy_ = std::exchange(deliveries_, 0) >= kBusyDeliveries; }

Duration Pacer::after(const Turn& turn) {
  deliveries_ += turn.deliveries;
  held_inputs_ = stage_ == Stage::kUnpaced ? 0 : held_inputs_ + turn.inputs;
  if (stage_ == Stage::kRested) {
    stage_ = std::exchange(held_inputs_, 0) > 0 ? Stage::kWaiting : Stage::kUnpaced;
    pauses_ = 0;
    return stage_ == Stage::kWaiting ? kPause : Duration();
  }
  if (stage_ == Stage::kWaiting && turn.deliveries == 0 && ++pauses_ < kMaxPauses) return kPause;
  // With several messages in each write, the load batches by itself.
  if (!busy_ || turn.deliveries == 0 || turn.deliveries >= 8 * turn.sockets) {
    stage_ = Stage::kUnpaced;
    return {};
  }
  stage_ = Stage::kRested;
  const Duration earned = kRestPerWriting * turn.writing * static_cast<int>(turn.deliveries) /
                          static_cast<int>(turn.sockets);
  return std::min(kShortestRest + earned, kLongestRest);
}

}  // namespace lattice::gateway
