#pragma once

#include <string>

#include "proto/vault.pb.h"
#include "store/journal/rows.h"

// Converts rows to the messages that the admin API shows to operators.
namespace lattice::vault {

pb::AdminReply::Account account_summary(const pb::AccountRow& account);
// `session` is null unless the player is online.
pb::AdminReply::Player player_summary(const journal::Rows& rows, const pb::PlayerRow& player,
                                      const pb::SessionRow* session);
// The number of players is left for the caller to fill in.
pb::AdminReply::Instance instance_summary(const journal::Rows& rows,
                                          const pb::InstanceRow& instance);

// The welcome text that an operator has set, or else `setting`, cut to what the launcher shows.
std::string welcome_text(const journal::Rows& rows, const std::string& setting);

}  // namespace lattice::vault
