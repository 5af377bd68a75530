#pragma once

#include "proto/vault.pb.h"
#include "store/inspect/log_filter.h"
#include "store/journal/store.h"
#include "vault/rules/effects.h"

// Describes logged events for operators. `before` and `after` are the tables around the event.
namespace lattice::vault {

// Says who did what, but not what it changed.
pb::LogEntry narrate(std::uint64_t offset, const pb::VaultEvent& event, const journal::Rows& before,
                     const journal::Rows& after);

// Adds the replies and notifications that the event sent to the players that `filter` wants.
void add_sent(const Effects& effects, const journal::Rows& before, const journal::Rows& after,
              const inspect::LogFilter& filter, pb::LogEntry& entry);

}  // namespace lattice::vault
