#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "proto/stream.pb.h"

// A parcel is one ZeroMQ message with many envelopes, since every message wakes a thread at both
// ends. Each envelope follows its topic, a NUL, and its size in 4 bytes.
namespace lattice::bus {

// The version of the bus that this build speaks. An envelope that needs a later one counts as
// unreadable. So it is not acknowledged, and its stream holds it until this service has been
// upgraded too.
inline constexpr std::uint32_t kProtocol = 2;
// The version that the rows of a move need, so that none reaches a worker that lacks the rules of
// its log.
inline constexpr std::uint32_t kProtocolOfRows = 2;

void add_to_parcel(std::string& parcel, std::string_view topic, const pb::Envelope& envelope);

// Moves `parcel` past its first envelope, and returns whether that was readable. One of a later
// protocol costs only itself. If its very size is unreadable, the rest of the parcel goes with it.
bool take_from_parcel(std::string_view& parcel, pb::Envelope& envelope);

}  // namespace lattice::bus
