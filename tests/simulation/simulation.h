#pragma once

#include "disk.h"
#include "world.h"

namespace lattice::simulation {

enum class Weather {
  // Restarts, short cuts, a lossy bus, bad disks, empty volumes and drains. Nobody may notice.
  kRestarts,
  // Drains, with a crash or a loss of power at some step of each.
  kMoves,
  // Mostly losses of power.
  kPowerCuts,
  // Also long partitions, dead gateways and retirements, with short timeouts.
  kDisasters,
  // Workers go back to a backup.
  kRestores,
  // No faults, and round trips of up to 300 ms. Players change the age's state at random.
  kSlowLines,
  // The same lines. They change it as scripts do, and not even an unsaved change may be lost.
  kScripts,
};

struct Plan {
  Weather weather;
  std::uint64_t seed;
  Lie lie = Lie::kNone;
  // Tells on standard error what happens.
  bool verbose = false;
};

// Starts a shard and its players, lets faults befall them, lets all settle, and checks the
// promises. The same plan always gives the same outcome.
Outcome simulate(const Plan& plan);

}  // namespace lattice::simulation
