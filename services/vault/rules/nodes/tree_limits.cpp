#include "vault/rules/nodes/tree_limits.h"

#include <map>

namespace lattice::vault {
namespace {

using Children = std::map<std::uint32_t, std::vector<std::uint32_t>>;

bool is_walkable(const Children& children, std::uint32_t root) {
  // How many paths of the current length end at each node.
  std::map<std::uint32_t, std::uint64_t> level = {{root, 1}};
  std::uint64_t total = 0;
  for (std::size_t depth = 0; depth <= kMaxTreeDepth; ++depth) {
    std::map<std::uint32_t, std::uint64_t> next;
    for (const auto& [node, paths] : level) {
      const auto below = children.find(node);
      if (below == children.end()) continue;
      total += paths * below->second.size();
      if (total > kMaxTreePaths) return false;
      for (const std::uint32_t child : below->second) next[child] += paths;
    }
    if (next.empty()) return true;
    level = std::move(next);
  }
  return false;
}

}  // namespace

bool prune_if_unwalkable(std::vector<pb::auth::Ref>& refs) {
  if (refs.empty()) return false;
  const std::uint32_t root = refs.front().parent();
  Children children;
  for (const pb::auth::Ref& ref : refs) children[ref.parent()].push_back(ref.child());
  if (is_walkable(children, root)) return false;

  std::map<std::uint32_t, std::size_t> depths = {{root, 0}};
  std::vector<pb::auth::Ref> kept;
  for (pb::auth::Ref& ref : refs) {
    const auto above = depths.find(ref.parent());
    if (above == depths.end() || above->second == kMaxTreeDepth) continue;
    const bool is_nearest = depths.emplace(ref.child(), above->second + 1).second;
    if (is_nearest || !children.contains(ref.child())) kept.push_back(std::move(ref));
  }
  refs = std::move(kept);
  return true;
}

}  // namespace lattice::vault
