#pragma once

#include <cstddef>
#include <cstdint>

namespace lattice::pb {
class Node;
}

// Limits on what clients send. Clients do not keep to the sizes that they declare.
namespace lattice::protocol {

// The limit of every message but a logged-in client's request that carries a node.
inline constexpr std::size_t kMaxMessageBytes = (std::size_t{1} << 20) + 1024;

// The limit of a request with a node: the 4 MiB that DIRTSAND takes, and room for other fields.
inline constexpr std::size_t kMaxNodeRequestBytes = std::size_t{5} << 20;
// The limit of a fetched node: what one request carries, and the server's own fields.
inline constexpr std::size_t kMaxNodeBytes = kMaxNodeRequestBytes + 1024;
// A client gets nodes above this size one at a time, so that its queue holds what it asks for.
inline constexpr std::size_t kLargeNodeBytes = std::size_t{1} << 20;

// The limits of an age's texts, in UTF-16 units. InitAgeRequest has the same ones.
inline constexpr std::size_t kMaxTitleUnits = 259;
inline constexpr std::size_t kMaxDescriptionUnits = 16'384;

// The longest that the server expects an answer and the client's next message to take to cross on
// the line: a round trip of 300 ms, and some frames. The rules use it, so changing it needs a rules
// version.
inline constexpr std::uint64_t kLongestRoundTripUs = 400'000;

// Whether the reply that carries `node` has more than `limit` bytes.
bool exceeds(const pb::Node& node, std::size_t limit);

}  // namespace lattice::protocol
