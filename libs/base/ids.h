#pragma once

#include <compare>
#include <cstdint>

namespace lattice {

// A number that cannot be passed where another kind of number is meant.
template <class Tag, class Rep = std::uint32_t>
class Id {
 public:
  constexpr Id() = default;
  constexpr explicit Id(Rep value) : value_(value) {}

  constexpr Rep value() const { return value_; }
  constexpr explicit operator bool() const { return value_ != 0; }
  constexpr auto operator<=>(const Id&) const = default;

 private:
  Rep value_{};
};

// The KI number, which is also the number of the player's root vault node.
using PlayerId = Id<struct PlayerTag>;
using NodeId = Id<struct NodeTag>;
// One TCP connection of one gateway process.
using ConnectionId = Id<struct ConnectionTag, std::uint64_t>;

}  // namespace lattice
