#pragma once

#include "proto/transfer.pb.h"
#include "store/journal/store.h"

namespace lattice::age {

// Answers one of the vault's calls that move an instance, and collects its `changes` to the store.
// If the call takes the instance out of service, the worker must have unloaded it first.
pb::Page serve_move_call(const pb::WorkerCall& call, const journal::Rows& rows,
                         journal::Batch& changes);

}  // namespace lattice::age
