#pragma once

#include <map>
#include <string>

#include "age/host/setups.h"
#include "base/clock.h"

namespace lattice::age {

// What the instances of one worker share.
struct Context {
  journal::Store& store;
  const Clock clock;
  const CatalogSource catalogs;
  Setups setups;
  const std::size_t snapshot_bytes;

  // The last write that must reach the disk. The worker syncs it at the end of the turn.
  journal::WriteNumber sync_wanted = 0;
  std::uint64_t events = 0;
  std::uint64_t logged_bytes = 0;
  // How many inputs the rules refused, by their kind.
  std::map<std::string, std::uint64_t> refused = {
      {"refused_clone", 0}, {"refused_game", 0}, {"refused_relay", 0}, {"refused_state", 0}};
};

}  // namespace lattice::age
