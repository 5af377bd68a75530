#pragma once

#include "vault/rules/tables.h"

// Only an import adds to these.
namespace lattice::vault::table {

// Instances that have been put on a worker, and that nobody has asked for since. Opening all of
// them at the first start would load them all.
inline constexpr Table<Mark, string> kUnopened("t/unopened/");
// Admins' players who are not given the list of all players. DIRTSAND gives it only to those whom
// its operator names, and they have it already.
inline constexpr Table<Mark, uint32_t> kWithoutAllPlayers("t/without_all_players/");

}  // namespace lattice::vault::table
