#pragma once

#include "inspect/sieve.h"
#include "journal/store.h"
#include "proto/vault.pb.h"
#include "vault/rules/effects.h"

// Both take the tables as they were on either side of the event.
namespace lattice::vault {

// Says who did what, but not what it changed.
pb::LogEntry narrate(std::uint64_t offset, const pb::VaultEvent& event, const journal::Rows& before,
                     const journal::Rows& after);

void add_sent(const Effects& effects, const journal::Rows& before, const journal::Rows& after,
              const inspect::Sieve& sieve, pb::LogEntry& entry);

}  // namespace lattice::vault
