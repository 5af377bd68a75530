#include "admin/api/answers.h"
#include "admin/api/instance_rows.h"
#include "age/inspect/history.h"
#include "vault/inspect/browse.h"
#include "vault/inspect/history.h"

namespace lattice::admin::answer {

pb::LogPage log(Backend& shard, const pb::LogQuery& query) {
  vault::refuse_number_as_name(*shard.view("vault"), query.player());
  if (query.instance() == "vault") return vault::History(*shard.view("vault")).read(query);
  const InstanceRows rows(shard, query.instance());
  return age::History(rows, rows.id()).read(query);
}

pb::InstanceState instance_state(Backend& shard, const pb::StateQuery& query) {
  const InstanceRows rows(shard, query.instance());
  pb::InstanceState state = age::History(rows, rows.id()).state(query);
  state.set_age(rows.age());
  return state;
}

pb::VaultState vault_state(Backend& shard, const pb::StateQuery& query) {
  return vault::History(*shard.view("vault")).state(query);
}

pb::Verified verify_vault(Backend& shard, const pb::VerifyQuery& query) {
  return vault::History(*shard.view("vault")).verify(query.after());
}

pb::NodeView node(Backend& shard, const pb::NodeQuery& query) {
  const auto rows = shard.view("vault");
  const auto catalog = [&] { return vault::published_catalog(*rows); };
  if (!query.has_to()) return vault::view_node(*rows, query, catalog);
  const auto past = vault::History(*rows).tables_at(query.to());
  return vault::view_node(past, query, [&] { return vault::catalog_at(past, *rows); });
}

pb::NodeView restore_node(Backend& shard, const pb::NodeRestore& request) {
  pb::AdminRequest action;
  const auto rows = shard.view("vault");
  *action.mutable_restore_node() =
      vault::restoration(vault::History(*rows).tables_at(request.to()), *rows, request);
  ask_vault_rules(shard, action);
  pb::NodeQuery query;
  query.set_id(request.id());
  return node(shard, query);
}

}  // namespace lattice::admin::answer
