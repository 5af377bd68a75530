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

// Of the object that holds it.
inline constexpr std::string_view kHookName = "AgeSDLHook";

// Bounds AgeState::waiting. What does not fit is not kept for later.
inline constexpr std::size_t kMaxWaitingBytes = 1 << 20;

// Adds a change to the instance's own values. A failure changes nothing.
Status merge_age_state(AgeState& state, const sdl::Record& change, const sdl::Descriptor& age,
                       const sdl::Catalog& catalog, plasma::UnifiedTime now);

// The same for a blob from the vault, which may have newer descriptors than `catalog`: what cannot
// be read waits. Returns whether it was merged.
bool merge_save(AgeState& state, const std::string& blob, const std::string& age,
                const sdl::Catalog& catalog, plasma::UnifiedTime now);

// Takes variables out of the instance's own values. A name that the descriptor lacks is passed
// over.
void unset_age_state(AgeState& state, const google::protobuf::RepeatedPtrField<std::string>& names,
                     const sdl::Catalog& catalog);

// Returns whether `values` were newer than those held.
bool take_shard_values(AgeState& state, const pb::ShardValues& values);

// The three layers as one blob, which is what clients get. Empty if `age` has no descriptor.
std::string visible_age_state(const AgeState& state, const std::string& age,
                              const sdl::Catalog& catalog);

}  // namespace lattice::age
