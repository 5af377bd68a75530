#pragma once

#include <cstdint>
#include <vector>

#include "proto/auth.pb.h"

// The client walks a tree by recursion, along every path. A hundred references that fork and
// join again would keep it busy for ever, at each login of whoever holds them.
namespace lattice::vault {

inline constexpr std::size_t kMaxTreeDepth = 32;
inline constexpr std::uint64_t kMaxTreePaths = 1'000'000;

// `refs` are as walk_tree() gives them. If they exceed either bound, this drops what lies too
// deep, leaves each node that has children only its nearest parent, and returns true.
bool prune_if_unwalkable(std::vector<pb::auth::Ref>& refs);

}  // namespace lattice::vault
