#pragma once

#include "proto/game_manager.pb.h"
#include "uru/games/blue_spiral_messages.h"
#include "uru/games/heek_messages.h"
#include "uru/games/manager_messages.h"
#include "uru/games/marker_messages.h"
#include "uru/games/var_sync_messages.h"

// Reading a message outside the rules, where it may be of any game.
namespace lattice::games {

using Game = pb::RunningGame;

template <class Variant, class Visitor>
Status visit_as(const Packet& packet, const Visitor& visit) {
  Result<Variant> decoded = decode<Variant>(packet);
  if (decoded.ok()) std::visit(visit, *decoded);
  return decoded.status();
}

// `type` is that of the game that the request is addressed to.
template <class Visitor>
Status visit_request(Game::Type type, const Packet& packet, const Visitor& visit) {
  if (packet.header.game == 0) return visit_as<ManagerRequest>(packet, visit);
  if (packet.header.message < kFirstOwnRequest) return visit_as<CommonRequest>(packet, visit);
  switch (type) {
    case Game::BLUE_SPIRAL: return visit_as<blue_spiral::Request>(packet, visit);
    case Game::HEEK: return visit_as<heek::Request>(packet, visit);
    case Game::MARKER: return visit_as<marker::Request>(packet, visit);
    case Game::VAR_SYNC: return visit_as<var_sync::Request>(packet, visit);
    default: return unknown_message(packet.header.message);
  }
}

}  // namespace lattice::games
