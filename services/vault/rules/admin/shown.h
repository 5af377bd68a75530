#pragma once

#include <string>

#include "proto/vault.pb.h"
#include "store/journal/rows.h"

// Rows as operators see them.
namespace lattice::vault {

pb::AdminReply::Account shown_account(const pb::AccountRow& account);
// `session` is null unless the player is online.
pb::AdminReply::Player shown_player(const journal::Rows& rows, const pb::PlayerRow& player,
                                    const pb::SessionRow* session);
// Without its players.
pb::AdminReply::Instance shown_instance(const journal::Rows& rows, const pb::InstanceRow& instance);

// What an operator has set, or else `setting`, cut to what the launcher takes.
std::string welcome_text(const journal::Rows& rows, const std::string& setting);

}  // namespace lattice::vault
