#include "vault/rules/nodes/nodes.h"

#include <fmt/format.h>

#include <algorithm>

#include "uru/protocol/sizes.h"
#include "vault/rules/accounts/growth.h"
#include "vault/rules/ages/age_state.h"
#include "vault/rules/ages/ages.h"
#include "vault/rules/nodes/graph.h"
#include "vault/rules/nodes/rights.h"
#include "vault/rules/nodes/tree_limits.h"

namespace lattice::vault {
namespace {

// Gives `home` to the caller's nodes from `top` down that have none, since the client attaches
// subtrees in any order.
void adopt(Step& step, NodeId top, NodeId home) {
  std::vector<NodeId> pending = {top};
  for (std::size_t seen = 0; home && !pending.empty() && seen < kMaxTreeRefs; ++seen) {
    const NodeId id = pending.back();
    pending.pop_back();
    pb::NodeAccessRow access = table::kNodeAccess.get(step.rows, id);
    if (access.home() != 0 || access.maker() != step.player().value()) continue;
    access.set_home(home.value());
    table::kNodeAccess.put(step.rows, id, access);
    std::ranges::copy(children_of(step.rows, id), std::back_inserter(pending));
  }
}

// A client that links without naming an instance writes a nil one into its PlayerInfo, and that
// save can arrive after the server has written the real one. Version 1 of the rules stored the nil.
void keep_current_instance(const Step& step, pb::Node& node) {
  if (step.rules() >= RulesVersion::k2 && node.type() == node_type::kPlayerInfo &&
      node.id() == own_info_node(step).value() && node.int32_1() != 0 &&
      !node.string64_1().empty() && Uuid::from_bytes(node.uuid_1()).nil() &&
      !step.session().instance().empty()) {
    node.set_uuid_1(step.session().instance());
  }
}

void record_invitation(Step& step, const pb::Node& note, PlayerId guest) {
  const auto id = instance_in_invitation(note.text_1());
  const auto instance = id ? table::kInstances.find(step.rows, id->bytes()) : std::nullopt;
  if (instance && instance->age_node() != 0 && (may_use(step, *instance) || step.is_admin())) {
    table::kInvitations.put(step.rows, guest, NodeId(instance->age_node()), {});
  }
}

}  // namespace

// The note reads "file|name|owner|description|instance|language|number". The names may hold bars.
std::optional<Uuid> instance_in_invitation(std::string_view text) {
  for (int field = 0; field < 2; ++field) text = text.substr(0, text.rfind('|'));
  return Uuid::parse(text.substr(text.rfind('|') + 1));
}

pb::NetError create_node(Step& step, const auth::NodeRequest& request,
                         auth::CreateNodeReply& reply) {
  using namespace node_type;
  pb::Node node = request.node();
  // Only the server makes these types, so that a search for a player or an age finds no forgery.
  if (!node.has_type() || is_one_of(node.type(), {kPlayer, kPlayerInfo, kAge, kAgeInfo, kSystem})) {
    return pb::NET_INVALID_PARAMETER;
  }
  node.set_creator_account(step.session().account());
  node.set_creator_id(step.player().value());
  reply.set_node_id(insert_node(step, std::move(node), NodeId(), step.player()).value());
  return pb::NET_SUCCESS;
}

pb::NetError fetch_node(Step& step, const auth::NodeIdRequest& request,
                        auth::FetchNodeReply& reply) {
  auto node = table::kNodes.find(step.rows, NodeId(request.node_id()));
  if (!node) return pb::NET_VAULT_NODE_NOT_FOUND;
  // Other accounts' ids are hidden, since an id is all that a game connection shows as proof.
  const bool made_by_age = table::kInstances.has(step.rows, node->creator_account());
  if (node->creator_account() != step.session().account() && !made_by_age) {
    node->set_creator_account(Uuid().bytes());
  }
  if (node->type() == node_type::kPlayer && node->uuid_1() != step.session().account()) {
    node->clear_uuid_1();
  }
  if (const auto instance = instance_with_sdl_node(step, *node)) {
    serve_age_state(step, *instance, *node);
  }
  *reply.mutable_node() = std::move(*node);
  return pb::NET_SUCCESS;
}

pb::NetError save_node(Step& step, const auth::SaveNodeRequest& request) {
  const auto access = table::kNodeAccess.find(step.rows, NodeId(request.node_id()));
  if (!access) return pb::NET_VAULT_NODE_NOT_FOUND;
  step.caller_listens = true;
  pb::Node node = table::kNodes.get(step.rows, NodeId(request.node_id()));
  const bool entitled = may_save(step, *access);
  if (!entitled && !step.is_admin() && refresh_sdl_node(step, node)) return pb::NET_SUCCESS;
  if (!permit(step, entitled, fmt::format("save node {}", node.id()))) {
    return pb::NET_VAULT_NODE_ACCESS_VIOLATION;
  }

  pb::Node expected = node;
  expected.MergeFrom(request.node());
  if (protocol::exceeds(expected, protocol::kMaxNodeBytes)) {
    step.note("a save of node {} by player {} is refused: a node has at most {} bytes", node.id(),
              step.player(), protocol::kMaxNodeBytes);
    return pb::NET_INVALID_PARAMETER;
  }
  if (const std::size_t now = node.ByteSizeLong(), then = expected.ByteSizeLong();
      then > now && !may_grow_by_saving(step, step.session().account(), then - now)) {
    return pb::NET_SERVER_BUSY;
  }
  if (const auto instance = instance_with_sdl_node(step, node)) {
    return save_age_state(step, *instance, request, std::move(node)) ? pb::NET_SUCCESS
                                                                     : pb::NET_INVALID_PARAMETER;
  }
  node.MergeFrom(editable_part(request.node(), *access));
  keep_current_instance(step, node);
  // The saver fetches the node again unless its own revision comes back.
  expected.set_modify_time(node.modify_time());
  const bool as_sent = node.SerializeAsString() == expected.SerializeAsString();
  update_node(step, std::move(node), as_sent ? request.revision() : std::string());
  return pb::NET_SUCCESS;
}

pb::NetError fetch_refs(Step& step, const auth::NodeIdRequest& request,
                        auth::FetchRefsReply& reply) {
  const NodeId root(request.node_id());
  if (!table::kNodeAccess.has(step.rows, root)) return pb::NET_VAULT_NODE_NOT_FOUND;
  Tree tree = walk_tree(step.rows, root);
  // An error would end the game, so the client gets what lies nearest to the root.
  if (tree.cut) {
    step.note("node {} has more than {} references below it; the rest are not sent", root,
              kMaxTreeRefs);
  }
  if (prune_if_unwalkable(tree.refs)) {
    step.note(
        "the tree of node {} is too deep or tangled for a client; some references are not sent",
        root);
  }
  for (auth::Ref& ref : tree.refs) *reply.add_refs() = std::move(ref);
  return pb::NET_SUCCESS;
}

pb::NetError add_ref(Step& step, const auth::AddRefRequest& request) {
  const NodeId parent(request.parent());
  const NodeId child(request.child());
  const auto above = table::kNodeAccess.find(step.rows, parent);
  const auto below = table::kNodeAccess.find(step.rows, child);
  if (!above || !below) return pb::NET_VAULT_NODE_NOT_FOUND;
  if (table::kRefs.has(step.rows, parent, child)) return pb::NET_SUCCESS;
  // The client adds itself whenever it gets or uses the book of a shard's age, which is ignored.
  if (child == own_info_node(step) && is_shard_age_list(step, parent)) return pb::NET_SUCCESS;
  if (!permit(step, may_add(step, parent, child),
              fmt::format("add node {} to node {}", child, parent))) {
    return pb::NET_VAULT_NODE_ACCESS_VIOLATION;
  }
  if (!may_grow(step, step.session().account(), "add_ref")) return pb::NET_SERVER_BUSY;
  const Tree tree = walk_tree(step.rows, child);
  if (parent == child || tree.has_below(parent)) return pb::NET_CIRCULAR_REFERENCE;
  if (tree.cut) {
    step.note("player {} cannot add node {}: it has more than {} references below it",
              step.player(), child, kMaxTreeRefs);
  }
  if (tree.cut || is_one_of(below->type(), {node_type::kPlayer, node_type::kAge})) {
    return pb::NET_INVALID_PARAMETER;
  }

  step.caller_listens = true;
  adopt(step, child, NodeId(above->home()));
  // The KI shows the reference's owner as the sender, so a client may name only its own player.
  insert_ref(step, parent, child, ref_by(request.owner() == 0 ? PlayerId() : step.player()));
  const auto instance = instance_at(step, NodeId(above->home()));
  if (instance && parent.value() == instance->visitors_node()) {
    table::kInvitations.erase(step.rows, PlayerId(below->home()), NodeId(instance->age_node()));
  }
  return pb::NET_SUCCESS;
}

pb::NetError remove_ref(Step& step, const auth::RemoveRefRequest& request) {
  const NodeId parent(request.parent());
  const NodeId child(request.child());
  if (!table::kRefs.has(step.rows, parent, child)) return pb::NET_VAULT_NODE_NOT_FOUND;
  if (!permit(step, may_remove(step, parent, child),
              fmt::format("remove node {} from node {}", child, parent))) {
    return pb::NET_VAULT_NODE_ACCESS_VIOLATION;
  }
  step.caller_listens = true;
  erase_ref(step, parent, child);
  reopen_neighborhood(step, parent);
  return pb::NET_SUCCESS;
}

pb::NetError set_seen(Step& step, const auth::SetSeen& request) {
  const NodeId parent(request.parent());
  const NodeId child(request.child());
  auto ref = table::kRefs.find(step.rows, parent, child);
  if (!ref) return pb::NET_VAULT_NODE_NOT_FOUND;
  // The KI sets this flag on whatever it shows, the global inbox too. That is ignored and not
  // refused, also for an admin, since the one flag would count for every player.
  if (!may_save(step, table::kNodeAccess.get(step.rows, parent))) return pb::NET_SUCCESS;
  ref->set_seen(request.seen());
  table::kRefs.put(step.rows, parent, child, *ref);
  return pb::NET_SUCCESS;
}

pb::NetError send_node(Step& step, const auth::SendNode& request) {
  using namespace node_type;
  const auto receiver = table::kPlayers.find(step.rows, PlayerId(request.player()));
  const NodeId id(request.node_id());
  const auto node = table::kNodes.find(step.rows, id);
  if (!receiver) return pb::NET_PLAYER_NOT_FOUND;
  if (!node) return pb::NET_VAULT_NODE_NOT_FOUND;
  const NodeId inbox(receiver->inbox_node());
  // Having no children, the node cannot close a cycle.
  if (!is_one_of(node->type(), {kNote, kImage, kMarkerGame, kPlayerInfo}) ||
      !children_of(step.rows, id, 1).empty()) {
    step.note("player {} sent node {}, which is not KI mail", step.player(), node->id());
    return pb::NET_INVALID_PARAMETER;
  }
  if (children_of(step.rows, inbox, kMaxInboxItems).size() == kMaxInboxItems) {
    step.note("mail from player {} is dropped: the inbox of player {} is full, with {} items",
              step.player(), receiver->id(), kMaxInboxItems);
    return pb::NET_SERVER_BUSY;
  }

  adopt(step, id, node_of(step.player()));
  pb::NodeAccessRow access = table::kNodeAccess.get(step.rows, id);
  // Mailed nodes get no children, so a stranger must not mail an imager and block its inbox.
  if (may_save(step, access) || !instance_at(step, NodeId(access.home()))) access.set_mailed(true);
  table::kNodeAccess.put(step.rows, id, access);
  if (node->type() == kNote && node->int32_1() == kInvitationNote) {
    record_invitation(step, *node, PlayerId(receiver->id()));
  }
  insert_ref(step, inbox, id, ref_by(step.player()));
  return pb::NET_SUCCESS;
}

}  // namespace lattice::vault
