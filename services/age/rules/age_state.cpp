#include "age/rules/age_state.h"

#include "age/rules/object_states.h"
#include "sdl/merge.h"

namespace lattice::age {
namespace {

sdl::Record layer(const std::string& blob, const sdl::Descriptor& age,
                  const sdl::Catalog& catalog) {
  sdl::Record record = newest_record(blob, age, catalog);
  sdl::drop_placeholders(record);
  return record;
}

}  // namespace

Status merge_age_state(AgeState& state, const sdl::Record& change, const sdl::Descriptor& age,
                       const sdl::Catalog& catalog, plasma::UnifiedTime now) {
  sdl::Record own = layer(state.values(), age, catalog);
  if (Status status = sdl::merge(own, change, now); !status.ok()) return status;
  state.set_values(sdl::encode(own));
  return {};
}

bool take_shard_values(AgeState& state, const pb::ShardValues& values) {
  if (values.revision() <= state.shard_values().revision()) return false;
  *state.mutable_shard_values() = values;
  return true;
}

std::string visible_age_state(const AgeState& state, const sdl::Descriptor& age,
                              const sdl::Catalog& catalog) {
  sdl::Record seen = sdl::defaults(age);
  const sdl::Record own = layer(state.values(), age, catalog);
  // If the layers are too large together, the instance's own values matter most.
  const bool fits = sdl::overlay(seen, layer(state.shard_values().values(), age, catalog)).ok() &&
                    sdl::overlay(seen, own).ok();
  return sdl::encode(fits ? seen : own);
}

}  // namespace lattice::age
