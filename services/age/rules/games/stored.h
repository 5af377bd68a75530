#pragma once

#include "base/status.h"
#include "games/turn.h"

namespace lattice::games {

// What the rules take for granted. A game from an exported history may be anyone's invention.
Status check_stored(const Game& game);

}  // namespace lattice::games
