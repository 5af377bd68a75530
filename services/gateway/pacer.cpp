#include "gateway/pacer.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace lattice::gateway {
namespace {

void blend(double& average, double sample) {
  constexpr double kTurnsAveraged = 16;
  average += (sample - average) / kTurnsAveraged;
}

}  // namespace

void Pacer::tick() { busy_ = std::exchange(deliveries_, 0) >= kBusyDeliveries; }

Duration Pacer::after(const Turn& turn) {
  deliveries_ += turn.deliveries;
  if (turn.deliveries > 0 && turn.sockets > 0) {
    blend(sharing_, static_cast<double>(turn.deliveries) / static_cast<double>(turn.sockets));
    blend(writing_us_, static_cast<double>(turn.writing.count()));
  }
  held_inputs_ = stage_ == Stage::kUnpaced ? 0 : held_inputs_ + turn.inputs;
  if (stage_ == Stage::kRested) {
    stage_ = std::exchange(held_inputs_, 0) > 0 ? Stage::kWaiting : Stage::kUnpaced;
    pauses_ = 0;
    return stage_ == Stage::kWaiting ? kPause : Duration();
  }
  if (stage_ == Stage::kWaiting && turn.deliveries == 0 && ++pauses_ < kMaxPauses) return kPause;
  if (!busy_ || turn.deliveries == 0 || sharing_ >= kBatchedDeliveries) {
    stage_ = Stage::kUnpaced;
    return {};
  }
  stage_ = Stage::kRested;
  const Duration earned(std::llround((kRestPerWriting * sharing_ + 1) * writing_us_));
  // Writes that took longer than usual have gathered input as a rest would.
  return std::clamp(kShortestRest + earned - turn.writing, kShortestRest, kLongestRest);
}

}  // namespace lattice::gateway
