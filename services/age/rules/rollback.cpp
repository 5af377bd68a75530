// The instance's part of a rollback. The host replays the log up to the chosen offset, gets the
// event from rollback_to(), and logs it. apply_rollback() then applies it, in replays too.

#include "age/rules/instance.h"
#include "age/rules/objects.h"

namespace lattice::age {
namespace {

// Clones' and avatars' states come and go with players, so a rollback leaves them alone.
bool is_part_of_the_age(const plasma::Uoid& object, const ObjectState& state) {
  return !object.is_clone() && state.avatar_of() == 0;
}

}  // namespace

pb::AgeEvent::Restore Instance::rollback_to(const Instance& past) const {
  const auto current = [&](const std::string& blob) {
    return past.catalog_ == catalog_ ? blob
                                     : convert_blob(blob, *past.catalog_, *catalog_, orphans());
  };
  pb::AgeEvent::Restore rollback;
  rollback.set_values(current(past.age_state_.values()));
  for (const std::string& blob : past.age_state_.waiting()) rollback.add_waiting(current(blob));
  pb::AgeSnapshot held;
  past.states_.save(held);
  for (ObjectState& state : *held.mutable_states()) {
    if (!is_part_of_the_age(object_from(state.object()), state)) continue;
    state.set_blob(current(state.blob()));
    state.set_lasting_blob(current(state.lasting_blob()));
    *rollback.add_states() = std::move(state);
  }
  return rollback;
}

void Instance::apply_rollback(const pb::AgeEvent::Restore& past, FanOut& out) {
  // The vault forgets its request once it is acknowledged, so even a refusal must be synced.
  out.effects().lasting = true;
  if (!past.refusal().empty()) return;
  const ObjectStates replaced = states_;
  states_.erase_if(is_part_of_the_age);
  for (const ObjectState& state : past.states()) states_.put(state);
  states_.for_each(*catalog_, [&](const plasma::Uoid& object, const ObjectState& state) {
    const ObjectState* before = replaced.find(object, state.descriptor_name());
    if (before != nullptr && before->blob() == state.blob()) return;
    out.send(&Member::is_loaded, out.from_server(state_message(object, state)));
  });

  const std::string seen_before = seen_age_state();
  age_state_.set_values(past.values());
  age_state_.clear_waiting();
  for (const std::string& blob : past.waiting()) {
    merge_save(age_state_, blob, age_, *catalog_, out.now());
  }
  report_age_state(out);
  broadcast_age_state(out, seen_before);
}

}  // namespace lattice::age
