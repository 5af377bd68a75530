#pragma once

#include <algorithm>
#include <map>
#include <set>
#include <vector>

#include "proto/auth.pb.h"
#include "store/journal/rows.h"
#include "vault/rules/ids.h"

namespace lattice::vault {

// No walk follows more references than this.
inline constexpr std::size_t kMaxTreeRefs = 50'000;

struct Tree {
  // The references in breadth-first order.
  std::vector<pb::auth::Ref> refs;
  // Set if the walk stopped at kMaxTreeRefs.
  bool cut = false;

  bool has_below(NodeId node) const {
    return std::ranges::count(refs, node.value(), &pb::auth::Ref::child) != 0;
  }
};

Tree walk_tree(const journal::Rows& rows, NodeId root);

// An index of the sessions to notify when a node changes: those that watch a tree with that node.
// It must be told of each reference straight after that one is added to the tables or removed.
class Watchers {
 public:
  void watch(const journal::Rows& rows, NodeId root, SessionId session);
  void unwatch(NodeId root, SessionId session);

  void ref_changed(const journal::Rows& rows, NodeId parent, NodeId child, bool added);

  std::set<SessionId> of(NodeId node) const;

 private:
  struct Watched {
    std::set<SessionId> sessions;
    // For each node, how many of its parents are in this tree.
    std::map<NodeId, std::uint32_t> parents;
    std::size_t refs = 0;
    bool cut = false;
  };

  void load(const journal::Rows& rows, NodeId root);
  void clear(NodeId root);
  // These count one parent more or less, and return whether the node entered or left the tree.
  bool count_in(NodeId root, NodeId node);
  bool count_out(NodeId root, NodeId node);
  std::vector<NodeId> roots_of(NodeId node) const;

  std::map<NodeId, Watched> trees_;
  // Pairs of a node and a watched root that holds it.
  std::set<std::pair<NodeId, NodeId>> holders_;
};

}  // namespace lattice::vault
