#pragma once

#include "runtime/process/options.h"

namespace lattice::age {

// Runs this process as an age worker until it is told to stop.
void run_worker(const runtime::ShardOptions& shard_options, const runtime::ServiceOptions& options);

}  // namespace lattice::age
