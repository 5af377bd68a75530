#pragma once

#include <string>

#include "proto/age.pb.h"
#include "uru/plasma/types.h"
#include "uru/sdl/catalog.h"
#include "uru/sdl/record.h"

// The state of the age itself: the instance's own values, over the shard-wide ones, over the
// defaults. It changes seldom, so it is kept as blobs.
namespace lattice::age {

using AgeState = pb::AgeSnapshot::AgeState;

// The name of the object through which clients read and change the age's state.
inline constexpr std::string_view kHookName = "AgeSDLHook";

// Bounds AgeState::waiting. What does not fit is not kept for later.
inline constexpr std::size_t kMaxWaitingBytes = 1 << 20;

// Adds a change to the instance's own values. A failure changes nothing.
Status merge_age_state(AgeState& state, const sdl::Record& change, const sdl::Descriptor& age,
                       const sdl::Catalog& catalog, plasma::UnifiedTime now);

// Merges a blob from the vault, and returns whether it did. The vault may have newer descriptors
// than `catalog`, so an unreadable blob is kept in `waiting`.
bool merge_save(AgeState& state, const std::string& blob, const std::string& age,
                const sdl::Catalog& catalog, plasma::UnifiedTime now);

// Takes variables out of the instance's own values, ignoring names that the descriptor lacks.
void unset_age_state(AgeState& state, const google::protobuf::RepeatedPtrField<std::string>& names,
                     const sdl::Catalog& catalog);

// Stores `values` if they are newer than the shard-wide ones in `state`, and says whether it did.
bool take_shard_values(AgeState& state, const pb::ShardValues& values);

// The three layers as one blob, which is what clients get. Empty if `age` has no descriptor.
std::string visible_age_state(const AgeState& state, const std::string& age,
                              const sdl::Catalog& catalog);

}  // namespace lattice::age
