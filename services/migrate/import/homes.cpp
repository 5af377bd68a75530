#include "migrate/import/homes.h"

#include <fmt/core.h>

#include <algorithm>
#include <queue>

#include "vault/rules/constants.h"

namespace lattice::migrate {
namespace {

using namespace vault;
using namespace vault::node_type;
using Node = VaultGraph::Node;
using Ref = VaultGraph::Ref;

struct Part {
  std::uint32_t holder;
  std::uint32_t type;
  int purpose = 0;
};

// The nodes that both servers build for each tree. Node::skeleton has a bit for each.
constexpr Part kSkeleton[] = {
    {kPlayer, kPlayerInfo},
    {kPlayer, kFolder, folder::kInbox},
    {kPlayer, kFolder, folder::kJournals},
    {kPlayer, kFolder, folder::kChronicles},
    {kPlayer, kFolder, folder::kOutfit},
    {kPlayer, kFolder, folder::kCloset},
    {kPlayer, kFolder, folder::kInvites},
    {kPlayer, kPlayerList, folder::kBuddies},
    {kPlayer, kPlayerList, folder::kIgnored},
    {kPlayer, kPlayerList, folder::kRecent},
    {kPlayer, kAgeList, folder::kOwnedAges},
    {kPlayer, kAgeList, folder::kVisitableAges},
    {kAge, kAgeInfo},
    {kAge, kFolder, folder::kChronicles},
    {kAge, kFolder, folder::kDevices},
    {kAge, kPlayerList, folder::kRecent},
    {kAge, kAgeList, folder::kSubAges},
    {kAgeInfo, kSdl},
    {kAgeInfo, kPlayerList, folder::kOwners},
    {kAgeInfo, kPlayerList, folder::kVisitors},
    {kAgeInfo, kAgeList, folder::kChildAges},
    {kSystem, kFolder, folder::kGlobalInbox},
};
static_assert(std::size(kSkeleton) <= 32);

bool is_folder(std::uint32_t type) {
  return type == kFolder || type == kPlayerList || type == kAgeList;
}
bool is_root(std::uint32_t type) { return type == kPlayer || type == kAge || type == kSystem; }
bool is_info(std::uint32_t type) { return type == kPlayerInfo || type == kAgeInfo; }

bool is_a(const Node& node, std::uint32_t type, int purpose) {
  return is_folder(type) ? is_folder(node.type) && std::cmp_equal(node.detail, purpose)
                         : node.type == type;
}

class Homes {
 public:
  Homes(VaultGraph& graph, const dirtsand::Notify& notify) : graph_(graph), notify_(notify) {}

  ShardNodes assign() {
    find_roots();
    claim_skeletons([](const Node& holder) { return is_root(holder.type); });
    claim_skeletons([](const Node& holder) { return holder.type == kAgeInfo && holder.home != 0; });
    settle_stray_infos();
    fix_shared_parts();
    graph_.break_cycles(notify_);
    adopt_the_rest();
    flag_mail_and_books();
    return shard_;
  }

 private:
  void find_roots() {
    for (Node& node : graph_.nodes()) {
      if (is_root(node.type)) node.home = node.id;
      if (node.type == kSystem && shard_.system != 0) {
        notify_({dirtsand::odd::kNode,
                 fmt::format("{} is a second System node; {} is used", node.id, shard_.system)});
      } else if (node.type == kSystem) {
        shard_.system = node.id;
      }
      if (shard_.all_players == 0 && node.type == kPlayerList &&
          node.detail == folder::kAllPlayers) {
        shard_.all_players = node.id;
      }
    }
    Node* list = graph_.find(shard_.all_players);
    if (list == nullptr) return;
    list->home = shard_.system != 0 ? shard_.system : list->id;
    const auto entries = graph_.refs_of(*list);
    for (Ref& ref : entries) ref.dropped = true;
    if (entries.empty()) return;
    notify_({dirtsand::odd::kAllPlayers,
             fmt::format("{} references from node {} are left out", entries.size(), list->id)});
  }

  // Anyone could link anything under DIRTSAND, so the oldest reference decides.
  void claim_skeletons(bool (*holds)(const Node&)) {
    std::vector<Ref*> refs;
    for (Ref& ref : graph_.refs()) {
      if (holds(graph_.parent(ref)) && graph_.child(ref).home == 0) refs.push_back(&ref);
    }
    std::ranges::stable_sort(refs, {}, &Ref::row);
    for (Ref* ref : refs) {
      Node& holder = graph_.parent(*ref);
      Node& child = graph_.child(*ref);
      const Part* part = std::ranges::find_if(kSkeleton, [&](const Part& each) {
        return each.holder == holder.type && is_a(child, each.type, each.purpose);
      });
      if (part == std::end(kSkeleton) || child.home != 0) continue;
      const std::uint32_t bit = 1U << (part - kSkeleton);
      const std::uint32_t claimed = is_info(child.type) ? child.detail : child.creator;
      if ((holder.skeleton & bit) != 0 || (claimed != holder.home && names_root(claimed))) continue;
      holder.skeleton |= bit;
      child.home = holder.home;
      ref->fixed = true;
    }
  }

