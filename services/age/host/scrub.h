#pragma once

#include "proto/game_manager.pb.h"

namespace lattice::games {

// Zeroes the bytes of a request that a client leaves uninitialized, so that no scrap of its memory
// is logged. The request means what it did, and one that cannot be read stays as it is. Its type
// must be set.
void scrub_request(pb::GameMessage& message);

}  // namespace lattice::games
