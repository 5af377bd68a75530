#include "vault/rules/nodes/graph.h"

#include "base/text.h"
#include "vault/rules/nodes/search.h"

namespace lattice::vault {
namespace {

bool is_public_age(const pb::Node& node) {
  return node.type() == node_type::kAgeInfo && node.int32_2() != 0;
}

void unindex(journal::Transaction& rows, const pb::Node& node) {
  for (const std::string& term : search_terms(node)) {
    table::kNodesByTerm.erase(rows, term, node.type(), node.id());
  }
  if (is_public_age(node)) {
    table::kPublicInstances.erase(rows, fold_case(node.string64_2()), ~node.modify_time(),
                                  ~node.id());
  }
}

void store(Step& step, pb::Node& node) {
  node.set_modify_time(step.seconds());
  put_node(step.rows, node);
}

}  // namespace

void put_node(journal::Transaction& rows, const pb::Node& node) {
  table::kNodes.put(rows, node.id(), node);
  for (const std::string& term : search_terms(node)) {
    table::kNodesByTerm.put(rows, term, node.type(), node.id(), {});
  }
  if (is_public_age(node)) {
    table::kPublicInstances.put(rows, fold_case(node.string64_2()), ~node.modify_time(), ~node.id(),
                                {});
  }
}

void replace_node(journal::Transaction& rows, const pb::Node& node) {
  unindex(rows, table::kNodes.get(rows, node.id()));
  put_node(rows, node);
}

std::uint32_t insert_node(Step& step, pb::Node node, std::uint32_t home, std::uint32_t maker) {
  node.set_id(static_cast<std::uint32_t>(step.next("node", kFirstNode)));
  node.set_create_time(step.seconds());
  store(step, node);

  pb::NodeAccessRow standing;
  standing.set_type(node.type());
  // A node that the server builds without a home is the root of a tree, and its own home.
  standing.set_home(home == 0 && maker == 0 ? node.id() : home);
  standing.set_maker(maker);
  table::kNodeAccess.put(step.rows, node.id(), standing);
  return node.id();
}

void update_node_quietly(Step& step, pb::Node node) {
  unindex(step.rows, table::kNodes.get(step.rows, node.id()));
  store(step, node);
}

pb::auth::Reply change_notice(Step& step, std::uint32_t id, const std::string& revision) {
  pb::auth::Reply reply;
  reply.mutable_node_changed()->set_node_id(id);
  // A client that has never saved the node would take a nil revision for its own.
  const bool usable = !Uuid::from_bytes(revision).nil();
  reply.mutable_node_changed()->set_revision(usable ? revision : step.new_uuid().bytes());
  return reply;
}

void update_node(Step& step, pb::Node node, const std::string& revision) {
  const std::uint32_t id = node.id();
  update_node_quietly(step, std::move(node));
  step.notify_holders(id, change_notice(step, id, revision));
}

void erase_node(Step& step, std::uint32_t id) {
  unindex(step.rows, table::kNodes.get(step.rows, id));
  table::kNodes.erase(step.rows, id);
  table::kNodeAccess.erase(step.rows, id);
}

void link(Step& step, std::uint32_t parent, std::uint32_t child, const pb::RefRow& ref) {
  if (table::kRefs.has(step.rows, parent, child)) return;
  table::kRefs.put(step.rows, parent, child, ref);
  table::kParents.put(step.rows, child, parent, {});
  step.memory.watchers.ref_added(step.rows, parent, child);

  pb::auth::Reply reply;
  reply.mutable_ref_added()->set_parent(parent);
  reply.mutable_ref_added()->set_child(child);
  reply.mutable_ref_added()->set_owner(ref.owner());
  step.notify_holders(parent, reply);
}

void unlink(Step& step, std::uint32_t parent, std::uint32_t child) {
  if (!table::kRefs.has(step.rows, parent, child)) return;
  table::kRefs.erase(step.rows, parent, child);
  table::kParents.erase(step.rows, child, parent);
  step.memory.watchers.ref_removed(step.rows, parent, child);

  pb::auth::Reply reply;
  reply.mutable_ref_removed()->set_parent(parent);
  reply.mutable_ref_removed()->set_child(child);
  step.notify_holders(parent, reply);
}

std::vector<std::uint32_t> children_of(const journal::Rows& rows, std::uint32_t parent,
                                       std::size_t limit) {
  std::vector<std::uint32_t> children;
  const auto visit = [&](std::string_view key, const pb::RefRow&) {
    children.push_back(id_in(key));
    return children.size() < limit;
  };
  table::kRefs.scan(rows, visit, parent);
  return children;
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
  root_ = insert_node(step_, std::move(root), 0, 0);
}

std::uint32_t TreeBuilder::add(std::uint32_t parent, pb::Node node) {
  pb::RefRow ref;
  ref.set_fixed(node.type() != node_type::kAgeLink);
  node.set_creator_account(creator_);
  node.set_creator_id(root_);
  const std::uint32_t id = insert_node(step_, std::move(node), root_, 0);
  link(step_, parent, id, ref);
  return id;
}

void TreeBuilder::attach(std::uint32_t parent, std::uint32_t child) {
  pb::RefRow ref;
  ref.set_fixed(true);
  link(step_, parent, child, ref);
}

}  // namespace lattice::vault
