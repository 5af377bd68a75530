#include "vault/rules/admin.h"

#include <fmt/format.h>

#include "base/text.h"
#include "vault/rules/accounts.h"
#include "vault/rules/age_state.h"
#include "vault/rules/ages.h"
#include "vault/rules/graph.h"
#include "vault/rules/placement.h"

namespace lattice::vault {
namespace {

using Request = pb::AdminRequest;
using Reply = pb::AdminReply;

Reply describe(const pb::AccountRow& account) {
  Reply reply;
  Reply::Account& shown = *reply.mutable_account();
  shown.set_id(Uuid::from_bytes(account.id()).text());
  shown.set_name(account.name());
  shown.set_admin(account.roles() & role::kAdmin);
  shown.set_tester(account.roles() & role::kTester);
  shown.set_banned(account.roles() & role::kBanned);
  return reply;
}

Reply no_such_account(const std::string& name) {
  return admin_error(
      Reply::NOT_FOUND,
      fmt::format("there is no account '{}'; check the spelling, or add it", printable(name)));
}

Reply no_password() { return admin_error(Reply::INVALID, "the password is empty; give one"); }

Reply add_account(Step& step, const Request::AddAccount& request) {
  if (!is_account_name(request.name())) {
    return admin_error(
        Reply::INVALID,
        fmt::format("the game cannot log in as '{}'; use 1 to {} characters, with no control "
                    "characters and no space at either end",
                    printable(request.name()), kMaxNameUnits));
  }
  if (const auto existing = account_named(step.rows, request.name())) {
    return admin_error(Reply::ALREADY_EXISTS,
                       fmt::format("account '{}' exists already; choose another name",
                                   printable(existing->name())));
  }
  if (step.event.credentials().sealed_hashes().empty()) return no_password();
  return describe(
      insert_account(step, request.name(), request.admin() ? role::kAdmin : 0, kBillingPaid));
}

Reply set_password(Step& step, const std::string& name) {
  const auto account = account_named(step.rows, name);
  if (!account) return no_such_account(name);
  if (step.event.credentials().sealed_hashes().empty()) return no_password();
  replace_password(step, *account);
  return describe(*account);
}

Reply change_roles(Step& step, const Request::SetRoles& request) {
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

Reply restrict_logins(Step& step, bool restricted) {
  pb::ShardRow shard = step.memory.shard;
  shard.set_logins_restricted(restricted);
  step.put_shard(shard);
  step.audit(restricted ? "only admins and testers may log in" : "everyone may log in");
  return {};
}

Reply list_instances(const Step& step) {
  Reply reply;
  for (const auto& [id, population] : step.sessions.populations()) {
    const pb::InstanceRow instance = table::kInstances.get(step.rows, id);
    Reply::RunningInstance& shown = *reply.add_instances();
    shown.set_instance(Uuid::from_bytes(id).text());
    shown.set_age(instance.age());
    shown.set_worker(instance.worker());
    shown.set_players(population);
  }
  return reply;
}

void build_shard_nodes(Step& step, pb::ShardRow& shard) {
  TreeBuilder tree(step, node_of_type(node_type::kSystem), Uuid().bytes());
  tree.add(tree.root(), folder_node(node_type::kFolder, folder::kGlobalInbox));
  shard.set_system_node(tree.root());

  // It belongs to the shard, but under System it would be in every player's tree.
  pb::Node all_players = folder_node(node_type::kPlayerList, folder::kAllPlayers);
  all_players.set_creator_account(Uuid().bytes());
  all_players.set_creator_id(0);
  shard.set_all_players_node(insert_node(step, all_players, tree.root(), 0));
}

// Returns its id.
std::string provide_public_age(Step& step, const pb::PublicAge& wanted) {
  const std::string age = fold_case(wanted.age());
  const bool named = !Uuid::from_bytes(wanted.instance()).nil();
  pb::auth::InitAgeRequest plan;
  plan.set_instance(named ? wanted.instance() : table::kShardInstances.get(step.rows, age));
  if (table::kInstances.get(step.rows, plan.instance()).age_node() != 0) return plan.instance();

  plan.set_file_name(wanted.age());
  plan.set_instance_name(wanted.display_name());
  plan.set_user_name(wanted.user_name());
  plan.set_language(-1);
  const pb::InstanceRow instance = build_instance(step, plan, pb::InstanceRow::SHARD);
  table::kShardInstances.put(step.rows, age, instance.id());
  return instance.id();
}

void take_catalog(Step& step, const std::string& text) {
  if (text == table::kCatalog.get(step.rows)) return;
  const auto catalog = sdl::Catalog::parse(text);
  if (!catalog.ok()) {
    return step.note("the new SDL descriptors are ignored: " + catalog.status().message());
  }
  step.memory.catalog = *catalog;
  table::kCatalog.put(step.rows, text);
}

void announce_build(Step& step) {
  std::set<SessionId> everyone;
  for (const auto& [id, session] : step.sessions.all()) everyone.insert(id);
  pb::auth::Reply reply;
  reply.mutable_new_build();
  step.notify(everyone, reply);
}

}  // namespace

Reply admin_error(Reply::Error error, const std::string& message) {
  Reply reply;
  reply.set_error(error);
  reply.set_message(message);
  return reply;
}

Reply administer(Step& step, const Request& request) {
  switch (request.body_case()) {
    case Request::kAddAccount: return add_account(step, request.add_account());
    case Request::kSetPassword: return set_password(step, request.set_password().name());
    case Request::kSetRoles: return change_roles(step, request.set_roles());
    case Request::kRestrictLogins:
      return restrict_logins(step, request.restrict_logins().restricted());
    case Request::kListWorkers: return list_workers(step);
    case Request::kSetWorkerState: return set_worker_state(step, request.set_worker_state());
    case Request::kGetDescriptors: {
      Reply reply;
      reply.set_descriptors(step.memory.catalog->text());
      return reply;
    }
    case Request::kListInstances: return list_instances(step);
    case Request::kGetShardValues: {
      Request::SetShardValues nothing;
      nothing.set_age(request.get_shard_values().age());
      return set_shard_values(step, nothing);
    }
    case Request::kSetShardValues: return set_shard_values(step, request.set_shard_values());
    case Request::BODY_NOT_SET: break;
  }
  return admin_error(Reply::INVALID, "the request is empty; name one of those in admin.proto");
}

void configure(Step& step, const pb::VaultEvent::Configured& configured) {
  take_catalog(step, configured.catalog());
  pb::ShardRow shard = step.memory.shard;
  if (shard.settings().build_id() != configured.settings().build_id()) announce_build(step);
  *shard.mutable_settings() = configured.settings();
  if (shard.system_node() == 0) build_shard_nodes(step, shard);
  step.put_shard(shard);

  for (const pb::PublicAge& wanted : configured.public_ages()) {
    const std::string id = provide_public_age(step, wanted);
    if (equals_ignoring_ascii_case(wanted.age(), kCity)) shard.set_city(id);
  }
  // Relto's script needs every player to have a link to a city.
  if (shard.city().empty()) {
    pb::PublicAge city;
    city.set_age(std::string(kCity));
    shard.set_city(provide_public_age(step, city));
  }
  step.put_shard(shard);
}

}  // namespace lattice::vault
