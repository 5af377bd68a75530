#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "migrate/import/homes.h"
#include "vault/rules/constants.h"
#include "vault/rules/nodes/tree_limits.h"
#include "vault/rules/sessions/watchers.h"

namespace lattice::migrate {
namespace {

using namespace vault;

// Measures every node's tree at once. Nodes are named by their indexes in VaultGraph::nodes().
class TreeSizes {
 public:
  explicit TreeSizes(VaultGraph& graph) : graph_(graph), sizes_(graph.nodes().size()) {
    const std::vector<std::uint32_t> order = parents_first();
    for (auto node = order.rbegin(); node != order.rend(); ++node) {
      Size& size = sizes_[*node];
      for_each_child(*node, [&](std::uint32_t child) {
        ++size.children;
        size.levels = std::max(size.levels, sizes_[child].levels + 1);
        size.paths = std::min<std::uint32_t>(size.paths + 1 + sizes_[child].paths, kManyPaths);
      });
    }
  }

  // Describes the bound that the tree exceeds. Empty if it exceeds none.
  std::string excess(std::uint32_t root) {
    const Size size = sizes_[root];
    // No tree has more references than paths, so an ordinary one is not walked.
    if (size.paths > kMaxTreeRefs && has_too_many_refs(root)) {
      return fmt::format("{} references", kMaxTreeRefs);
    }
    if (size.levels > kMaxTreeDepth) return fmt::format("{} levels", kMaxTreeDepth);
    return size.paths > kMaxTreePaths ? fmt::format("{} paths", kMaxTreePaths) : "";
  }

 private:
  static constexpr std::uint32_t kManyPaths = kMaxTreePaths + 1;

  struct Size {
    std::uint32_t children = 0;
    std::uint32_t levels = 0;
    std::uint32_t paths = 0;
    // The root of the last walk that came here.
    std::uint32_t seen_from = UINT32_MAX;
  };

  void for_each_child(std::uint32_t node, const auto& visit) {
    for (const VaultGraph::Ref& ref : graph_.refs_of(graph_.nodes()[node])) {
      if (!ref.dropped) visit(ref.child);
    }
  }

  std::vector<std::uint32_t> parents_first() {
    std::vector<std::uint32_t> parents_left(sizes_.size());
    for (const VaultGraph::Ref& ref : graph_.refs()) parents_left[ref.child] += ref.dropped ? 0 : 1;
    std::vector<std::uint32_t> order;
    for (std::uint32_t node = 0; node < sizes_.size(); ++node) {
      if (parents_left[node] == 0) order.push_back(node);
    }
    for (std::size_t next = 0; next < order.size(); ++next) {
      for_each_child(order[next], [&](std::uint32_t child) {
        if (--parents_left[child] == 0) order.push_back(child);
      });
    }
    return order;
  }

  // Follows at most kMaxTreeRefs references.
  bool has_too_many_refs(std::uint32_t root) {
    std::vector<std::uint32_t> pending = {root};
    for (std::size_t refs = 0; !pending.empty();) {
      const std::uint32_t node = pending.back();
      pending.pop_back();
      refs += sizes_[node].children;
      if (refs > kMaxTreeRefs) return true;
      for_each_child(node, [&](std::uint32_t child) {
        Size& size = sizes_[child];
        if (std::exchange(size.seen_from, root) != root && size.children != 0) {
          pending.push_back(child);
        }
      });
    }
    return false;
  }

  VaultGraph& graph_;
  std::vector<Size> sizes_;
};

}  // namespace

void report_oversized_trees(VaultGraph& graph, const dirtsand::Notify& notify) {
  TreeSizes sizes(graph);
  for (std::uint32_t place = 0; place < graph.nodes().size(); ++place) {
    const VaultGraph::Node& node = graph.nodes()[place];
    if (node.type != node_type::kPlayer && node.type != node_type::kAge) continue;
    if (const std::string bound = sizes.excess(place); !bound.empty()) {
      notify({dirtsand::odd::kHugeTree,
              fmt::format("{} {} has more than {}", node.type == node_type::kAge ? "age" : "player",
                          node.id, bound)});
    }
  }
}

}  // namespace lattice::migrate
