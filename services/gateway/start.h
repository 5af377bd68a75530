#pragma once

#include "runtime/process/options.h"

namespace lattice::gateway {

// Runs this process as a gateway until it is told to stop.
void run_gateway(const runtime::ShardOptions& shard_options,
                 const runtime::ServiceOptions& options);

}  // namespace lattice::gateway
