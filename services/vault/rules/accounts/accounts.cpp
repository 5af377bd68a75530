#include "vault/rules/accounts/accounts.h"

#include <algorithm>
#include <span>

#include "base/text.h"
#include "crypto/password.h"
#include "vault/rules/nodes/graph.h"
#include "vault/rules/sessions/presence.h"

namespace lattice::vault {
namespace {

using Credentials = pb::VaultEvent::Credentials;

// The bound counts suspended sessions too. A login beyond it ends the oldest session.
constexpr std::size_t kMaxSessionsPerAccount = 32;

bool is_kept_out(const Step& step, std::uint32_t roles) {
  return step.memory.shard.logins_restricted() && (roles & (role::kAdmin | role::kTester)) == 0;
}

pb::NetError check_login(const Step& step, const std::optional<pb::AccountRow>& account) {
  const Credentials::Verdict verdict = step.event.credentials().verdict();
  if (verdict == Credentials::THROTTLED) return pb::NET_TOO_MANY_FAILED_LOGINS;
  if (verdict != Credentials::PROVEN || !account) return pb::NET_AUTHENTICATION_FAILED;
  if ((account->roles() & role::kBanned) != 0) return pb::NET_ACCOUNT_BANNED;
  if (account->dormant()) return pb::NET_ACCOUNT_NOT_ACTIVATED;
  return is_kept_out(step, account->roles()) ? pb::NET_LOGIN_DENIED : pb::NET_SUCCESS;
}

void list_players(Step& step, const pb::AccountRow& account, std::uint32_t transaction) {
  // An imported account may have more, which would overflow an array in the client.
  const int count = step.rules() < RulesVersion::k2
                        ? account.players_size()
                        : std::min<int>(account.players_size(), kMaxPlayers);
  for (const std::uint32_t id : std::span(account.players().data(), count)) {
    const pb::Node node = table::kNodes.get(step.rows, NodeId(id));
    auth::PlayerInfo& info = *step.send(step.connection).mutable_reply()->mutable_player_info();
    info.set_transaction(transaction);
    info.set_player(id);
    info.set_name(node.istring64_1());
    info.set_avatar_shape(node.string64_1());
    info.set_explorer(node.int32_2() != 0);
  }
}

bool is_own_account(const Step& step, const std::string& name) {
  return step.caller() != nullptr && fold_case(step.account().name()) == fold_case(name);
}

// Accounts made in the game need an e-mail address as their name; change_password() says why.
pb::NetError check_new_name(const Step& step, const std::string& name) {
  if (!is_account_name(name) || !crypto::is_email_account(name)) return pb::NET_INVALID_PARAMETER;
  return account_named(step.rows, name) ? pb::NET_ACCOUNT_ALREADY_EXISTS : pb::NET_SUCCESS;
}

// The vault reads an account's roles at each request. This sees to what a session holds apart from
// that: its admission, the list of all players, its CCR level, and its rights in an instance.
void apply_roles(Step& step, SessionId id, std::uint32_t before, std::uint32_t roles) {
  Session session = step.sessions.at(id);
  const NodeId root = node_of(PlayerId(session.player()));
  const NodeId all_players(step.memory.shard.all_players_node());
  const bool demoted = (before & ~roles & role::kAdmin) != 0;
  if (demoted) erase_ref(step, root, all_players);
  if (is_kept_out(step, roles) && !is_kept_out(step, before)) {
    kick(step, id, pb::NET_LOGIN_DENIED);
  } else if (demoted && session.has_game()) {
    // A message to the instance would not do, since it can overtake a join that is under way.
    kick(step, id, pb::NET_KICKED_BY_CCR);
  } else if (demoted) {
    session.clear_ccr_level();
    step.put(session);
    update_presence(step, session);
  } else if ((roles & ~before & role::kAdmin) != 0 && root) {
    insert_ref(step, root, all_players);
    if (!session.has_game()) return;
    const pb::InstanceRow instance = table::kInstances.get(step.rows, session.game_instance());
    if (instance.worker().empty()) return;
    step.send_to(instance).mutable_promoted()->set_player(session.player());
  }
}

}  // namespace

std::optional<pb::AccountRow> account_named(const journal::Rows& rows, const std::string& name) {
  return table::kAccounts.find(rows, table::kAccountByName.get(rows, fold_case(name)));
}

bool is_account_name(const std::string& name) {
  return truncate_utf16(name, kMaxNameUnits) == name && printable(name) == name &&
         trim(name) == name && !fold_case(name).empty();
}

pb::AccountRow insert_account(Step& step, const std::string& name, std::uint32_t roles,
                              std::uint32_t billing) {
  pb::AccountRow account;
  account.set_id(step.new_uuid().bytes());
  account.set_name(name);
  account.set_sealed_hashes(step.event.credentials().sealed_hashes());
  account.set_roles(roles);
  account.set_billing(billing);
  table::kAccounts.put(step.rows, account.id(), account);
  table::kAccountByName.put(step.rows, fold_case(name), account.id());
  step.audit("account {} is created with roles {:#x}", name, roles);
  return account;
}

void replace_password(Step& step, pb::AccountRow account) {
  account.set_sealed_hashes(step.event.credentials().sealed_hashes());
  table::kAccounts.put(step.rows, account.id(), account);
  for (const SessionId id : step.sessions.of_account(account.id())) {
    if (&step.sessions.at(id) != step.caller()) kick(step, id, pb::NET_AUTHENTICATION_FAILED);
  }
  step.audit("account {} has a new password", printable(account.name()));
}

void replace_roles(Step& step, pb::AccountRow& account, std::uint32_t roles) {
  const std::uint32_t before = account.roles();
  if ((roles & ~before & role::kAdmin) != 0) {
    for (const std::uint32_t player : account.players()) {
      table::kWithoutAllPlayers.erase(step.rows, PlayerId(player));
    }
  }
  account.set_roles(roles);
  table::kAccounts.put(step.rows, account.id(), account);
  step.audit("account {} now has roles {:#x}", printable(account.name()), roles);
  for (const SessionId id : step.sessions.of_account(account.id())) {
    if ((roles & role::kBanned) != 0) {
      kick(step, id, pb::NET_ACCOUNT_BANNED);
    } else if (step.rules() >= RulesVersion::k2) {
      apply_roles(step, id, before, roles);
    }
  }
}

pb::NetError log_in(Step& step, const auth::LoginRequest& request, auth::LoginReply& reply) {
  const pb::VaultInput& input = step.event.from_gateway().input();
  Session session;
  *session.mutable_caller() = step.caller() != nullptr ? step.session().caller() : input.caller();
  const std::string address = printable(session.caller().address());
  auto account = account_named(step.rows, request.account_name());
  if (const pb::NetError problem = check_login(step, account)) {
    // An unknown name stays out of the log, since it may be a password typed in the wrong box.
    step.note("a login to {} from {} is refused with {}",
              account ? "account " + printable(account->name()) : "an unknown account", address,
              pb::NetError_Name(problem));
    if (step.event.credentials().verdict() == Credentials::UNREADABLE) {
      step.note(
          "its password was sealed with another key; restore that key, or set the password again");
    }
    return problem;
  }

  if (step.caller() != nullptr) end_session(step, step.session().id());
  const std::vector<SessionId> others = step.sessions.of_account(account->id());
  if (others.size() >= kMaxSessionsPerAccount) {
    step.note("account {} loses its oldest login: it has at most {}", printable(account->name()),
              kMaxSessionsPerAccount);
    kick(step, others.front(), pb::NET_LOGGED_IN_ELSEWHERE);
  }
  session.set_id(step.next("session"));
  session.set_account(account->id());
  *session.mutable_auth() = step.connection;
  step.put(session);
  account->set_address(session.caller().address());
  table::kAccounts.put(step.rows, account->id(), *account);
  step.audit("account {} logged in from {}", printable(account->name()), address);

  send_identity(step, session);
  list_players(step, *account, request.transaction());
  reply.set_account(account->id());
  reply.set_account_flags(account->roles());
  reply.set_billing_type(account->billing());
  return pb::NET_SUCCESS;
}

pb::NetError create_account(Step& step, const auth::CreateAccountRequest& request,
                            auth::CreateAccountReply& reply) {
  const bool admin = step.is_admin();
  if (!admin && !step.settings().sign_up()) return pb::NET_SERVICE_FORBIDDEN;
  if (!admin && step.event.credentials().verdict() == Credentials::THROTTLED) {
    return pb::NET_SERVER_BUSY;
  }
  const std::string& name = request.account_name();
  if (const pb::NetError problem = check_new_name(step, name)) return problem;
  reply.set_account(insert_account(step, name, admin ? request.account_flags() : 0,
                                   admin ? request.billing_type() : kBillingPaid)
                        .id());
  return pb::NET_SUCCESS;
}

pb::NetError create_dormant_account(Step& step, const auth::CreateAccountFromKeyRequest& request,
                                    auth::CreateAccountFromKeyReply& reply) {
  if (const pb::NetError problem = check_new_name(step, request.account_name())) return problem;
  pb::AccountRow account = insert_account(step, request.account_name(), 0, request.billing_type());
  account.set_dormant(true);
  table::kAccounts.put(step.rows, account.id(), account);
  reply.set_account(account.id());
  reply.set_activation_key(step.new_uuid().bytes());
  table::kActivations.put(step.rows, reply.activation_key(), account.id());
  return pb::NET_SUCCESS;
}

pb::NetError activate_account(Step& step, const auth::ActivateAccountRequest& request) {
  const std::string& key = request.activation_key();
  auto account = table::kAccounts.find(step.rows, table::kActivations.get(step.rows, key));
  if (!account) return pb::NET_ACTIVATION_CODE_NOT_FOUND;
  account->clear_dormant();
  table::kAccounts.put(step.rows, account->id(), *account);
  table::kActivations.erase(step.rows, key);
  step.audit("account {} is activated", printable(account->name()));
  return pb::NET_SUCCESS;
}

pb::NetError change_password(Step& step, const auth::ChangePasswordRequest& request) {
  const std::string& name = request.account_name();
  if (!is_own_account(step, name)) return pb::NET_ACCOUNT_NOT_FOUND;
  // The client always sends the SHA-0 hash here, but logs in with it only if the name is an
  // e-mail address.
  if (!crypto::is_email_account(name)) return pb::NET_INVALID_PARAMETER;
  replace_password(step, step.account());
  return pb::NET_SUCCESS;
}

pb::NetError account_exists(Step& step, const auth::AccountExistsRequest& request,
                            auth::AccountExistsReply& reply) {
  const std::string& name = request.account_name();
  if (!step.is_admin() && !is_own_account(step, name)) return pb::NET_SERVICE_FORBIDDEN;
  reply.set_exists(account_named(step.rows, name).has_value());
  return pb::NET_SUCCESS;
}

pb::NetError set_roles(Step& step, const auth::SetRolesRequest& request) {
  auto account = account_named(step.rows, request.account_name());
  if (!account) return pb::NET_ACCOUNT_NOT_FOUND;
  replace_roles(step, *account, request.account_flags());
  return pb::NET_SUCCESS;
}

pb::NetError set_billing(Step& step, const auth::SetBillingTypeRequest& request) {
  auto account = account_named(step.rows, request.account_name());
  if (!account) return pb::NET_ACCOUNT_NOT_FOUND;
  account->set_billing(request.billing_type());
  table::kAccounts.put(step.rows, account->id(), *account);
  return pb::NET_SUCCESS;
}

}  // namespace lattice::vault
