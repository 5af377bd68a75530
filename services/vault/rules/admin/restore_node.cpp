#include "vault/rules/admin/undo.h"

#include <fmt/core.h>

#include <algorithm>

#include "vault/rules/admin/admin.h"
#include "vault/rules/ages/age_state.h"
#include "vault/rules/ages/ages.h"
#include "vault/rules/ages/placement.h"
#include "vault/rules/nodes/graph.h"
#include "vault/rules/nodes/rights.h"

namespace lattice::vault {
namespace {

using pb::AdminReply;
using RestoreNode = pb::AdminRequest::RestoreNode;
using OwnersByChild = std::map<std::uint32_t, std::uint32_t>;

// The old children that still exist. They are sorted, since the request's map has no fixed order.
Result<OwnersByChild> children_to_restore(const Step& step, const RestoreNode& request) {
  const std::uint32_t id = request.node().id();
  if (id == step.memory.shard.all_players_node()) {
    return Status::error("the server keeps this list by who is online");
  }
  OwnersByChild wanted(request.children().begin(), request.children().end());
  std::erase_if(wanted, [&](const auto& row) { return !table::kNodes.has(step.rows, row.first); });
  for (const auto& [child, owner] : wanted) {
    if (table::kRefs.has(step.rows, id, child)) continue;
    if (std::ranges::count(walk_tree(step.rows, child).refs, id, &pb::auth::Ref::child) != 0) {
      return Status::error(fmt::format("its old child {} now lies above it", child));
    }
  }
  return wanted;
}

void restore_children(Step& step, std::uint32_t id, const OwnersByChild& wanted) {
  for (const std::uint32_t child : children_of(step.rows, id)) {
    if (wanted.contains(child) || table::kRefs.get(step.rows, id, child).fixed()) continue;
    unlink(step, id, child);
    reopen_neighborhood(step, id);
  }
  for (const auto& [child, owner] : wanted) {
    pb::RefRow ref;
    ref.set_owner(owner);
    link(step, id, child, ref);
  }
}

Status restore_fields(Step& step, const pb::Node& past) {
  using namespace node_type;
  const pb::NodeAccessRow standing = table::kNodeAccess.get(step.rows, past.id());
  if (const auto instance = instance_with_sdl_node(step, past)) {
    return replace_age_state(step, *instance, past.blob_1());
  }
  const pb::Node now = table::kNodes.get(step.rows, past.id());
  pb::Node restored = past;
  // Other tables depend on these types of node, so only what a client may edit is restored.
  if (is_one_of(past.type(), {kPlayer, kPlayerInfo, kAge, kAgeInfo})) {
    restored = now;
    if (past.type() != kPlayerInfo) restored.MergeFrom(editable_part(past, standing));
  }
  restored.set_modify_time(now.modify_time());
  if (restored.SerializeAsString() != now.SerializeAsString()) update_node(step, restored);
  return {};
}

}  // namespace

AdminReply roll_back(Step& step, const pb::AdminRequest::Rollback& request) {
  auto instance = table::kInstances.find(step.rows, request.instance());
  if (!instance) return admin_error(AdminReply::NOT_FOUND, "there is no such instance");
  if (instance->worker().empty()) {
    if (!can_place(step)) return admin_error(AdminReply::UNAVAILABLE, "no worker takes instances");
    place(step, *instance);
  }
  pb::VaultMessage::Rollback& news = *step.tell(*instance).mutable_rollback();
  news.set_offset(request.offset());
  news.set_request(step.event.time_us());
  step.audit(fmt::format("instance {} goes back to offset {}",
                         Uuid::from_bytes(request.instance()).text(), request.offset()));
  AdminReply reply;
  reply.set_request(news.request());
  return reply;
}

AdminReply restore_node(Step& step, const RestoreNode& request) {
  const std::uint32_t id = request.node().id();
  if (!table::kNodes.has(step.rows, id)) {
    return admin_error(AdminReply::NOT_FOUND,
                       fmt::format("node {} was erased with its player, and cannot come back", id));
  }
  const auto children =
      request.with_children() ? children_to_restore(step, request) : OwnersByChild();
  const Status status = children.ok() ? restore_fields(step, request.node()) : children.status();
  if (!status.ok()) {
    return admin_error(AdminReply::INVALID,
                       fmt::format("node {} cannot be restored: {}", id, status.message()));
  }
  if (request.with_children()) restore_children(step, id, *children);
  step.audit(fmt::format("node {} goes back to offset {}", id, request.offset()));
  return {};
}

}  // namespace lattice::vault
