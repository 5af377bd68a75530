#include "age/host/instance_log.h"

#include <fmt/core.h>

#include "base/status.h"
#include "journal/keys.h"

namespace lattice::age {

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

pb::AgeSnapshot InstanceLog::snapshot(std::uint64_t offset) const {
  pb::AgeSnapshot snapshot;
  if (offset == 0) return snapshot;
  const auto bytes = rows_.get(snapshot_key(offset));
  if (!bytes || !snapshot.ParseFromString(*bytes)) {
    damaged(fmt::format("snapshot {} is missing or unreadable", offset));
  }
  return snapshot;
}

void InstanceLog::events_after(std::uint64_t offset, const Visitor& visit) const {
  pb::AgeEvent event;
  rows_.scan_from(keys::events(instance_), event_key(offset + 1), [&](auto key, auto value) {
    if (journal::last_key_part<std::uint64_t>(key) != ++offset ||
        !event.ParseFromArray(value.data(), static_cast<int>(value.size()))) {
      damaged(fmt::format("event {} is missing or unreadable", offset));
    }
    return visit(offset, event);
  });
}

std::string InstanceLog::event_key(std::uint64_t offset) const {
  return keys::events(instance_) + journal::key_part(offset);
}

std::string InstanceLog::snapshot_key(std::uint64_t offset) const {
  return keys::snapshots(instance_) + journal::key_part(offset);
}

void InstanceLog::damaged(const std::string& what) const {
  throw Failure(fmt::format("the log of instance {} is damaged: {}; restore it from a backup",
                            instance_.text(), what));
}

}  // namespace lattice::age
