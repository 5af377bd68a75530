#include "age/rules/age_state.h"

#include <algorithm>

#include "age/rules/object_states.h"
#include "uru/sdl/merge.h"
#include "uru/sdl/text.h"

namespace lattice::age {
namespace {

sdl::Record layer(const std::string& blob, const sdl::Descriptor& age,
                  const sdl::Catalog& catalog) {
  sdl::Record record = newest_record(blob, age, catalog);
  sdl::drop_placeholders(record);
  return record;
}

void keep_waiting(AgeState& state, std::string blob) {
  std::size_t bytes = blob.size();
  for (const std::string& earlier : state.waiting()) bytes += earlier.size();
  if (bytes <= kMaxWaitingBytes) state.add_waiting(std::move(blob));
}

// A change must also win over the waiting blobs when they are merged later, so it is queued behind
// them. Consecutive changes share one blob.
void keep_behind_waiting(AgeState& state, const sdl::Record& change, const sdl::Catalog& catalog,
                         plasma::UnifiedTime now) {
  auto run = sdl::decode(*state.waiting().rbegin(), catalog);
  if (run.ok() && sdl::merge(*run, change, now).ok()) {
    *state.mutable_waiting()->rbegin() = sdl::encode(*run);
  } else if (sdl::Record first(*change.descriptor); sdl::merge(first, change, now).ok()) {
    keep_waiting(state, sdl::encode(first));
  }
}

}  // namespace

Status merge_age_state(AgeState& state, const sdl::Record& change, const sdl::Descriptor& age,
                       const sdl::Catalog& catalog, plasma::UnifiedTime now) {
  sdl::Record own = layer(state.values(), age, catalog);
  if (Status status = sdl::merge(own, change, now); !status.ok()) return status;
  if (!state.values().empty() && !sdl::decode(state.values(), catalog).ok()) {
    // The unreadable values are older than any waiting blob, so they go first.
    state.add_waiting(state.values());
    auto& waiting = *state.mutable_waiting();
    std::rotate(waiting.begin(), waiting.end() - 1, waiting.end());
  }
  state.set_values(sdl::encode(own));
  if (!state.waiting().empty()) keep_behind_waiting(state, change, catalog, now);
  return {};
}

bool merge_save(AgeState& state, const std::string& blob, const std::string& age,
                const sdl::Catalog& catalog, plasma::UnifiedTime now) {
  const sdl::Descriptor* descriptor = catalog.latest(age);
  auto change = sdl::decode(blob, catalog);
  if (descriptor == nullptr || !change.ok()) {
    keep_waiting(state, blob);
    return false;
  }
  sdl::drop_placeholders(*change);
  return merge_age_state(state, *change, *descriptor, catalog, now).ok();
}

void unset_age_state(AgeState& state, const google::protobuf::RepeatedPtrField<std::string>& names,
                     const sdl::Catalog& catalog) {
  const auto unset_in = [&](std::string& blob) {
    auto record = sdl::decode(blob, catalog);
    if (!record.ok()) return;
    for (const std::string& name : names) {
      if (sdl::unset(*record, name).ok()) blob = sdl::encode(*record);
    }
  };
  unset_in(*state.mutable_values());
  for (std::string& blob : *state.mutable_waiting()) unset_in(blob);
}

bool take_shard_values(AgeState& state, const pb::ShardValues& values) {
  if (values.revision() <= state.shard_values().revision()) return false;
  *state.mutable_shard_values() = values;
  return true;
}

std::string visible_age_state(const AgeState& state, const std::string& age,
                              const sdl::Catalog& catalog) {
  const sdl::Descriptor* descriptor = catalog.latest(age);
  if (descriptor == nullptr) return "";
  sdl::Record seen = sdl::defaults(*descriptor);
  const sdl::Record own = layer(state.values(), *descriptor, catalog);
  const sdl::Record shard = layer(state.shard_values().values(), *descriptor, catalog);
  // If the layers are too large together, the instance's own values matter most.
  const bool fits = sdl::overlay(seen, shard).ok() && sdl::overlay(seen, own).ok();
  return sdl::encode(fits ? seen : own);
}

}  // namespace lattice::age
