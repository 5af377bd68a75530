#pragma once

#include <optional>

#include "age/host/replay.h"
#include "store/inspect/log_filter.h"

namespace lattice::age {

// Answers questions about one instance from a worker's rows, which may grow between calls. Throws
// Refusal for a question that the log cannot answer, and Failure where it is damaged.
class History {
 public:
  History(const journal::Rows& rows, const Uuid& instance);

  inspect::Extent extent() const;
  // Pages that follow each other go on from where the last one ended.
  pb::LogPage read(const pb::LogQuery& query);
  pb::InstanceState state(const pb::StateQuery& query) const;
  AgeState age_state() const;

  // Applies every event that is kept, and compares the result with each snapshot. Returns their
  // number. `vault` is the vault's end of their stream, which shows if the log has lost its end.
  std::uint64_t verify(const pb::StoredStream& vault = {}) const;

  // What going back to `offset` would change now.
  void foresee_rollback(std::uint64_t offset, pb::RolledBack& outcome) const;
  // Looks after the offset `from`, and moves it on. False if the event has not come yet.
  bool find_rollback(std::uint64_t request, std::uint64_t& from, pb::RolledBack& outcome) const;

 private:
  Replay replay_to(std::uint64_t offset) const { return {log_, catalogs_, offset}; }

  const InstanceLog log_;
  const CatalogSource catalogs_;
  std::optional<Replay> reading_;
};

}  // namespace lattice::age
