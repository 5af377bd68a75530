#include "vault/host/throttle.h"

#include <algorithm>

#include "base/random.h"
#include "crypto/hash.h"
#include "store/journal/keys.h"

namespace lattice::vault {

constexpr std::size_t kCounters = 65'536;
constexpr std::size_t kSaltBytes = 16;

Throttle::Throttle(std::uint64_t burst, std::uint64_t interval_seconds)
    : burst_(burst),
      interval_us_(interval_seconds * 1'000'000),
      salt_(random_bytes(kSaltBytes)),
      clear_at_us_(kCounters) {}

bool Throttle::blocks(std::uint64_t time_us, const std::string& key) const {
  return clear_at_us_[slot(key)] > time_us + (burst_ - 1) * interval_us_;
}

void Throttle::count_failure(std::uint64_t time_us, const std::string& key) {
  std::uint64_t& clear_at_us = clear_at_us_[slot(key)];
  clear_at_us = std::max(clear_at_us, time_us) + interval_us_;
}

std::size_t Throttle::slot(const std::string& key) const {
  return journal::last_key_part<std::uint32_t>(crypto::sha256(salt_ + key)) % kCounters;
}

}  // namespace lattice::vault
