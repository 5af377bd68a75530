#pragma once

#include "cli/commands/commands.h"

namespace lattice::cli {

struct UpOptions {
  unsigned gateways = 1;
  unsigned workers = 1;
};

// Runs a whole shard on this machine, each service as a child process, until it is stopped.
void up(const Globals& globals, const UpOptions& options);

}  // namespace lattice::cli
