#include "uru/games/types.h"

#include "base/text.h"
#include "uru/games/blue_spiral_messages.h"
#include "uru/games/heek_messages.h"
#include "uru/games/marker_messages.h"
#include "uru/games/var_sync_messages.h"

namespace lattice::games {

using Game = pb::RunningGame;

Game::Type type_with_id(const Uuid& id) {
  for (const Game::Type type : {Game::BLUE_SPIRAL, Game::HEEK, Game::MARKER, Game::VAR_SYNC}) {
    if (id_of(type) == id) return type;
  }
  return Game::NONE;
}

Uuid id_of(Game::Type type) {
  switch (type) {
    case Game::BLUE_SPIRAL: return blue_spiral::kTypeId;
    case Game::HEEK: return heek::kTypeId;
    case Game::MARKER: return marker::kTypeId;
    case Game::VAR_SYNC: return var_sync::kTypeId;
    default: return {};
  }
}

std::string name_of(Game::Type type) { return ascii_lower(Game::Type_Name(type)); }

}  // namespace lattice::games
