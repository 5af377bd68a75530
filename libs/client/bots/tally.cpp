#include "client/bots/tally.h"

#include <algorithm>
#include <cmath>

namespace lattice::bots {

Sequence::Arrival Sequence::note(std::uint32_t number) {
  Arrival arrival = Arrival::kInOrder;
  if (number > highest_) {
    if (number - highest_ > 1) gaps_[number - 1] = highest_ + 1;
    highest_ = number;
  } else {
    const auto gap = gaps_.lower_bound(number);
    if (gap == gaps_.end() || gap->second > number) return Arrival::kDuplicate;
    const auto [last, first] = *gap;
    gaps_.erase(gap);
    if (first < number) gaps_[number - 1] = first;
    if (number < last) gaps_[last] = number + 1;
    arrival = Arrival::kLate;
  }
  if (gaps_.size() > kMaxGaps) gaps_.erase(gaps_.begin());
  return arrival;
}

void Delays::add(Duration delay) {
  const double us = std::max(1.0, static_cast<double>(delay.count()));
  const auto bucket = static_cast<std::size_t>(std::ceil(std::log(us) / std::log(kBucketGrowth)));
  if (bucket >= buckets_.size()) buckets_.resize(bucket + 1);
  ++buckets_[bucket];
  ++count_;
  max_ = std::max(max_, delay);
}

Duration Delays::percentile(double fraction) const {
  std::uint64_t seen = 0;
  for (std::size_t bucket = 0; bucket < buckets_.size(); ++bucket) {
    seen += buckets_[bucket];
    if (static_cast<double>(seen) < fraction * static_cast<double>(count_)) continue;
    return std::min(max_, Duration(std::llround(std::pow(kBucketGrowth, bucket))));
  }
  return max_;
}

}  // namespace lattice::bots
