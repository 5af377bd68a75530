#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "proto/game_manager.pb.h"
#include "proto/game_store.pb.h"

namespace lattice::games {

using Game = pb::RunningGame;
using Players = std::vector<std::uint32_t>;

// One event, as the games see it, and what follows from it.
struct Turn {
  // Each of the players gets all of the messages.
  struct Delivery {
    Players players;
    std::vector<pb::GameMessage> messages;
  };

  void send(const Players& players, Game::Type type, std::string message);

  std::uint64_t time_us = 0;
  std::uint64_t seed = 0;
  // Who sent the request, if that is what the event is.
  std::uint32_t player = 0;
  std::string player_name;
  bool admin = false;
  std::function<bool(std::uint32_t player)> is_in_instance;

  // Both in sending order.
  std::vector<Delivery> deliveries;
  std::vector<pb::GameRequest> to_vault;
};

}  // namespace lattice::games
