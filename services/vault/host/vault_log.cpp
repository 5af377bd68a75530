#include "vault/host/vault_log.h"

#include <fmt/core.h>

#include "base/assert.h"
#include "vault/rules/tables.h"

namespace lattice::vault {
namespace {

const std::string kHeadKey = "m/log";
const std::string kEvents = "e/";
// This prefix is followed by a table row's key, and the offset of the event that replaced the row.
const std::string kVersions = "v/";
constexpr std::size_t kOffsetBytes = sizeof(std::uint64_t);

std::string event_key(std::uint64_t offset) { return kEvents + journal::key_part(offset); }

std::string version_key(std::string_view key, std::uint64_t offset) {
  return kVersions + std::string(key) + journal::key_part(offset);
}

// A row that was missing is told from an empty one by a first byte.
std::string version_row(const std::optional<std::string>& value) {
  return value ? "=" + *value : "";
}

void set_end(pb::VaultLogHead::End& end, journal::LogPosition position,
             const pb::VaultRecord& record) {
  end.set_offset(position.offset);
  end.set_check(position.check);
  end.set_digest(record.digest());
  end.set_time_us(record.event().time_us());
}

}  // namespace

std::uint64_t row_digest(std::string_view key, const std::optional<std::string>& value) {
  return value ? journal::checksum(*value, journal::checksum(key)) : 0;
}

std::uint64_t tables_digest(const journal::Rows& rows) {
  std::uint64_t sum = 0;
  rows.scan(table::kAll, [&](std::string_view key, std::string_view value) {
    sum += row_digest(key, std::string(value));
    return true;
  });
  return sum;
}

pb::VaultLogHead VaultLog::head() const {
  pb::VaultLogHead head;
  if (const auto stored = rows_.get(kHeadKey)) {
    if (!head.ParseFromString(*stored)) damaged("its head is unreadable");
    return head;
  }
  rows_.scan(kEvents, [](auto, auto) -> bool { damaged("its head is missing"); });
  head.mutable_oldest()->set_digest(tables_digest(rows_));
  *head.mutable_newest() = head.oldest();
  return head;
}

pb::VaultLogHead::End VaultLog::end_at(std::uint64_t offset) const {
  pb::VaultLogHead::End end = head().oldest();
  if (offset == end.offset()) return end;
  const std::string row = rows_.get(event_key(offset)).value_or("");
  pb::VaultRecord record;
  if (!journal::read_unchecked(row, record)) {
    damaged(fmt::format("event {} is missing or unreadable", offset));
  }
  set_end(end, {offset, journal::check_of(row)}, record);
  return end;
}

void VaultLog::events_after(std::uint64_t offset, const Visitor& visit) const {
  journal::LogPosition position{offset, end_at(offset).check()};
  pb::VaultRecord record;
  bool going = true;
  rows_.scan_from(kEvents, event_key(offset + 1), [&](auto key, auto row) {
    if (const Status status = journal::read_next(position, key, row, record); !status.ok()) {
      damaged(status.message());
    }
    return going = visit(position.offset, record);
  });
  if (!going) return;
  const pb::VaultLogHead::End newest = head().newest();
  if (position.offset != newest.offset() || position.check != newest.check()) {
    damaged(fmt::format("it ends with event {}, which was not its last", position.offset));
  }
}

std::uint64_t VaultLog::offset_at(std::uint64_t time_us) const {
  const pb::VaultLogHead ends = head();
  return journal::last_where(ends.oldest().offset(), [&](std::uint64_t offset) {
    return offset <= ends.newest().offset() && end_at(offset).time_us() <= time_us;
  });
}

void VaultLog::append(pb::VaultLogHead& head, const pb::VaultEvent& event,
                      const journal::Batch& changes, journal::Batch& batch) const {
  journal::LogPosition position{head.newest().offset(), head.newest().check()};
  const auto keep = [&](std::string key, std::string row) {
    head.set_bytes(head.bytes() + key.size() + row.size());
    batch[std::move(key)] = std::move(row);
  };
  pb::VaultRecord record;
  *record.mutable_event() = event;
  record.set_digest(head.newest().digest());
  for (const auto& [key, value] : changes) {
    // The digest covers only the tables, so a change anywhere else would falsify it.
    LATTICE_ASSERT(key.starts_with(table::kAll));
    const std::optional<std::string> before = rows_.get(key);
    if (before == value) continue;
    record.add_keys(key);
    record.set_digest(record.digest() + row_digest(key, value) - row_digest(key, before));
    keep(version_key(key, position.offset + 1), version_row(before));
    batch[key] = value;
  }
  std::string row = journal::extend(position, record);
  LATTICE_ASSERT(position.offset == head.newest().offset() + 1);
  keep(event_key(position.offset), std::move(row));
  set_end(*head.mutable_newest(), position, record);
  batch[kHeadKey] = head.SerializeAsString();
}

void VaultLog::trim(pb::VaultLogHead& head, const Trim& limits, journal::Batch& batch) const {
  LATTICE_ASSERT(limits.max_events > 0);
  const std::uint64_t start = head.oldest().offset();
  const auto erase = [&](std::string key, std::size_t row_bytes) {
    head.set_bytes(head.bytes() - std::min<std::uint64_t>(head.bytes(), key.size() + row_bytes));
    batch[std::move(key)] = std::nullopt;
  };
  pb::VaultRecord record;
  rows_.scan_from(kEvents, event_key(start + 1), [&](std::string_view key, std::string_view row) {
    // An unreadable event is erased like an old one, since damaged history must not stop play.
    if (!journal::read_unchecked(row, record)) record.Clear();
    if (record.event().time_us() >= limits.before_us && head.bytes() <= limits.max_bytes) {
      return false;
    }
    const auto offset = journal::last_key_part<std::uint64_t>(key);
    for (const std::string& changed : record.keys()) {
      const std::string version = version_key(changed, offset);
      erase(version, rows_.get(version).value_or("").size());
    }
    erase(std::string(key), row.size());
    set_end(*head.mutable_oldest(), {offset, journal::check_of(row)}, record);
    return offset - start < limits.max_events;
  });
  if (head.oldest().offset() != start) batch[kHeadKey] = head.SerializeAsString();
}

void VaultLog::damaged(const std::string& what) {
  throw Failure::damaged("the vault's log is damaged: {}; restore it from a backup", what);
}

std::optional<std::string> PastTables::get(std::string_view key) const {
  std::optional<std::string> version;
  // Offsets begin with a zero byte, which keeps out the rows of longer keys.
  rows_.scan_from(kVersions + std::string(key) + '\0', version_key(key, offset_ + 1),
                  [&](std::string_view found, std::string_view row) {
                    if (found.size() == kVersions.size() + key.size() + kOffsetBytes) version = row;
                    return false;
                  });
  if (!version) return rows_.get(key);
  return version->empty() ? std::nullopt : std::optional(version->substr(1));
}

std::optional<std::string> PastTables::next_changed(std::string_view prefix,
                                                    const std::string& from) const {
  std::optional<std::string> key;
  rows_.scan_from(kVersions + std::string(prefix), kVersions + from, [&](auto found, auto) {
    key = found.substr(kVersions.size(), found.size() - kVersions.size() - kOffsetBytes);
    return false;
  });
  return key;
}

void PastTables::scan_from(std::string_view prefix, std::string_view from,
                           const Visitor& visit) const {
  std::optional<std::string> changed = next_changed(prefix, std::string(std::max(prefix, from)));
  const auto visit_changed = [&] {
    const std::string key = *std::exchange(changed, next_changed(prefix, *changed + '\xFF'));
    const auto value = key < from ? std::nullopt : get(key);
    return !value || visit(key, *value);
  };
  const auto next_change = [&] { return changed ? &*changed : nullptr; };
  journal::scan_merged(rows_, prefix, from, visit, next_change, visit_changed);
}

}  // namespace lattice::vault
