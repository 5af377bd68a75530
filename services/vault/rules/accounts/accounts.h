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
// Ends the account's sessions if it is now banned.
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

}  // namespace lattice::vault
