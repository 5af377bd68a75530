#pragma once

#include <cstdint>
#include <functional>
#include <string>

#include "base/uuid.h"

namespace lattice {

// Random values from the kernel, fit for secrets. Rules get theirs in events, so they can replay.
std::string random_bytes(std::size_t count);
std::uint32_t random_u32();
inline Uuid random_uuid() { return Uuid::from_random(random_bytes(Uuid::kSize)); }

// While it lives, this thread's random bytes come from `next`, so that a simulation can repeat a
// run. Only tests make one.
class RandomSource {
 public:
  explicit RandomSource(std::function<char()> next);
  ~RandomSource();
  RandomSource(const RandomSource&) = delete;
  RandomSource& operator=(const RandomSource&) = delete;
};

}  // namespace lattice
