#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "base/status.h"
#include "proto/age.pb.h"

namespace lattice::gateway {

// Turns a client's plNetMessage into the body and header of `input`. Its payload is left as it
// is, for the worker to judge. A failure names the message and the field.
Status decode_input(std::uint32_t class_index, std::string_view bytes, pb::AgeInput& input);

// If `input` lists more receivers than a client can read, moves as many as it can into a copy.
std::optional<pb::AgeInput> split_off_receivers(pb::AgeInput& input);

}  // namespace lattice::gateway
