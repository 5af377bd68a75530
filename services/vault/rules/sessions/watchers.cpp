#include "vault/rules/sessions/watchers.h"

#include "base/assert.h"
#include "vault/rules/tables.h"

namespace lattice::vault {

Tree walk_tree(const journal::Rows& rows, NodeId root) {
  Tree tree;
  std::vector<NodeId> queue = {root};
  std::set<NodeId> seen = {root};
  for (std::size_t next = 0; next < queue.size() && !tree.cut; ++next) {
    const NodeId parent = queue[next];
    const auto visit = [&](std::string_view key, const pb::RefRow& row) {
      tree.cut = tree.refs.size() == kMaxTreeRefs;
      if (tree.cut) return false;
      pb::auth::Ref& ref = tree.refs.emplace_back();
      ref.set_parent(parent.value());
      ref.set_child(id_in(key).value());
      ref.set_owner(row.owner());
      ref.set_seen(row.seen());
      if (seen.insert(id_in(key)).second) queue.push_back(id_in(key));
      return true;
    };
    table::kRefs.scan(rows, visit, parent);
  }
  return tree;
}

void Watchers::watch(const journal::Rows& rows, NodeId root, SessionId session) {
  const auto [tree, is_new] = trees_.try_emplace(root);
  tree->second.sessions.insert(session);
  if (is_new) load(rows, root);
}

void Watchers::unwatch(NodeId root, SessionId session) {
  auto& sessions = trees_.at(root).sessions;
  LATTICE_ASSERT(sessions.contains(session));
  sessions.erase(session);
  if (!sessions.empty()) return;
  clear(root);
  trees_.erase(root);
}

std::set<SessionId> Watchers::of(NodeId node) const {
  std::set<SessionId> sessions;
  for (const NodeId root : roots_of(node)) {
    const auto& watching = trees_.at(root).sessions;
    sessions.insert(watching.begin(), watching.end());
  }
  return sessions;
}

void Watchers::load(const journal::Rows& rows, NodeId root) {
  clear(root);
  const Tree tree = walk_tree(rows, root);
  count_in(root, root);
  for (const pb::auth::Ref& ref : tree.refs) count_in(root, NodeId(ref.child()));
  trees_.at(root).refs = tree.refs.size();
  trees_.at(root).cut = tree.cut;
}

void Watchers::clear(NodeId root) {
  auto& parents = trees_.at(root).parents;
  for (const auto& [node, count] : parents) holders_.erase({node, root});
  parents.clear();
}

bool Watchers::count_in(NodeId root, NodeId node) {
  return ++trees_.at(root).parents[node] == 1 && holders_.emplace(node, root).second;
}

bool Watchers::count_out(NodeId root, NodeId node) {
  auto& parents = trees_.at(root).parents;
  if (--parents.at(node) > 0) return false;
  parents.erase(node);
  holders_.erase({node, root});
  return true;
}

std::vector<NodeId> Watchers::roots_of(NodeId node) const {
  std::vector<NodeId> roots;
  for (auto at = holders_.lower_bound({node, {}}); at != holders_.end() && at->first == node;
       ++at) {
    roots.push_back(at->second);
  }
  return roots;
}

void Watchers::ref_changed(const journal::Rows& rows, NodeId parent, NodeId child, bool added) {
  for (const NodeId root : roots_of(parent)) {
    Watched& tree = trees_.at(root);
    // Each entry stands for one reference that enters or leaves the tree.
    std::vector<NodeId> pending = {child};
    const auto fits = [&] { return !added || tree.refs + pending.size() <= kMaxTreeRefs; };
    const auto descend = [&](std::string_view key, const pb::RefRow&) {
      pending.push_back(id_in(key));
      return fits();
    };
    while (!tree.cut && !pending.empty() && fits()) {
      const NodeId node(pending.back());
      pending.pop_back();
      tree.refs = added ? tree.refs + 1 : tree.refs - 1;
      if (added ? count_in(root, node) : count_out(root, node)) {
        table::kRefs.scan(rows, descend, node);
      }
    }
    // Reload a tree at its limit, so that where it is cut depends on the tables alone.
    if (!pending.empty()) load(rows, root);
    LATTICE_ASSERT(tree.refs <= kMaxTreeRefs);
  }
}

}  // namespace lattice::vault
