#pragma once

#include "store/inspect/log_filter.h"
#include "vault/host/vault_log.h"

namespace lattice::vault {

// Answers questions about the vault's past, from one view of its store. Throws Refusal for a
// question that the log cannot answer, and Failure where it is damaged.
class History {
 public:
  explicit History(const journal::Rows& rows) : rows_(rows), log_(rows), head_(log_.head()) {}

  inspect::Extent extent() const;
  PastTables tables_at(std::uint64_t offset) const {
    return {rows_, extent().point(true, offset, "")};
  }

  pb::LogPage read(const pb::LogQuery& query) const;
  inspect::Vocabulary vocabulary() const;
  pb::VaultState state(const pb::StateQuery& query) const;

  // Applies each event to the tables as they were before it, and compares the result with the
  // tables as they were after it. At the end it checks the rows that no kept event has touched.
  // One call works for some seconds, and then returns the offset to go on from.
  pb::Verified verify(std::uint64_t from) const;

 private:
  const journal::Rows& rows_;
  const VaultLog log_;
  const pb::VaultLogHead head_;
};

}  // namespace lattice::vault
