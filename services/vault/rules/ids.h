#pragma once

#include <fmt/format.h>

#include <cstdint>

#include "base/ids.h"

// The rules use typed ids, and convert them where they read or write a Protocol Buffers message.
namespace lattice::vault {

using SessionId = std::uint64_t;

// A player's KI number is also the id of its Player node.
inline NodeId node_of(PlayerId player) { return NodeId(player.value()); }

}  // namespace lattice::vault

template <class Tag>
struct fmt::formatter<lattice::Id<Tag>> : formatter<std::uint32_t> {
  auto format(lattice::Id<Tag> id, auto& context) const {
    return formatter<std::uint32_t>::format(id.value(), context);
  }
};
