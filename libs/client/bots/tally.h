#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "base/clock.h"

namespace lattice::bots {

// Tracks the numbers, counted from 1, of the messages that one bot has received from another.
class Sequence {
 public:
  enum class Arrival { kInOrder, kLate, kDuplicate };

  // Past this many gaps the oldest is forgotten, and a message from it counts as a duplicate.
  static constexpr std::size_t kMaxGaps = 1024;

  Arrival note(std::uint32_t number);

 private:
  std::uint32_t highest_ = 0;
  // Each run of missing numbers: its last number, and its first.
  std::map<std::uint32_t, std::uint32_t> gaps_;
};

// Percentiles to within 1%, in bounded memory.
class Delays {
 public:
  void add(Duration delay);
  // `fraction` is from 0 to 1. Zero if there are no delays.
  Duration percentile(double fraction) const;
  Duration max() const { return max_; }

 private:
  static constexpr double kBucketGrowth = 1.01;

  std::vector<std::uint64_t> buckets_;
  std::uint64_t count_ = 0;
  Duration max_{};
};

}  // namespace lattice::bots
