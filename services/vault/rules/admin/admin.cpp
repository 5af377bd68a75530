#include "vault/rules/admin/admin.h"

#include <fmt/format.h>

#include "base/text.h"
#include "vault/rules/accounts/accounts.h"
#include "vault/rules/accounts/moderation.h"
#include "vault/rules/admin/shown.h"
#include "vault/rules/admin/undo.h"
#include "vault/rules/ages/age_state.h"
#include "vault/rules/ages/placement.h"

namespace lattice::vault {
namespace {

using pb::AdminReply;
using pb::AdminRequest;

AdminReply describe(const pb::AccountRow& account) {
  AdminReply reply;
  *reply.mutable_account() = shown_account(account);
  return reply;
}

AdminReply no_such_account(const std::string& name) {
  return admin_error(
      AdminReply::NOT_FOUND,
      fmt::format("there is no account '{}'; check the spelling, or add it", printable(name)));
}

AdminReply no_password() {
  return admin_error(AdminReply::INVALID, "the password is empty; give one");
}

AdminReply add_account(Step& step, const AdminRequest::AddAccount& request) {
  if (!is_account_name(request.name())) {
    return admin_error(
        AdminReply::INVALID,
        fmt::format("the game cannot log in as '{}'; use 1 to {} characters, with no control "
                    "characters and no space at either end",
                    printable(request.name()), kMaxNameUnits));
  }
  if (const auto existing = account_named(step.rows, request.name())) {
    return admin_error(AdminReply::ALREADY_EXISTS,
                       fmt::format("account '{}' exists already; choose another name",
                                   printable(existing->name())));
  }
  if (step.event.credentials().sealed_hashes().empty()) return no_password();
  return describe(
      insert_account(step, request.name(), request.admin() ? role::kAdmin : 0, kBillingPaid));
}

AdminReply set_password(Step& step, const std::string& name) {
  const auto account = account_named(step.rows, name);
  if (!account) return no_such_account(name);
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

AdminReply restrict_logins(Step& step, bool restricted) {
  pb::ShardRow shard = step.memory.shard;
  shard.set_logins_restricted(restricted);
  step.put_shard(shard);
  step.audit(restricted ? "only admins and testers may log in" : "everyone may log in");
  return {};
}

AdminReply set_welcome(Step& step, const AdminRequest::SetWelcome& request) {
  if (request.text().size() > kMaxWelcomeBytes) {
    return admin_error(AdminReply::INVALID,
                       fmt::format("the launcher shows at most {} bytes, and this "
                                   "text has {}; shorten it",
                                   kMaxWelcomeBytes, request.text().size()));
  }
  pb::ShardRow shard = step.memory.shard;
  request.has_text() ? shard.set_welcome(request.text()) : shard.clear_welcome();
  step.put_shard(shard);
  return {};
}

}  // namespace

AdminReply admin_error(AdminReply::Error error, const std::string& message) {
  AdminReply reply;
  reply.set_error(error);
  reply.set_message(message);
  return reply;
}

AdminReply administer(Step& step, const AdminRequest& request) {
  switch (request.body_case()) {
    case AdminRequest::kAddAccount: return add_account(step, request.add_account());
    case AdminRequest::kSetPassword: return set_password(step, request.set_password().name());
    case AdminRequest::kSetRoles: return change_roles(step, request.set_roles());
    case AdminRequest::kRestrictLogins:
      return restrict_logins(step, request.restrict_logins().restricted());
    case AdminRequest::kListWorkers: return list_workers(step);
    case AdminRequest::kSetWorkerState: return set_worker_state(step, request.set_worker_state());
    case AdminRequest::kGetDescriptors: {
      AdminReply reply;
      reply.set_descriptors(request.get_descriptors().published() ? table::kPublished.get(step.rows)
                                                                  : step.memory.catalog->text());
      return reply;
    }
    case AdminRequest::kSetShardValues: return set_shard_values(step, request.set_shard_values());
    case AdminRequest::kSetInstanceValues:
      return set_instance_values(step, request.set_instance_values());
    case AdminRequest::kKickPlayer: return kick(step, request.kick_player());
    case AdminRequest::kRenamePlayer: return rename(step, request.rename_player());
    case AdminRequest::kAnnounce: return tell_everyone(step, request.announce());
    case AdminRequest::kSetWelcome: return set_welcome(step, request.set_welcome());
    case AdminRequest::kRollback: return roll_back(step, request.rollback());
    case AdminRequest::kRestoreNode: return restore_node(step, request.restore_node());
    case AdminRequest::kReloadContent:
      // The content itself has come in the event before.
      if (request.reload_content().force()) {
        table::kPublished.put(step.rows, table::kCatalog.get(step.rows));
      }
      return {};
    case AdminRequest::BODY_NOT_SET: break;
  }
  return admin_error(AdminReply::INVALID, "the request is empty; name one of those in admin.proto");
}

bool is_action(const AdminRequest& request) {
  return !request.has_list_workers() && !request.has_get_descriptors();
}

}  // namespace lattice::vault
