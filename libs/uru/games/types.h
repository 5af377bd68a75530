#pragma once

#include <algorithm>
#include <tuple>
#include <type_traits>
#include <vector>

#include "base/text.h"
#include "proto/game_manager.pb.h"
#include "uru/games/blue_spiral_messages.h"
#include "uru/games/heek_messages.h"
#include "uru/games/marker_messages.h"
#include "uru/games/var_sync_messages.h"

// The table of game types. The build fails if RunningGame.Type has a value that it lacks.
namespace lattice::games {

using Game = pb::RunningGame;

template <class Request, class Notice>
struct TypeRow {
  Game::Type type;
  const Uuid& id;
  // The bit in ServerCaps that tells H'uru clients to play this type through the game manager.
  int capability_bit;
};

inline constexpr std::tuple kTypes = {
    TypeRow<blue_spiral::Request, blue_spiral::Notice>{Game::BLUE_SPIRAL, blue_spiral::kTypeId, 1},
    TypeRow<heek::Request, heek::Notice>{Game::HEEK, heek::kTypeId, 3},
    TypeRow<marker::Request, marker::Notice>{Game::MARKER, marker::kTypeId, 4},
    TypeRow<var_sync::Request, var_sync::Notice>{Game::VAR_SYNC, var_sync::kTypeId, 6},
};

// Whether the rows of a table name each type but NONE once, in the order of the enum.
constexpr bool lists_every_type(const auto& rows) {
  int next = Game::NONE + 1;
  return std::apply([&](const auto&... row) { return ((row.type == next++) && ...); }, rows) &&
         next == Game::Type_ARRAYSIZE;
}
static_assert(lists_every_type(kTypes));

void for_each_type(const auto& visit) {
  std::apply([&](const auto&... row) { (visit(row), ...); }, kTypes);
}

// The types that the settings' [games] section switches on.
std::vector<Game::Type> enabled_types(const auto& settings) {
  // In the order of kTypes.
  const bool enabled[] = {settings.blue_spiral, settings.heek, settings.marker, settings.var_sync};
  static_assert(std::extent_v<decltype(enabled)> == std::tuple_size_v<decltype(kTypes)>);
  std::vector<Game::Type> types;
  for_each_type([&](const auto& row) {
    if (enabled[row.type - 1]) types.push_back(row.type);
  });
  return types;
}

// NONE and the nil UUID stand for any type that is not in the table.
inline Game::Type type_with_id(const Uuid& id) {
  Game::Type type = Game::NONE;
  for_each_type([&](const auto& row) { type = row.id == id ? row.type : type; });
  return type;
}

inline Uuid id_of(Game::Type type) {
  Uuid id;
  for_each_type([&](const auto& row) { id = row.type == type ? row.id : id; });
  return id;
}

// The name that settings and logs use, such as "blue_spiral".
inline std::string name_of(Game::Type type) { return ascii_lower(Game::Type_Name(type)); }

inline std::uint32_t capability_bits(const std::vector<Game::Type>& types) {
  std::uint32_t bits = 0;
  for_each_type([&](const auto& row) {
    if (std::ranges::count(types, row.type) != 0) bits |= 1U << row.capability_bit;
  });
  return bits;
}

}  // namespace lattice::games
