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
  // Reads a page of the log. The replay is cached, so the next page need not start from a snapshot.
  pb::LogPage read(const pb::LogQuery& query);
  // The words of its entries, with the variables of the newest descriptors.
  inspect::Vocabulary vocabulary() const;
  pb::InstanceState state(const pb::StateQuery& query) const;
  AgeState age_state() const;
  // The instance's own values as a blob of `catalog`, which the instance may not have taken yet.
  std::string own_values(const sdl::Catalog& catalog) const;

  // Applies every event that is kept, and compares the result with each snapshot. Returns their
  // number. `vault` is the vault's end of their stream, which shows if the log has lost its end.
  std::uint64_t verify(const pb::StoredStream& vault = {}) const;

  // Fills `outcome` with what a rollback to `offset` would change now.
  void preview_rollback(std::uint64_t offset, pb::RolledBack& outcome) const;
  // Searches the events after `from` for the rollback with this request number, and advances
  // `from`. Returns false if it has not been logged yet.
  bool find_rollback(std::uint64_t request, std::uint64_t& from, pb::RolledBack& outcome) const;

 private:
  Replay replay_to(std::uint64_t offset) const { return {log_, catalogs_, offset}; }

  const InstanceLog log_;
  const CatalogSource catalogs_;
  std::optional<Replay> reading_;
};

}  // namespace lattice::age
