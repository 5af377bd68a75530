#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace lattice::vault {

// A rate limit on failures by key: counts them, and lets the count fall at a steady rate. Keys
// share a fixed number of counters, so a flood of keys neither takes memory nor evicts a blocked
// key.
class Throttle {
 public:
  Throttle(std::uint64_t burst, std::uint64_t interval_seconds);

  bool blocks(std::uint64_t time_us, const std::string& key) const;
  void count_failure(std::uint64_t time_us, const std::string& key);

 private:
  std::size_t slot(const std::string& key) const;

  std::uint64_t burst_;
  std::uint64_t interval_us_;
  // Keeps outsiders from choosing keys that share a victim's counter.
  std::string salt_;
  // When each counter is back at zero.
  std::vector<std::uint64_t> clear_at_us_;
};

}  // namespace lattice::vault
