#include "vault/rules/sessions/watchers.h"

#include "vault/rules/tables.h"

namespace lattice::vault {

Tree walk_tree(const journal::Rows& rows, std::uint32_t root) {
  Tree tree;
  std::vector<std::uint32_t> queue = {root};
  std::set<std::uint32_t> seen = {root};
  for (std::size_t next = 0; next < queue.size() && !tree.cut; ++next) {
    const std::uint32_t parent = queue[next];
    const auto visit = [&](std::string_view key, const pb::RefRow& row) {
      tree.cut = tree.refs.size() == kMaxTreeRefs;
      if (tree.cut) return false;
      pb::auth::Ref& ref = tree.refs.emplace_back();
      ref.set_parent(parent);
      ref.set_child(id_in(key));
      ref.set_owner(row.owner());
      ref.set_seen(row.seen());
      if (seen.insert(ref.child()).second) queue.push_back(ref.child());
      return true;
    };
    table::kRefs.scan(rows, visit, parent);
  }
  return tree;
}

void Watchers::watch(const journal::Rows& rows, std::uint32_t root, SessionId session) {
  const auto [tree, is_new] = trees_.try_emplace(root);
  tree->second.sessions.insert(session);
  if (is_new) load(rows, root);
}

void Watchers::unwatch(std::uint32_t root, SessionId session) {
  auto& sessions = trees_.at(root).sessions;
  sessions.erase(session);
  if (!sessions.empty()) return;
  clear(root);
  trees_.erase(root);
}

void Watchers::ref_added(const journal::Rows& rows, std::uint32_t parent, std::uint32_t child) {
  recount(rows, parent, child, true);
}

void Watchers::ref_removed(const journal::Rows& rows, std::uint32_t parent, std::uint32_t child) {
  recount(rows, parent, child, false);
}

std::set<SessionId> Watchers::of(std::uint32_t node) const {
  std::set<SessionId> sessions;
  for (const std::uint32_t root : roots_of(node)) {
    const auto& watching = trees_.at(root).sessions;
    sessions.insert(watching.begin(), watching.end());
  }
  return sessions;
}

void Watchers::load(const journal::Rows& rows, std::uint32_t root) {
  clear(root);
  const Tree tree = walk_tree(rows, root);
  count_in(root, root);
  for (const pb::auth::Ref& ref : tree.refs) count_in(root, ref.child());
  trees_.at(root).refs = tree.refs.size();
  trees_.at(root).cut = tree.cut;
}

void Watchers::clear(std::uint32_t root) {
  auto& parents = trees_.at(root).parents;
  for (const auto& [node, count] : parents) holders_.erase({node, root});
  parents.clear();
}

bool Watchers::count_in(std::uint32_t root, std::uint32_t node) {
  return ++trees_.at(root).parents[node] == 1 && holders_.emplace(node, root).second;
}

bool Watchers::count_out(std::uint32_t root, std::uint32_t node) {
  auto& parents = trees_.at(root).parents;
  if (--parents.at(node) > 0) return false;
  parents.erase(node);
  holders_.erase({node, root});
  return true;
}

std::vector<std::uint32_t> Watchers::roots_of(std::uint32_t node) const {
  std::vector<std::uint32_t> roots;
  for (auto at = holders_.lower_bound({node, 0}); at != holders_.end() && at->first == node; ++at) {
    roots.push_back(at->second);
  }
  return roots;
}

void Watchers::recount(const journal::Rows& rows, std::uint32_t parent, std::uint32_t child,
                       bool added) {
  for (const std::uint32_t root : roots_of(parent)) {
    Watched& tree = trees_.at(root);
    // Each entry stands for one reference that enters or leaves the tree.
    std::vector<std::uint32_t> pending = {child};
    const auto fits = [&] { return !added || tree.refs + pending.size() <= kMaxTreeRefs; };
    const auto descend = [&](std::string_view key, const pb::RefRow&) {
      pending.push_back(id_in(key));
      return fits();
    };
    while (!tree.cut && !pending.empty() && fits()) {
      const std::uint32_t node = pending.back();
      pending.pop_back();
      tree.refs = added ? tree.refs + 1 : tree.refs - 1;
      if (added ? count_in(root, node) : count_out(root, node)) {
        table::kRefs.scan(rows, descend, node);
      }
    }
    // Where a tree is cut must depend on the tables alone, and not on how it grew.
    if (!pending.empty()) load(rows, root);
  }
}

}  // namespace lattice::vault
