#include "migrate/import/vault_graph.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "base/status.h"
#include "vault/rules/constants.h"

namespace lattice::migrate {

using namespace vault;

constexpr std::size_t kMaxNamedInCycle = 12;

void VaultGraph::add(const pb::Node& node) {
  const bool describes = is_one_of(node.type(), {node_type::kPlayerInfo, node_type::kAgeInfo});
  nodes_.push_back({node.id(), node.type(),
                    describes ? node.uint32_1() : static_cast<std::uint32_t>(node.int32_1()),
                    node.creator_id()});
}

void VaultGraph::add(const dirtsand::Ref& ref) {
  refs_.push_back({ref.row, ref.parent, ref.child, ref.owner, ref.seen});
}

void VaultGraph::connect(const dirtsand::Notify& notify) {
  std::ranges::sort(nodes_, {}, &Node::id);
  if (const auto twin = std::ranges::adjacent_find(nodes_, {}, &Node::id); twin != nodes_.end()) {
    throw Failure::invalid(
        "the dump has node {} twice, as if two dumps were joined; import one as pg_dump wrote it",
        twin->id);
  }
  std::ranges::sort(refs_, [](const Ref& a, const Ref& b) {
    if (a.parent != b.parent) return a.parent < b.parent;
    return a.child != b.child ? a.child < b.child : a.row < b.row;
  });
  first_refs_.assign(nodes_.size() + 1, 0);
  std::size_t kept = 0;
  for (Ref ref : refs_) {
    const Node* above = find(ref.parent);
    const Node* below = find(ref.child);
    if (above == nullptr || below == nullptr) {
      notify({dirtsand::odd::kDangling,
              fmt::format("{} -> {} by {}: there is no node {}", ref.parent, ref.child, ref.owner,
                          above == nullptr ? ref.parent : ref.child)});
    } else if (kept > 0 && &parent(refs_[kept - 1]) == above && &child(refs_[kept - 1]) == below) {
      notify({dirtsand::odd::kDoubled,
              fmt::format("{} -> {} by {}", ref.parent, ref.child, ref.owner)});
    } else {
      ref.parent = static_cast<std::uint32_t>(above - nodes_.data());
      ref.child = static_cast<std::uint32_t>(below - nodes_.data());
      ++first_refs_[ref.parent + 1];
      refs_[kept++] = ref;
    }
  }
  refs_.resize(kept);
  std::partial_sum(first_refs_.begin(), first_refs_.end(), first_refs_.begin());
}

void VaultGraph::break_cycles(const dirtsand::Notify& notify) {
  // For each node, the reference that the walk has come to. All before it lead to no cycle.
  std::vector<std::uint32_t> next(first_refs_.begin(), first_refs_.end() - 1);
  std::vector<char> on_path(nodes_.size());
  std::vector<std::uint32_t> path;
  const auto enter = [&](std::uint32_t node) { on_path[path.emplace_back(node)] = 1; };
  const auto leave = [&] {
    on_path[path.back()] = 0;
    path.pop_back();
  };
  const auto is_done = [&](std::uint32_t node) { return next[node] == first_refs_[node + 1]; };

  const auto break_at = [&](std::uint32_t start) {
    const std::span cycle(std::find(path.rbegin(), path.rend(), start).base() - 1, path.end());
    const std::uint32_t closer = *std::ranges::max_element(cycle, {}, [&](std::uint32_t node) {
      return std::pair(!refs_[next[node]].fixed, refs_[next[node]].row);
    });
    std::string names;
    for (const std::uint32_t node : cycle.first(std::min(cycle.size(), kMaxNamedInCycle))) {
      names += fmt::format("{} -> ", nodes_[node].id);
    }
    Ref& ref = refs_[next[closer]];
    ref.dropped = true;
    notify(
        {dirtsand::odd::kCycle,
         fmt::format("{} -> {} by {} closes {}{}{}", parent(ref).id, child(ref).id, ref.owner,
                     names, cycle.size() > kMaxNamedInCycle ? "... -> " : "", nodes_[start].id)});
    while (path.back() != closer) leave();
  };

  for (std::uint32_t root = 0; root < nodes_.size(); ++root) {
    for (enter(root); !path.empty();) {
      const std::uint32_t node = path.back();
      if (is_done(node)) {
        leave();
      } else if (const Ref& ref = refs_[next[node]]; ref.dropped || is_done(ref.child)) {
        ++next[node];
      } else if (on_path[ref.child] != 0) {
        break_at(ref.child);
      } else {
        enter(ref.child);
      }
    }
  }
}

std::span<VaultGraph::Ref> VaultGraph::refs_of(const Node& parent) {
  const std::size_t place = &parent - nodes_.data();
  return {refs_.data() + first_refs_[place], refs_.data() + first_refs_[place + 1]};
}

VaultGraph::Node* VaultGraph::find(std::uint32_t id) {
  const auto found = std::ranges::lower_bound(nodes_, id, {}, &Node::id);
  return found != nodes_.end() && found->id == id ? &*found : nullptr;
}

VaultGraph::Node* VaultGraph::find(std::uint32_t id, std::uint32_t type) {
  Node* node = find(id);
  return node != nullptr && node->type == type ? node : nullptr;
}

}  // namespace lattice::migrate