  // Gives a home to infos outside any skeleton, such as a deleted player's, so that holding a
  // reference to one gives no rights.
  void settle_stray_infos() {
    for (Node& node : graph_.nodes()) {
      if (!is_info(node.type) || node.home != 0) continue;
      node.home = node.type == kPlayerInfo && is_player(node.detail) ? node.detail : node.id;
    }
  }

  // Fixes the references to the System node in every tree, and to the bookshelf in Relto.
  void fix_shared_parts() {
    for (Ref& ref : graph_.refs()) {
      const Node& above = graph_.parent(ref);
      const Node& below = graph_.child(ref);
      if (above.type != kPlayer && above.type != kAge) continue;
      const bool is_shelf = below.home != 0 && is_a(below, kAgeList, folder::kOwnedAges);
      if (below.id == shard_.system || (above.type == kAge && is_shelf)) ref.fixed = true;
    }
  }

  void adopt_the_rest() {
    const auto is_newer = [](const Ref* a, const Ref* b) {
      return a->row != b->row ? a->row > b->row : a > b;
    };
    std::priority_queue<Ref*, std::vector<Ref*>, decltype(is_newer)> waiting;
    const auto offer_children = [&](const Node& node) {
      for (Ref& ref : graph_.refs_of(node)) {
        if (!ref.dropped && graph_.child(ref).home == 0) waiting.push(&ref);
      }
    };
    for (const Node& node : graph_.nodes())
      if (node.home != 0) offer_children(node);
    while (!waiting.empty()) {
      const Ref& ref = *waiting.top();
      waiting.pop();
      if (graph_.child(ref).home != 0) continue;
      adopt(ref);
      offer_children(graph_.child(ref));
    }
    for (Node& node : graph_.nodes()) {
      if (node.home == 0 && is_player(node.creator)) node.maker = node.creator;
    }
  }

  void adopt(const Ref& ref) {
    const Node& above = graph_.parent(ref);
    Node& node = graph_.child(ref);
    const std::uint32_t realm = graph_.find(above.home)->type;
    std::uint32_t author = 0;
    if (realm == kPlayer || realm == kAge) {
      // The owner of a reference is the sender of mail, and who put something into an age.
      if ((realm == kAge || is_inbox(above)) && is_player(ref.owner)) author = ref.owner;
      if (is_player(node.creator)) author = node.creator;
    }
    node.home = realm == kPlayer && author != 0 ? author : above.home;
    // The maker is never 0, which would make the node one that the server built.
    node.maker = author != 0 ? author : node.home;
  }

  void flag_mail_and_books() {
    for (const Ref& ref : graph_.refs()) {
      if (ref.dropped) continue;
      const Node& above = graph_.parent(ref);
      Node& node = graph_.child(ref);
      if (above.type == kAgeLink) node.has_book = true;
      if (is_inbox(above) && is_one_of(node.type, {kNote, kImage, kMarkerGame}) &&
          is_player(node.home) && graph_.refs_of(node).empty()) {
        node.mailed = true;
      }
    }
  }

  bool is_inbox(const Node& node) {
    return node.maker == 0 && is_a(node, kFolder, folder::kInbox) && is_player(node.home);
  }
  bool is_player(std::uint32_t id) { return id != 0 && graph_.find(id, kPlayer) != nullptr; }
  bool names_root(std::uint32_t id) {
    const Node* node = id != 0 ? graph_.find(id) : nullptr;
    return node != nullptr && is_root(node->type);
  }

  VaultGraph& graph_;
  const dirtsand::Notify& notify_;
  ShardNodes shard_;
};

}  // namespace

ShardNodes assign_homes(VaultGraph& graph, const dirtsand::Notify& notify) {
  return Homes(graph, notify).assign();
}

Node* skeleton_child(VaultGraph& graph, const Node& holder, std::uint32_t type, int purpose) {
  for (const Ref& ref : graph.refs_of(holder)) {
    Node& child = graph.child(ref);
    if (ref.fixed && child.home == holder.home && is_a(child, type, purpose)) return &child;
  }
  return nullptr;
}

}  // namespace lattice::migrate
