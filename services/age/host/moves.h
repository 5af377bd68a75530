#pragma once

#include "proto/transfer.pb.h"
#include "store/journal/store.h"

namespace lattice::age {

// The store's part in moving an instance. The worker has unloaded the instance first if the
// call takes it out of service.
pb::Page serve_move_call(const pb::WorkerCall& call, const journal::Rows& rows,
                         journal::Batch& changes);

}  // namespace lattice::age
