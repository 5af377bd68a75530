#pragma once

#include <string_view>

#include "proto/inspect.pb.h"

// Events and states for a terminal. All text passes through printable().
namespace lattice::cli {

// Prints one line for the event, and one more for each message that it sent.
void print_entry(const pb::LogEntry& entry);
void print_changes(const google::protobuf::RepeatedPtrField<pb::Change>& changes,
                   std::uint32_t left_out = 0);
void print_state(const pb::InstanceState& state);
void print_state(const pb::VaultState& state);
// The members of a JSON object, one to a line.
void print_members(const pb::Json& object, std::string_view indent);

}  // namespace lattice::cli
