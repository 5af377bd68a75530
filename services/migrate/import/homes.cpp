#include "migrate/import/homes.h"

#include <fmt/core.h>

#include <algorithm>
#include <queue>

#include "vault/rules/kinds.h"

namespace lattice::vault {
namespace {

using namespace node_type;
using Node = Forest::Node;
using Ref = Forest::Ref;

struct Part {
  std::uint32_t holder;
  std::uint32_t type;
  int purpose = 0;
};

// The nodes that both servers build for each tree. Node::frame has a bit for each.
constexpr Part kFrame[] = {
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
static_assert(std::size(kFrame) <= 32);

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
  Homes(Forest& forest, const dirtsand::Notify& notify) : forest_(forest), notify_(notify) {}

  ShardNodes assign() {
    find_roots();
    claim_frames([](const Node& holder) { return is_root(holder.type); });
    claim_frames([](const Node& holder) { return holder.type == kAgeInfo && holder.home != 0; });
    settle_stray_infos();
    fix_shared_parts();
    forest_.break_cycles(notify_);
    adopt_the_rest();
    mark_mail_and_books();
    return shard_;
  }

 private:
  void find_roots() {
    for (Node& node : forest_.nodes()) {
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
    Node* list = forest_.find(shard_.all_players);
    if (list == nullptr) return;
    list->home = shard_.system != 0 ? shard_.system : list->id;
    const auto entries = forest_.refs_of(*list);
    for (Ref& ref : entries) ref.dropped = true;
    if (entries.empty()) return;
    notify_({dirtsand::odd::kAllPlayers,
             fmt::format("{} references from node {} are left out", entries.size(), list->id)});
  }

  // Anyone could link anything under DIRTSAND, so the oldest reference decides.
  void claim_frames(bool (*holds)(const Node&)) {
    std::vector<Ref*> refs;
    for (Ref& ref : forest_.refs()) {
      if (holds(forest_.parent(ref)) && forest_.child(ref).home == 0) refs.push_back(&ref);
    }
    std::ranges::stable_sort(refs, {}, &Ref::row);
    for (Ref* ref : refs) {
      Node& holder = forest_.parent(*ref);
      Node& child = forest_.child(*ref);
      const Part* part = std::ranges::find_if(kFrame, [&](const Part& each) {
        return each.holder == holder.type && is_a(child, each.type, each.purpose);
      });
      if (part == std::end(kFrame) || child.home != 0) continue;
      const std::uint32_t bit = 1U << (part - kFrame);
      const std::uint32_t claimed = is_info(child.type) ? child.detail : child.creator;
      if ((holder.frame & bit) != 0 || (claimed != holder.home && names_root(claimed))) continue;
      holder.frame |= bit;
      child.home = holder.home;
      ref->fixed = true;
    }
  }

  // Gives a home to infos outside any skeleton, such as a deleted player's, so that holding a
  // reference to one gives no rights.
  void settle_stray_infos() {
    for (Node& node : forest_.nodes()) {
      if (!is_info(node.type) || node.home != 0) continue;
      node.home = node.type == kPlayerInfo && is_player(node.detail) ? node.detail : node.id;
    }
  }

  // Fixes the references to the System node in every tree, and to the bookshelf in Relto.
  void fix_shared_parts() {
    for (Ref& ref : forest_.refs()) {
      const Node& above = forest_.parent(ref);
      const Node& below = forest_.child(ref);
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
      for (Ref& ref : forest_.refs_of(node)) {
        if (!ref.dropped && forest_.child(ref).home == 0) waiting.push(&ref);
      }
    };
    for (const Node& node : forest_.nodes()) {
      if (node.home != 0) offer_children(node);
    }
    while (!waiting.empty()) {
      const Ref& ref = *waiting.top();
      waiting.pop();
      if (forest_.child(ref).home != 0) continue;
      adopt(ref);
      offer_children(forest_.child(ref));
    }
    for (Node& node : forest_.nodes()) {
      if (node.home == 0 && is_player(node.creator)) node.maker = node.creator;
    }
  }

  void adopt(const Ref& ref) {
    const Node& above = forest_.parent(ref);
    Node& node = forest_.child(ref);
    const std::uint32_t realm = forest_.find(above.home)->type;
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

  void mark_mail_and_books() {
    for (const Ref& ref : forest_.refs()) {
      if (ref.dropped) continue;
      const Node& above = forest_.parent(ref);
      Node& node = forest_.child(ref);
      if (above.type == kAgeLink) node.has_book = true;
      if (is_inbox(above) && is_one_of(node.type, {kNote, kImage, kMarkerGame}) &&
          is_player(node.home) && forest_.refs_of(node).empty()) {
        node.mailed = true;
      }
    }
  }

  bool is_inbox(const Node& node) {
    return node.maker == 0 && is_a(node, kFolder, folder::kInbox) && is_player(node.home);
  }
  bool is_player(std::uint32_t id) { return id != 0 && forest_.find(id, kPlayer) != nullptr; }
  bool names_root(std::uint32_t id) {
    const Node* node = id != 0 ? forest_.find(id) : nullptr;
    return node != nullptr && is_root(node->type);
  }

  Forest& forest_;
  const dirtsand::Notify& notify_;
  ShardNodes shard_;
};

}  // namespace

ShardNodes assign_homes(Forest& forest, const dirtsand::Notify& notify) {
  return Homes(forest, notify).assign();
}

Node* frame_child(Forest& forest, const Node& holder, std::uint32_t type, int purpose) {
  for (const Ref& ref : forest.refs_of(holder)) {
    Node& child = forest.child(ref);
    if (ref.fixed && child.home == holder.home && is_a(child, type, purpose)) return &child;
  }
  return nullptr;
}

}  // namespace lattice::vault
