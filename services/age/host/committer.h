#pragma once

#include <functional>
#include <map>
#include <string>

#include "age/host/instance_log.h"
#include "age/host/setups.h"
#include "base/clock.h"
#include "bus/stream.h"

namespace lattice::age {

// What the instances of one worker share.
struct Context {
  journal::Store& store;
  const Clock clock;
  const CatalogSource catalogs;
  Setups setups;
  const std::size_t snapshot_bytes;

  // The last write that must reach the disk. The worker syncs it at the end of the turn.
  journal::WriteNumber sync_wanted = 0;
  std::uint64_t events = 0;
  std::uint64_t logged_bytes = 0;
  // How many inputs the rules refused, by their kind.
  std::map<std::string, std::uint64_t> refused = {
      {"refused_clone", 0}, {"refused_game", 0}, {"refused_relay", 0}, {"refused_state", 0}};
};

// An instance's rules on its log. Each event is applied and appended in one step, so the state in
// memory is always what the last snapshot and the events after it give.
class Committer {
 public:
  using Recovered = std::function<void(const pb::AgeEvent&, Effects&)>;

  // Loads the snapshot at that offset. recover() must follow.
  Committer(Context& context, const Uuid& id, std::uint64_t snapshot_offset);
  // Applies the events after the snapshot again, and passes each on with its effects.
  void recover(const Recovered& recovered);

  // Gives the event its time, sender and seed, applies it, and appends it. One that the rules
  // refuse is logged as Skipped. The effects may not leave before gate() is open.
  Effects commit(pb::AgeEvent& event);
  // The write of the last lasting event.
  bus::Gate gate() const { return gate_; }
  // Makes the next event later than `time_us`, even if the clock has been set back.
  void advance_time(std::uint64_t time_us) { last_time_us_ = std::max(last_time_us_, time_us); }

  // Recovery rebuilds outputs too, so they count towards the next snapshot.
  void count_output(std::size_t bytes) { work_bytes_ += bytes; }
  bool recovery_is_long() const;
  // Counts a tick, and returns whether the last snapshot has become too old.
  bool tick_snapshot_age();
  // `head` holds the streams. With `unloading`, the worker will not load the instance at its start.
  void write_snapshot(pb::AgeHead head, bool unloading);

  const Instance& instance() const { return instance_; }
  const InstanceLog& log() const { return log_; }
  // Whether the store lists the instance as loaded, which it does from its first event on.
  bool active() const { return active_; }

 private:
  void complete(pb::AgeEvent& event);
  Effects apply(pb::AgeEvent& event);
  void count_event(std::size_t bytes);

  Context& context_;
  const InstanceLog log_;
  Checkpoint checkpoint_;
  Instance instance_;
  journal::LogPosition last_ = checkpoint_.position();
  std::uint64_t last_time_us_ = checkpoint_.row.time_us();
  // An earlier load of this instance may have written what is not synced yet.
  bus::Gate gate_ = context_.sync_wanted;
  bool active_;

  std::size_t snapshot_size_ = 0;
  // Since the last snapshot: the bytes that recovery must go through, and those in the log.
  std::size_t work_bytes_ = 0;
  std::size_t logged_bytes_ = 0;
  std::uint64_t snapshot_age_ticks_ = 0;
};

}  // namespace lattice::age
