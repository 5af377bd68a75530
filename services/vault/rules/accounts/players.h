#pragma once

#include "vault/rules/step.h"

// Clients' requests about players.
namespace lattice::vault {

// The key of table::kPlayerByName. It is equal for names that players would mistake for each other.
std::string name_key(std::string_view name);

pb::NetError create_player(Step& step, const auth::CreatePlayerRequest& request,
                           auth::CreatePlayerReply& reply);
pb::NetError delete_player(Step& step, const auth::PlayerRequest& request);
pb::NetError rename_player(Step& step, const auth::RenamePlayerRequest& request);
pb::NetError upgrade_visitor(Step& step, const auth::PlayerRequest& request);
// Renames a player without checking the caller's rights.
pb::NetError give_name(Step& step, const pb::PlayerRow& player, std::string_view wanted);
// Chooses the session's player. Player 0 returns the client to the choice of players.
pb::NetError set_player(Step& step, const auth::PlayerRequest& request);

// The table in requests.cpp lets only admins reach these handlers.
pb::NetError ban_player(Step& step, const auth::BanPlayerRequest& request);
pb::NetError kick_player(Step& step, const auth::KickPlayer& request);
pb::NetError set_ccr_level(Step& step, const auth::SetCcrLevel& request);

}  // namespace lattice::vault
