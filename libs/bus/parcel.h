#pragma once

#include <string>
#include <string_view>

#include "proto/stream.pb.h"

// One ZeroMQ message carries many envelopes, since each one wakes a thread at both ends. Each
// envelope follows its topic, a NUL, and its size in 4 bytes.
namespace lattice::bus {

void add_to_parcel(std::string& parcel, std::string_view topic, const pb::Envelope& envelope);

// Moves `parcel` past its first envelope. False if that is unreadable.
bool take_from_parcel(std::string_view& parcel, pb::Envelope& envelope);

}  // namespace lattice::bus
