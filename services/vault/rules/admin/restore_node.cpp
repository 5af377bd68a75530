// An operator's request to give a node the state that it once had.

#include "vault/rules/admin/admin.h"
#include "vault/rules/ages/age_state.h"
#include "vault/rules/ages/ages.h"
#include "vault/rules/nodes/graph.h"
#include "vault/rules/nodes/rights.h"

namespace lattice::vault {
namespace {

using pb::AdminReply;
using RestoreNode = pb::AdminRequest::RestoreNode;
using OwnersByChild = std::map<NodeId, PlayerId>;

// The old children that still exist. They are sorted, since the request's map has no fixed order.
Result<OwnersByChild> children_to_restore(const Step& step, const RestoreNode& request) {
  const NodeId id(request.node().id());
  if (id.value() == step.memory.shard.all_players_node()) {
    return Status::forbidden("the server keeps this list by who is online");
  }
  OwnersByChild wanted;
  for (const auto& [child, owner] : request.children()) {
    if (table::kNodes.has(step.rows, NodeId(child))) wanted.emplace(child, owner);
  }
  for (const auto& [child, owner] : wanted) {
    if (!table::kRefs.has(step.rows, id, child) && walk_tree(step.rows, child).has_below(id)) {
      return Status::invalid("its old child {} now lies above it", child);
    }
  }
  return wanted;
}

void restore_children(Step& step, NodeId id, const OwnersByChild& wanted) {
  for (const NodeId child : children_of(step.rows, id)) {
    if (wanted.contains(child) || table::kRefs.get(step.rows, id, child).fixed()) continue;
    erase_ref(step, id, child);
    reopen_neighborhood(step, id);
  }
  for (const auto& [child, owner] : wanted) insert_ref(step, id, child, ref_by(owner));
}

Status restore_fields(Step& step, const pb::Node& past) {
  using namespace node_type;
  const pb::NodeAccessRow access = table::kNodeAccess.get(step.rows, NodeId(past.id()));
  if (const auto instance = instance_with_sdl_node(step, past)) {
    return replace_age_state(step, *instance, past.blob_1());
  }
  const pb::Node now = table::kNodes.get(step.rows, NodeId(past.id()));
  pb::Node restored = past;
  // Other tables depend on these types of node, so only what a client may edit is restored.
  if (is_one_of(past.type(), {kPlayer, kPlayerInfo, kAge, kAgeInfo})) {
    restored = now;
    if (past.type() != kPlayerInfo) restored.MergeFrom(editable_part(past, access));
  }
  restored.set_modify_time(now.modify_time());
  if (restored.SerializeAsString() != now.SerializeAsString()) update_node(step, restored);
  return {};
}

}  // namespace

AdminReply restore_node(Step& step, const RestoreNode& request) {
  const NodeId id(request.node().id());
  if (!table::kNodes.has(step.rows, id)) {
    return admin_error(AdminReply::NOT_FOUND,
                       "node {} was erased with its player, and cannot come back", id);
  }
  const auto children =
      request.with_children() ? children_to_restore(step, request) : OwnersByChild();
  const Status status = children.ok() ? restore_fields(step, request.node()) : children.status();
  if (!status.ok()) {
    return admin_error(AdminReply::INVALID, "node {} cannot be restored: {}", id, status.message());
  }
  if (request.with_children()) restore_children(step, id, *children);
  step.audit("node {} goes back to offset {}", id, request.offset());
  return {};
}

}  // namespace lattice::vault
