#pragma once

#include "proto/game_store.pb.h"
#include "vault/rules/tables.h"

// The tables of marker games. A game is named by the 16 bytes of its UUID.
namespace lattice::vault::table {

inline constexpr Table<pb::MarkerGameRow, string> kMarkerGames("t/marker_game/");
// By game and number.
inline constexpr Table<pb::MarkerRow, string, uint32_t> kMarkers("t/marker/");
// By game and player.
inline constexpr Table<pb::CapturesRow, string, uint32_t> kCaptures("t/captures/");
// Both by player and game, which is also the value.
inline constexpr Table<string, uint32_t, string> kMarkerGamesMade("t/marker_game_made/");
inline constexpr Table<string, uint32_t, string> kMarkerGamesPlayed("t/marker_game_played/");

}  // namespace lattice::vault::table
