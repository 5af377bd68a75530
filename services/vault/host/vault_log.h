#pragma once

#include <cstdint>
#include <functional>

#include "proto/vault.pb.h"
#include "store/journal/chain.h"
#include "store/journal/rocks_store.h"

namespace lattice::vault {

inline const journal::Format kVaultFormat{"vault", 2};

// What a row adds to the digest of the tables. A missing one adds nothing.
std::uint64_t row_digest(std::string_view key, const std::optional<std::string>& value);
std::uint64_t tables_digest(const journal::Rows& rows);

// The vault's events, and beside them every row that one of them replaced. See docs/storage.md.
// Throws Failure where it is damaged.
class VaultLog {
 public:
  // Returns whether to go on.
  using Visitor = std::function<bool(std::uint64_t offset, const pb::VaultRecord& record)>;

  struct Trim {
    std::uint64_t before_us;
    std::uint64_t max_bytes;
    // The most events that one call erases, so that trimming does not hold up a turn.
    std::uint64_t max_events;
  };

  explicit VaultLog(const journal::Rows& rows) : rows_(rows) {}

  // The log's two ends and its size. Without events, both ends stand for the tables as they are.
  pb::VaultLogHead head() const;
  // The check, digest and time after an event, which must lie between the head's two ends.
  pb::VaultLogHead::End end_at(std::uint64_t offset) const;
  void events_after(std::uint64_t offset, const Visitor& visit) const;
  std::uint64_t offset_at(std::uint64_t time_us) const;

  // Both update `head`, and add the rows to write or erase to `batch`. append() adds `changes` too.
  void append(pb::VaultLogHead& head, const pb::VaultEvent& event, const journal::Batch& changes,
              journal::Batch& batch) const;
  void trim(pb::VaultLogHead& head, const Trim& limits, journal::Batch& batch) const;

  [[noreturn]] static void damaged(const std::string& what);

 private:
  const journal::Rows& rows_;
};

// The tables as they were after an event. Each row costs one seek, however long ago that was.
class PastTables final : public journal::Rows {
 public:
  PastTables(const journal::Rows& rows, std::uint64_t offset) : rows_(rows), offset_(offset) {}

  void move_to(std::uint64_t offset) { offset_ = offset; }

  std::optional<std::string> get(std::string_view key) const override;
  void scan_from(std::string_view prefix, std::string_view from,
                 const Visitor& visit) const override;

 private:
  // The first key from `from` on that any kept event has changed.
  std::optional<std::string> next_changed(std::string_view prefix, const std::string& from) const;

  const journal::Rows& rows_;
  std::uint64_t offset_;
};

}  // namespace lattice::vault
