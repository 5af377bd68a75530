#include "age/host/instance_log.h"

#include <fmt/core.h>

#include "base/assert.h"
#include "base/status.h"
#include "store/journal/keys.h"

namespace lattice::age {

Checkpoint Checkpoint::from_row(std::string_view key, std::string_view value) {
  Checkpoint checkpoint{journal::last_key_part<std::uint64_t>(key)};
  if (!checkpoint.row.ParseFromArray(value.data(), static_cast<int>(value.size()))) {
    throw Failure::damaged("a checkpoint in a worker's store is damaged; restore it from a backup");
  }
  return checkpoint;
}

bool InstanceLog::exists() const {
  return rows_.get(keys::head(instance_)) || rows_.get(event_key(1));
}

pb::AgeHead InstanceLog::head() const {
  pb::AgeHead head;
  if (!head.ParseFromString(rows_.get(keys::head(instance_)).value_or(""))) {
    damaged("its head is unreadable");
  }
  return head;
}

Checkpoint InstanceLog::checkpoint(std::uint64_t offset) const {
  if (offset == 0) return {};
  const std::string key = checkpoint_key(offset);
  const auto value = rows_.get(key);
  if (!value) damaged(fmt::format("checkpoint {} is missing", offset));
  return Checkpoint::from_row(key, *value);
}

Checkpoint InstanceLog::oldest() const {
  Checkpoint oldest;
  // The last one that is flagged counts, since a crash while trimming can leave earlier ones
  // behind.
  rows_.scan(keys::checkpoints(instance_), [&](std::string_view key, std::string_view value) {
    if (auto found = Checkpoint::from_row(key, value); found.row.oldest())
      oldest = std::move(found);
    return true;
  });
  return oldest;
}

void InstanceLog::checkpoints(const std::function<bool(const Checkpoint&)>& visit) const {
  const Checkpoint first = oldest();
  if (!visit(first)) return;
  rows_.scan_from(keys::checkpoints(instance_), checkpoint_key(first.offset + 1),
                  [&](auto key, auto value) { return visit(Checkpoint::from_row(key, value)); });
}

pb::AgeSnapshot InstanceLog::snapshot(const Checkpoint& checkpoint) const {
  pb::AgeSnapshot snapshot;
  if (checkpoint.offset == 0) return snapshot;
  const auto bytes = rows_.get(snapshot_key(checkpoint.offset));
  if (!bytes || journal::checksum(*bytes) != checkpoint.row.snapshot_check() ||
      !snapshot.ParseFromString(*bytes)) {
    damaged(fmt::format("snapshot {} is missing or altered", checkpoint.offset));
  }
  return snapshot;
}

void InstanceLog::events_after(journal::LogPosition position, const Visitor& visit) const {
  pb::AgeEvent event;
  rows_.scan_from(
      keys::events(instance_), event_key(position.offset + 1), [&](auto key, auto value) {
        if (const Status status = journal::read_next(position, key, value, event); !status.ok()) {
          damaged(status.message());
        }
        return visit(position, event);
      });
}

std::uint64_t InstanceLog::last_offset() const {
  return journal::last_where(head().snapshot_offset(), [&](std::uint64_t offset) {
    return rows_.get(event_key(offset)).has_value();
  });
}

std::uint64_t InstanceLog::offset_at(std::uint64_t time_us) const {
  const Checkpoint first = oldest();
  if (time_us < first.row.time_us()) return 0;
  return journal::last_where(first.offset, [&](std::uint64_t offset) {
    pb::AgeEvent event;
    const auto value = rows_.get(event_key(offset));
    return value && journal::read_unchecked(*value, event) && event.time_us() <= time_us;
  });
}

void InstanceLog::append(journal::LogPosition& last, const pb::AgeEvent& event,
                         journal::Batch& batch) const {
  std::string value = journal::extend(last, event);
  batch.emplace(event_key(last.offset), std::move(value));
}

void InstanceLog::add_snapshot(Checkpoint checkpoint, const pb::AgeSnapshot& snapshot,
                               const pb::AgeHead& head, journal::Batch& batch) const {
  LATTICE_ASSERT(checkpoint.offset > 0 && checkpoint.offset == head.snapshot_offset());
  std::string bytes = snapshot.SerializeAsString();
  checkpoint.row.set_snapshot_check(journal::checksum(bytes));
  checkpoint.row.set_bytes(checkpoint.row.bytes() + bytes.size());
  batch.emplace(snapshot_key(checkpoint.offset), std::move(bytes));
  batch.emplace(checkpoint_key(checkpoint.offset), checkpoint.row.SerializeAsString());
  batch.emplace(keys::head(instance_), head.SerializeAsString());
}

void InstanceLog::begin_with(const pb::AgeSnapshot& snapshot, std::uint64_t time_us,
                             journal::Batch& batch) const {
  Checkpoint first{1};
  first.row.set_time_us(time_us);
  first.row.set_oldest(true);
  pb::AgeHead head;
  head.set_snapshot_offset(first.offset);
  add_snapshot(first, snapshot, head, batch);
}

std::string InstanceLog::checkpoint_key(std::uint64_t offset) const {
  return keys::checkpoints(instance_) + journal::key_part(offset);
}

std::string InstanceLog::event_key(std::uint64_t offset) const {
  return keys::events(instance_) + journal::key_part(offset);
}

std::string InstanceLog::snapshot_key(std::uint64_t offset) const {
  return keys::snapshots(instance_) + journal::key_part(offset);
}

void InstanceLog::damaged(const std::string& what) const {
  throw Failure::damaged("the log of instance {} is damaged: {}; restore it from a backup",
                         instance_.text(), what);
}

}  // namespace lattice::age
