#pragma once

#include "age/rules/games/turn.h"
#include "base/status.h"

namespace lattice::games {

// What the rules take for granted. A game from an exported history may be anyone's invention.
Status check_stored(const Game& game);

}  // namespace lattice::games
