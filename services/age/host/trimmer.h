#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "age/host/instance_log.h"
#include "runtime/settings/settings.h"

namespace lattice::age {

// Erases what lies before the instance's oldest checkpoint.
void erase_before_oldest(journal::Store& store, const Uuid& instance);

// Keeps a worker's history within its settings, by erasing the oldest of all its instances first.
// History goes a snapshot at a time, and the newest snapshot stays, so recovery never misses any.
//
// It sweeps over the checkpoints a few at each tick. Each sweep adds up what is kept, which tells
// the next how far to erase.
class Trimmer {
 public:
  Trimmer(journal::Store& store, const settings::Settings::History& settings);

  // `logged_bytes` counts all that the worker has written.
  void tick(std::uint64_t now_us, std::uint64_t logged_bytes);
  // What could still be erased, as of the last sweep.
  std::uint64_t bytes() const { return bytes_; }

 private:
  void sweep_on(std::uint64_t before_us);
  void count(const Checkpoint& checkpoint);
  void end_sweep();

  journal::Store& store_;
  const std::uint64_t keep_us_;
  const std::uint64_t max_bytes_;

  // The key at which the sweep goes on. Unset between sweeps.
  std::optional<std::string> next_key_ = "";
  // The sweep's bytes of history, by the end of their span of time. Spans widen when there are
  // many.
  std::map<std::uint64_t, std::uint64_t> bytes_by_time_;
  std::uint64_t span_us_ = 1;
  // History before this time must go, to bring the total within the limit.
  std::uint64_t crowded_before_us_ = 0;
  std::uint64_t bytes_ = 0;
  std::uint64_t idle_ticks_ = 0;
  std::uint64_t logged_at_sweep_ = 0;
};

}  // namespace lattice::age
