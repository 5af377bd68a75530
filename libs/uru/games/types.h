#pragma once

#include <string>

#include "base/uuid.h"
#include "proto/game_manager.pb.h"

namespace lattice::games {

// NONE and the nil UUID stand for any game that is not hosted.
pb::RunningGame::Type type_with_id(const Uuid& id);
Uuid id_of(pb::RunningGame::Type type);
// As in the settings.
std::string name_of(pb::RunningGame::Type type);

}  // namespace lattice::games
