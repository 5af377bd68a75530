#include "vault/rules/nodes/graph.h"

#include "base/text.h"
#include "vault/rules/nodes/nodes.h"

namespace lattice::vault {
namespace {

bool is_public_age(const pb::Node& node) {
  return node.type() == node_type::kAgeInfo && node.int32_2() != 0;
}

void unindex(journal::Transaction& rows, NodeId id) {
  const pb::Node node = table::kNodes.get(rows, id);
  for (const std::string& term : search_terms(node)) {
    table::kNodesByTerm.erase(rows, term, node.type(), NodeId(node.id()));
  }
  if (is_public_age(node)) {
    table::kPublicInstances.erase(rows, fold_case(node.string64_2()), ~node.modify_time(),
                                  ~node.id());
  }
}

}  // namespace

void put_node(journal::Transaction& rows, const pb::Node& node) {
  table::kNodes.put(rows, NodeId(node.id()), node);
  for (const std::string& term : search_terms(node)) {
    table::kNodesByTerm.put(rows, term, node.type(), NodeId(node.id()), {});
  }
  if (is_public_age(node)) {
    table::kPublicInstances.put(rows, fold_case(node.string64_2()), ~node.modify_time(), ~node.id(),
                                {});
  }
}

void replace_node(journal::Transaction& rows, const pb::Node& node) {
  unindex(rows, NodeId(node.id()));
  put_node(rows, node);
}

NodeId insert_node(Step& step, pb::Node node, NodeId home, PlayerId maker) {
  node.set_id(static_cast<std::uint32_t>(step.next("node", kFirstNode)));
  node.set_create_time(step.seconds());
  node.set_modify_time(step.seconds());
  put_node(step.rows, node);

  pb::NodeAccessRow access;
  access.set_type(node.type());
  // A node that the server builds without a home is the root of a tree, and its own home.
  access.set_home(!home && !maker ? node.id() : home.value());
  access.set_maker(maker.value());
  table::kNodeAccess.put(step.rows, NodeId(node.id()), access);
  return NodeId(node.id());
}

void update_node_quietly(Step& step, pb::Node node) {
  node.set_modify_time(step.seconds());
  replace_node(step.rows, node);
}

auth::Reply change_notice(Step& step, NodeId id, const std::string& revision) {
  auth::Reply reply;
  reply.mutable_node_changed()->set_node_id(id.value());
  // A client that has never saved the node would take a nil revision for its own.
  const bool usable = !Uuid::from_bytes(revision).nil();
  reply.mutable_node_changed()->set_revision(usable ? revision : step.new_uuid().bytes());
  return reply;
}

void update_node(Step& step, pb::Node node, const std::string& revision) {
  const NodeId id(node.id());
  update_node_quietly(step, std::move(node));
  step.notify_holders(id, change_notice(step, id, revision));
}

void erase_node(Step& step, NodeId id) {
  unindex(step.rows, id);
  table::kNodes.erase(step.rows, id);
  table::kNodeAccess.erase(step.rows, id);
}

void insert_ref(Step& step, NodeId parent, NodeId child, const pb::RefRow& ref) {
  if (table::kRefs.has(step.rows, parent, child)) return;
  table::kRefs.put(step.rows, parent, child, ref);
  table::kParents.put(step.rows, child, parent, {});
  step.memory.watchers.ref_changed(step.rows, parent, child, true);

  auth::Reply reply;
  reply.mutable_ref_added()->set_parent(parent.value());
  reply.mutable_ref_added()->set_child(child.value());
  reply.mutable_ref_added()->set_owner(ref.owner());
  step.notify_holders(parent, reply);
}

void erase_ref(Step& step, NodeId parent, NodeId child) {
  if (!table::kRefs.has(step.rows, parent, child)) return;
  table::kRefs.erase(step.rows, parent, child);
  table::kParents.erase(step.rows, child, parent);
  step.memory.watchers.ref_changed(step.rows, parent, child, false);

  auth::Reply reply;
  reply.mutable_ref_removed()->set_parent(parent.value());
  reply.mutable_ref_removed()->set_child(child.value());
  step.notify_holders(parent, reply);
}

pb::RefRow ref_by(PlayerId owner) {
  pb::RefRow ref;
  ref.set_owner(owner.value());
  return ref;
}

pb::RefRow fixed_ref() {
  pb::RefRow ref;
  ref.set_fixed(true);
  return ref;
}

std::vector<NodeId> children_of(const journal::Rows& rows, NodeId parent, std::size_t limit) {
  return table::kRefs.ids(rows, limit, parent);
}

NodeId home_of(const journal::Rows& rows, NodeId node) {
  return NodeId(table::kNodeAccess.get(rows, node).home());
}

std::string player_name(const journal::Rows& rows, PlayerId player) {
  return table::kNodes.get(rows, node_of(player)).istring64_1();
}

pb::Node age_info_of(const journal::Rows& rows, const pb::InstanceRow& instance) {
  return table::kNodes.get(rows, NodeId(instance.info_node()));
}

std::string sdl_blob_of(const journal::Rows& rows, const pb::InstanceRow& instance) {
  return table::kNodes.get(rows, NodeId(instance.sdl_node())).blob_1();
}

bool has_owners(const journal::Rows& rows, const pb::InstanceRow& instance) {
  return !children_of(rows, NodeId(instance.owners_node()), 1).empty();
}

pb::Node node_of_type(std::uint32_t type) {
  pb::Node node;
  node.set_type(type);
  return node;
}

pb::Node folder_node(std::uint32_t type, int purpose) {
  pb::Node node = node_of_type(type);
  node.set_int32_1(purpose);
  return node;
}

TreeBuilder::TreeBuilder(Step& step, pb::Node root, std::string creator)
    : step_(step), creator_(std::move(creator)) {
  root.set_creator_account(creator_);
  root.set_creator_id(0);
  root_ = insert_node(step_, std::move(root), NodeId(), PlayerId());
}

NodeId TreeBuilder::add(NodeId parent, pb::Node node) {
  const pb::RefRow ref = node.type() == node_type::kAgeLink ? pb::RefRow() : fixed_ref();
  node.set_creator_account(creator_);
  node.set_creator_id(root_.value());
  const NodeId id = insert_node(step_, std::move(node), root_, PlayerId());
  insert_ref(step_, parent, id, ref);
  return id;
}

}  // namespace lattice::vault
