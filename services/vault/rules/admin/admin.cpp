#include "vault/rules/admin/admin.h"

#include "base/text.h"
#include "vault/rules/accounts/accounts.h"
#include "vault/rules/admin/summaries.h"
#include "vault/rules/ages/age_state.h"
#include "vault/rules/ages/placement.h"

namespace lattice::vault {
namespace {

using pb::AdminReply;
using pb::AdminRequest;

AdminReply describe(const pb::AccountRow& account) {
  AdminReply reply;
  *reply.mutable_account() = account_summary(account);
  return reply;
}

AdminReply no_such_account(const std::string& name) {
  return admin_error(AdminReply::NOT_FOUND,
                     "there is no account '{}'; check the spelling, or add it", printable(name));
}

AdminReply no_password() {
  return admin_error(AdminReply::INVALID, "the password is empty; give one");
}

AdminReply add_account(Step& step, const AdminRequest::AddAccount& request) {
  if (!is_account_name(request.name())) {
    return admin_error(AdminReply::INVALID,
                       "the game cannot log in as '{}'; use 1 to {} characters, with no control "
                       "characters and no space at either end",
                       printable(request.name()), kMaxNameUnits);
  }
  if (const auto existing = account_named(step.rows, request.name())) {
    return admin_error(AdminReply::ALREADY_EXISTS,
                       "account '{}' exists already; choose another name",
                       printable(existing->name()));
  }
  if (step.event.credentials().sealed_hashes().empty()) return no_password();
  return describe(
      insert_account(step, request.name(), request.admin() ? role::kAdmin : 0, kBillingPaid));
}

AdminReply set_password(Step& step, const AdminRequest::SetPassword& request) {
  const auto account = account_named(step.rows, request.name());
  if (!account) return no_such_account(request.name());
  if (step.event.credentials().sealed_hashes().empty()) return no_password();
  replace_password(step, *account);
  return describe(*account);
}

AdminReply change_roles(Step& step, const AdminRequest::SetRoles& request) {
  auto account = account_named(step.rows, request.name());
  if (!account) return no_such_account(request.name());
  std::uint32_t roles = account->roles();
  const auto set = [&](std::uint32_t flag, bool on) { roles = on ? roles | flag : roles & ~flag; };
  if (request.has_admin()) set(role::kAdmin, request.admin());
  if (request.has_tester()) set(role::kTester, request.tester());
  if (request.has_banned()) set(role::kBanned, request.banned());
  if (roles != account->roles()) replace_roles(step, *account, roles);
  return describe(*account);
}

AdminReply restrict_logins(Step& step, const AdminRequest::RestrictLogins& request) {
  pb::ShardRow shard = step.memory.shard;
  shard.set_logins_restricted(request.restricted());
  step.put_shard(shard);
  step.audit("{} may log in", request.restricted() ? "only admins and testers" : "everyone");
  return {};
}

AdminReply set_welcome(Step& step, const AdminRequest::SetWelcome& request) {
  if (request.text().size() > kMaxWelcomeBytes) {
    return admin_error(AdminReply::INVALID,
                       "the launcher shows at most {} bytes, and this text has {}; shorten it",
                       kMaxWelcomeBytes, request.text().size());
  }
  pb::ShardRow shard = step.memory.shard;
  request.has_text() ? shard.set_welcome(request.text()) : shard.clear_welcome();
  step.put_shard(shard);
  return {};
}

AdminReply get_descriptors(Step& step, const AdminRequest::GetDescriptors& request) {
  AdminReply reply;
  reply.set_descriptors(request.published() ? table::kPublished.get(step.rows)
                                            : step.memory.catalog->text());
  return reply;
}

// The content itself came in the Configured event before this request.
AdminReply reload_content(Step& step, const AdminRequest::ReloadContent& request) {
  if (request.force()) table::kPublished.put(step.rows, table::kCatalog.get(step.rows));
  return {};
}

AdminReply refuse_empty(Step&, const AdminRequest&) {
  return admin_error(AdminReply::INVALID, "the request is empty; name one of those in admin.proto");
}

struct AdminRule {
  // See is_action() and changes_beacon(). A kBeaconAction is both.
  enum Kind { kQuery, kAction, kBeaconAction } kind;
  AdminReply (*handler)(Step&, const AdminRequest&);
};

// Calls `handler` with the request's body.
template <auto handler, auto body>
AdminReply run(Step& step, const AdminRequest& request) {
  return handler(step, (request.*body)());
}

// The table of admin requests. It has no default, so a request without a row does not compile.
AdminRule admin_rule_for(const AdminRequest& request) {
  using enum AdminRule::Kind;
  using In = AdminRequest;
  switch (request.body_case()) {
    case In::kAddAccount: return {kAction, run<add_account, &In::add_account>};
    case In::kSetPassword: return {kAction, run<set_password, &In::set_password>};
    case In::kSetRoles: return {kAction, run<change_roles, &In::set_roles>};
    case In::kRestrictLogins: return {kAction, run<restrict_logins, &In::restrict_logins>};
    case In::kListWorkers: return {kQuery, run<list_workers, &In::list_workers>};
    case In::kSetWorkerState: return {kBeaconAction, run<set_worker_state, &In::set_worker_state>};
    case In::kGetDescriptors: return {kQuery, run<get_descriptors, &In::get_descriptors>};
    case In::kSetShardValues: return {kAction, run<set_shard_values, &In::set_shard_values>};
    case In::kSetInstanceValues:
      return {kAction, run<set_instance_values, &In::set_instance_values>};
    case In::kKickPlayer: return {kAction, run<kick_as_operator, &In::kick_player>};
    case In::kRenamePlayer: return {kAction, run<rename_as_operator, &In::rename_player>};
    case In::kAnnounce: return {kAction, run<announce, &In::announce>};
    case In::kSetWelcome: return {kBeaconAction, run<set_welcome, &In::set_welcome>};
    case In::kRollback: return {kAction, run<forward_rollback, &In::rollback>};
    case In::kRestoreNode: return {kAction, run<restore_node, &In::restore_node>};
    case In::kReloadContent: return {kBeaconAction, run<reload_content, &In::reload_content>};
    case In::BODY_NOT_SET: break;
  }
  return {kAction, refuse_empty};
}

}  // namespace

AdminReply administer(Step& step, const AdminRequest& request) {
  return admin_rule_for(request).handler(step, request);
}

bool is_action(const AdminRequest& request) {
  return admin_rule_for(request).kind != AdminRule::kQuery;
}

bool changes_beacon(const AdminRequest& request) {
  return admin_rule_for(request).kind == AdminRule::kBeaconAction;
}

}  // namespace lattice::vault
