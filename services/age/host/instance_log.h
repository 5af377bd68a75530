#pragma once

#include <cstdint>
#include <functional>
#include <string>

#include "base/uuid.h"
#include "proto/age.pb.h"
#include "store/journal/chain.h"
#include "store/journal/rocks_store.h"

namespace lattice::age {

// The keys of a worker's store. See docs/storage.md.
namespace keys {

inline constexpr std::string_view kVaultStoreId = "m/vault";
inline constexpr std::string_view kCatalogs = "c/";
// Instances that were loaded, and must be again after a restart.
inline constexpr std::string_view kActive = "a/";
inline constexpr std::string_view kInstances = "i/";
// Checkpoints lie apart from the instances' other rows, so that one short scan sees all of them.
inline constexpr std::string_view kCheckpoints = "x/";

inline std::string catalog(const std::string& id) { return std::string(kCatalogs) + id; }
inline std::string active(const Uuid& instance) { return std::string(kActive) + instance.bytes(); }
// A fence keeps the worker from serving an instance. Its value is empty during a move. Once the
// instance has left, it is the number of the call that released it, which only the number of a
// stream that the vault opens later can exceed.
inline std::string fence(const Uuid& instance) { return "f/" + instance.bytes(); }
inline std::string instance(const Uuid& id) { return std::string(kInstances) + id.bytes(); }
inline std::string events(const Uuid& id) { return instance(id) + "e"; }
inline std::string head(const Uuid& id) { return instance(id) + "h"; }
inline std::string snapshots(const Uuid& id) { return instance(id) + "s"; }
inline std::string checkpoints(const Uuid& id) { return std::string(kCheckpoints) + id.bytes(); }

}  // namespace keys

inline const journal::Format kWorkerFormat{
    .kind = "worker",
    .version = 2,
    .log_key_bytes = keys::events(Uuid()).size() + sizeof(std::uint64_t)};

// What an event's key and check add to its size.
inline constexpr std::size_t kEventOverhead = 31;

// A snapshot's place. Offset 0 is the empty state before the first event.
struct Checkpoint {
  static Checkpoint from_row(std::string_view key, std::string_view value);
  journal::LogPosition position() const { return {offset, row.event_check()}; }

  std::uint64_t offset = 0;
  pb::AgeCheckpoint row;
};

// The stored history of one instance. Offsets count from 1. Throws Failure where it is damaged.
class InstanceLog {
 public:
  // Returns whether to go on.
  using Visitor = std::function<bool(journal::LogPosition position, const pb::AgeEvent& event)>;

  InstanceLog(const journal::Rows& rows, const Uuid& instance) : rows_(rows), instance_(instance) {}

  const Uuid& instance() const { return instance_; }
  bool exists() const;
  // Empty until the first snapshot.
  pb::AgeHead head() const;
  Checkpoint checkpoint(std::uint64_t offset) const;
  // Visits the checkpoints in order, from the one at which history begins.
  void checkpoints(const std::function<bool(const Checkpoint&)>& visit) const;
  Checkpoint oldest() const;
  pb::AgeSnapshot snapshot(const Checkpoint& checkpoint) const;

  // Visits the events that follow `position`, and checks that none is missing or altered.
  void events_after(journal::LogPosition position, const Visitor& visit) const;
  std::uint64_t last_offset() const;
  // The offset of the last event at or before that time, or less than the oldest if there is none.
  std::uint64_t offset_at(std::uint64_t time_us) const;

  // These three only add rows to `batch`. append() also moves `last` to the new event.
  void append(journal::LogPosition& last, const pb::AgeEvent& event, journal::Batch& batch) const;
  void add_snapshot(Checkpoint checkpoint, const pb::AgeSnapshot& snapshot, const pb::AgeHead& head,
                    journal::Batch& batch) const;
  // Makes `snapshot` the state at offset 1 of an instance that has no history.
  void begin_with(const pb::AgeSnapshot& snapshot, std::uint64_t time_us,
                  journal::Batch& batch) const;

  std::string event_key(std::uint64_t offset) const;
  std::string snapshot_key(std::uint64_t offset) const;
  std::string checkpoint_key(std::uint64_t offset) const;

  [[noreturn]] void damaged(const std::string& what) const;

 private:
  const journal::Rows& rows_;
  Uuid instance_;
};

}  // namespace lattice::age
