// Applies a Configured event, which carries the shard's settings and content.

#include "vault/rules/admin/admin.h"
#include "vault/rules/ages/ages.h"
#include "vault/rules/nodes/graph.h"

namespace lattice::vault {
namespace {

void build_shard_nodes(Step& step, pb::ShardRow& shard) {
  TreeBuilder tree(step, node_of_type(node_type::kSystem), Uuid().bytes());
  tree.add(tree.root(), folder_node(node_type::kFolder, folder::kGlobalInbox));
  shard.set_system_node(tree.root().value());

  // The list belongs to the shard, but as a child of System it would be in every player's tree.
  pb::Node all_players = folder_node(node_type::kPlayerList, folder::kAllPlayers);
  all_players.set_creator_account(Uuid().bytes());
  all_players.set_creator_id(0);
  shard.set_all_players_node(insert_node(step, all_players, tree.root(), PlayerId()).value());
}

void apply_catalog(Step& step, const pb::VaultEvent::Configured& configured) {
  const std::string& text = configured.catalog();
  // An import stores descriptors without publishing them, so an equal text may still be new.
  const bool published = configured.is_sample() || table::kPublished.has(step.rows);
  if (published && text == table::kCatalog.get(step.rows)) return;
  const auto catalog = sdl::Catalog::parse(text);
  if (!catalog.ok()) {
    return step.note("the new SDL descriptors are ignored: {}", catalog.status().message());
  }
  step.memory.catalog = *catalog;
  table::kCatalog.put(step.rows, text);
  if (configured.is_sample()) return;

  // A published descriptor never changes: of two with one name and version, the first is kept.
  const std::array sources = {sdl::Source{"published", table::kPublished.get(step.rows)},
                              sdl::Source{"new", text}};
  std::vector<sdl::Problem> repeated;
  table::kPublished.put(step.rows, sdl::Catalog::build(sources, repeated)->text());
}

void notify_new_build(Step& step) {
  std::set<SessionId> everyone;
  for (const auto& [id, session] : step.sessions.all()) everyone.insert(id);
  auth::Reply reply;
  reply.mutable_new_build();
  step.notify(everyone, reply);
}

}  // namespace

void configure(Step& step, const pb::VaultEvent::Configured& configured) {
  apply_catalog(step, configured);
  pb::ShardRow shard = step.memory.shard;
  if (shard.settings().build_id() != configured.settings().build_id()) notify_new_build(step);
  *shard.mutable_settings() = configured.settings();
  if (shard.system_node() == 0) build_shard_nodes(step, shard);
  step.put_shard(shard);
  provide_public_ages(step, configured);
}

}  // namespace lattice::vault
