// Applies a Configured event, which carries the shard's settings and content.

#include "vault/rules/admin/admin.h"
#include "vault/rules/ages/ages.h"
#include "vault/rules/ages/descriptor_edits.h"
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

// Of two descriptors with one name and version, the one in `preferred` is kept.
std::string united(const std::string& preferred, const std::string& other) {
  const std::array sources = {sdl::Source{"preferred", preferred}, sdl::Source{"other", other}};
  std::vector<sdl::Problem> repeated;
  return sdl::Catalog::build(sources, repeated)->text();
}

void apply_catalog(Step& step, const pb::VaultEvent::Configured& configured) {
  const std::string& text = configured.catalog();
  const auto published = table::kPublished.find(step.rows);
  const bool is_loaded = text == table::kCatalog.get(step.rows);
  // Under version 1 of the rules an edit in place was not published, and rewrote no state.
  const bool takes_edits = step.rules() >= RulesVersion::k2;
  std::optional<std::string> publishing = published;
  // An import stores descriptors without publishing them, so an equal text may still be new.
  if (!configured.is_sample() && (takes_edits || !is_loaded || !published)) {
    const std::string earlier = published.value_or("");
    publishing = takes_edits ? united(text, earlier) : united(earlier, text);
  }
  if (is_loaded && publishing == published) return;
  const auto catalog = sdl::Catalog::parse(text);
  if (!catalog.ok()) {
    return step.note("the new SDL descriptors are ignored: {}", catalog.status().message());
  }
  const auto before = std::exchange(step.memory.catalog, *catalog);
  table::kCatalog.put(step.rows, text);
  if (!configured.is_sample()) table::kPublished.put(step.rows, *publishing);
  if (!takes_edits) return;
  carry_over_states(step, before, sdl::Catalog::parse(published.value_or("")).or_throw());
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
  pb::ShardRow shard = step.memory.shard;
  if (shard.settings().build_id() != configured.settings().build_id()) notify_new_build(step);
  *shard.mutable_settings() = configured.settings();
  if (shard.system_node() == 0) build_shard_nodes(step, shard);
  step.put_shard(shard);
  apply_catalog(step, configured);
  provide_public_ages(step, configured);
}

}  // namespace lattice::vault
