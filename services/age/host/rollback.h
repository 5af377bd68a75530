#pragma once

#include "age/host/committer.h"

namespace lattice::age {

// Turns the vault's request for a rollback into the event that carries it out. That event holds the
// earlier state, found by replaying the log, so it still applies when the log has been trimmed.
pb::AgeEvent::Restore prepare_rollback(const Committer& committer, const CatalogSource& catalogs,
                                       const pb::VaultMessage::Rollback& request);

}  // namespace lattice::age
