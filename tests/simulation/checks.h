#pragma once

#include "record.h"
#include "shard.h"

// The promises that are checked against the stores.
namespace lattice::simulation {

// At any moment: no instance could be served by two workers.
void check_owners(World& world, Shard& shard, const Record& record);

// Once the faults have ended and the players have rested: the vault's tables and the instances'
// logs agree with each other, and with what each player has done and seen.
void check_settled(World& world, Shard& shard, const Record& record);

}  // namespace lattice::simulation
