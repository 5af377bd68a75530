#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <vector>

#include "proto/auth.pb.h"
#include "store/journal/rows.h"

namespace lattice::vault {

using SessionId = std::uint64_t;

// No walk follows more references than this.
inline constexpr std::size_t kMaxTreeRefs = 50'000;

struct Tree {
  // The references in breadth-first order.
  std::vector<pb::auth::Ref> refs;
  // Set if the walk stopped at kMaxTreeRefs.
  bool cut = false;
};

Tree walk_tree(const journal::Rows& rows, std::uint32_t root);

// An index of the sessions to notify when a node changes: those that watch a tree with that node.
// It must be told of each reference straight after that one is added to the tables or removed.
class Watchers {
 public:
  void watch(const journal::Rows& rows, std::uint32_t root, SessionId session);
  void unwatch(std::uint32_t root, SessionId session);

  void ref_added(const journal::Rows& rows, std::uint32_t parent, std::uint32_t child);
  void ref_removed(const journal::Rows& rows, std::uint32_t parent, std::uint32_t child);

  std::set<SessionId> of(std::uint32_t node) const;

 private:
  struct Watched {
    std::set<SessionId> sessions;
    // For each node, how many of its parents are in this tree.
    std::map<std::uint32_t, std::uint32_t> parents;
    std::size_t refs = 0;
    bool cut = false;
  };

  void load(const journal::Rows& rows, std::uint32_t root);
  void clear(std::uint32_t root);
  // These count one parent more or less, and return whether the node entered or left the tree.
  bool count_in(std::uint32_t root, std::uint32_t node);
  bool count_out(std::uint32_t root, std::uint32_t node);
  std::vector<std::uint32_t> roots_of(std::uint32_t node) const;
  void recount(const journal::Rows& rows, std::uint32_t parent, std::uint32_t child, bool added);

  std::map<std::uint32_t, Watched> trees_;
  // Pairs of a node and a watched root that holds it.
  std::set<std::pair<std::uint32_t, std::uint32_t>> holders_;
};

}  // namespace lattice::vault
