#pragma once

#include <optional>
#include <string>

#include "vault/rules/step.h"

// Accounts, and clients' requests about them. Passwords arrive as the event's credentials.
namespace lattice::vault {

std::optional<pb::AccountRow> account_named(const journal::Rows& rows, const std::string& name);
bool is_account_name(const std::string& name);

// Stores a new account. The name must be valid and free.
pb::AccountRow insert_account(Step& step, const std::string& name, std::uint32_t roles,
                              std::uint32_t billing);
// Ends the account's sessions, except the caller's.
void replace_password(Step& step, pb::AccountRow account);
// Takes effect in the account's sessions, and ends those that cannot go on under the new roles.
void replace_roles(Step& step, pb::AccountRow& account, std::uint32_t roles);

pb::NetError log_in(Step& step, const auth::LoginRequest& request, auth::LoginReply& reply);
pb::NetError create_account(Step& step, const auth::CreateAccountRequest& request,
                            auth::CreateAccountReply& reply);
pb::NetError activate_account(Step& step, const auth::ActivateAccountRequest& request);
pb::NetError change_password(Step& step, const auth::ChangePasswordRequest& request);
pb::NetError account_exists(Step& step, const auth::AccountExistsRequest& request,
                            auth::AccountExistsReply& reply);

// The table in requests.cpp lets only admins reach these handlers.
pb::NetError create_dormant_account(Step& step, const auth::CreateAccountFromKeyRequest& request,
                                    auth::CreateAccountFromKeyReply& reply);
pb::NetError set_roles(Step& step, const auth::SetRolesRequest& request);
pb::NetError set_billing(Step& step, const auth::SetBillingTypeRequest& request);

// Clients' requests about players.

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
