#pragma once

#include "runtime/process/options.h"

namespace lattice::admin {

// Runs this process as the vault, with the admin API and the console, until it is told to stop.
void run_vault(const runtime::ShardOptions& shard_options, const runtime::ServiceOptions& options);

}  // namespace lattice::admin
