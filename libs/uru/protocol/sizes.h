#pragma once

#include <cstddef>
#include <cstdint>

namespace lattice::pb {
class Node;
}

// How large the things that clients send may be. The sizes that clients declare bind nobody.
namespace lattice::protocol {

// Any message that does not carry the node of a client who is logged in.
inline constexpr std::size_t kMaxMessageBytes = (std::size_t{1} << 20) + 1024;

// A request with a node: the 4 MiB that DIRTSAND takes, and room for other fields.
inline constexpr std::size_t kMaxNodeRequestBytes = std::size_t{5} << 20;
// A node as it is fetched: what one request carries, and the server's own fields.
inline constexpr std::size_t kMaxNodeBytes = kMaxNodeRequestBytes + 1024;
// A client gets nodes above this size one at a time, so that its queue holds what it asks for.
inline constexpr std::size_t kLargeNodeBytes = std::size_t{1} << 20;

// The texts of an age, in UTF-16 units. InitAgeRequest has the same limits.
inline constexpr std::size_t kMaxTitleUnits = 259;
inline constexpr std::size_t kMaxDescriptionUnits = 16'384;

// The longest that the server expects an answer and the client's next message to take to cross on
// the line: a round trip of 300 ms, and some frames. The rules use it, so changing it needs a rules
// version.
inline constexpr std::uint64_t kLongestRoundTripUs = 400'000;

// Whether the reply that carries `node` has more than so many bytes.
bool exceeds(const pb::Node& node, std::size_t limit);

}  // namespace lattice::protocol
