#pragma once

#include "vault/rules/step.h"

// What the games of instances keep here: marker games, progress in them, and Heek points.
namespace lattice::vault {

inline constexpr std::size_t kMaxMarkerGamesPerPlayer = 256;
inline constexpr std::uint32_t kMaxMarkers = 1000;

// Carries out the request in the report, and answers the instance.
void apply_game_request(Step& step, const pb::VaultEvent::FromInstance& from);

// Erases a deleted player's captures and games, except games that others have in their KI.
void erase_marker_games_of(Step& step, PlayerId player);

}  // namespace lattice::vault
