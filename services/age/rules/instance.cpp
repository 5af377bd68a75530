#include "age/rules/instance.h"

#include "age/rules/objects.h"

namespace lattice::age {

Instance::Instance(CatalogSource catalogs, const pb::AgeSnapshot& snapshot)
    : catalogs_(std::move(catalogs)),
      age_(snapshot.age()),
      has_vault_(snapshot.has_vault()),
      owner_(snapshot.owner()),
      games_(snapshot.games()) {
  for (const games::Game& game : snapshot.games()) {
    games::check_stored(game).within("a game in the snapshot is damaged").or_throw();
  }
  set_up(snapshot.setup()).within("a snapshot cannot be used").or_throw();
  age_state_ = snapshot.age_state();
  for (const Member& member : snapshot.members()) members_.add(member);
  for (const auto& one : snapshot.clones()) clones_.push_back({object_from(one.object()), one});
  for (const ObjectState& state : snapshot.states()) states_.put(state);
  for (const auto& lock : snapshot.locks()) {
    locks_.emplace(object_from(lock.object()), lock.holder());
  }
}

pb::AgeSnapshot Instance::snapshot() const {
  pb::AgeSnapshot snapshot;
  snapshot.set_age(age_);
  snapshot.set_has_vault(has_vault_);
  snapshot.set_owner(owner_.value());
  *snapshot.mutable_setup() = setup_;
  *snapshot.mutable_age_state() = age_state_;
  for (const Member* member : members_.by_arrival()) *snapshot.add_members() = *member;
  for (const Clone& clone : clones_) *snapshot.add_clones() = clone.stored;
  states_.save(snapshot);
  *snapshot.mutable_games() = games_.games();
  for (const auto& [object, holder] : locks_) {
    pb::AgeSnapshot::Lock* lock = snapshot.add_locks();
    lock->set_object(wire::encode(object));
    lock->set_holder(holder.value());
  }
  return snapshot;
}

Member* Instance::sender_of(const pb::AgeEvent& event) {
  return members_.find(event.source().gateway(), ConnectionId(event.input().connection()));
}

Status Instance::apply(const pb::AgeEvent& event, Effects& effects) {
  FanOut out(members_, event.time_us(), effects);
  switch (event.body_case()) {
    case pb::AgeEvent::kInput: return on_input(event, out);
    case pb::AgeEvent::kVaultMessage: on_vault_message(event.vault_message(), out); break;
    case pb::AgeEvent::kSetup:
      if (Status status = set_up(event.setup()); !status.ok()) return status;
      take_waiting_saves(out);
      members_.for_each([&](Member& sender) { release_withheld(sender, out); });
      break;
    case pb::AgeEvent::kGatewayLost: lose_gateway(event.gateway_lost().gateway(), out); break;
    case pb::AgeEvent::kIdle: go_idle(); break;
    case pb::AgeEvent::kRestore: apply_rollback(event.restore(), out); break;
    case pb::AgeEvent::kSkipped: break;
    case pb::AgeEvent::kGameTimer:
      run_games(out, [&](games::Step& step) { games_.expire(event.game_timer().game(), step); });
      break;
    case pb::AgeEvent::BODY_NOT_SET: return Status::unsupported("an event of an unknown kind");
  }
  return {};
}

Status Instance::on_input(const pb::AgeEvent& event, FanOut& out) {
  const pb::AgeInput& input = event.input();
  Member* sender = sender_of(event);
  if (sender == nullptr) {
    // Any other input was already under way when its connection stopped being a member.
    if (!input.has_join()) return {};
    if (members_.size() == 0) take_pinned_saves(out);
    join(event.source().gateway(), input, out);
    return {};
  }
  switch (input.body_case()) {
    case pb::AgeInput::kRelay:
      return relay(*sender, input, out)
          .within(input.relay().directed() ? "plNetMsgGameMessageDirected" : "plNetMsgGameMessage");
    case pb::AgeInput::kState:
      return set_state(*sender, input, out)
          .within(input.state().broadcast() ? "plNetMsgSDLStateBCast" : "plNetMsgSDLState");
    case pb::AgeInput::kClone: return load_clone(*sender, input, out).within("plNetMsgLoadClone");
    case pb::AgeInput::kGame: return play(*sender, event, out).within("GameMgrMsg");
    case pb::AgeInput::kLock: lock(*sender, input.lock(), out); break;
    case pb::AgeInput::kLeave: leave(*sender, out); break;
    case pb::AgeInput::kVoice: relay_voice(*sender, input, out); break;
    case pb::AgeInput::kListeners: relay_listeners(*sender, input, out); break;
    case pb::AgeInput::kMembersRequest: list_members(*sender, out); break;
    case pb::AgeInput::kStateRequest:
      send_initial_state(*sender, input.state_request(), out);
      break;
    case pb::AgeInput::kRegions: set_regions(*sender, input.regions(), out); break;
    case pb::AgeInput::kObjectStateRequest: {
      const plasma::Uoid named = object_from(input.object_state_request().object());
      const auto is_named = [&](const plasma::Uoid& object) { return object == named; };
      send_states(*sender, is_named, /*initial=*/false, out);
      break;
    }
    case pb::AgeInput::kPaging:
    case pb::AgeInput::kPlayerPage:
    case pb::AgeInput::kSharedStateRequest:
    case pb::AgeInput::kUpdateFilter: break;
    case pb::AgeInput::kJoin: return Status::forbidden("the connection has joined already");
    case pb::AgeInput::BODY_NOT_SET: return Status::unsupported("an input of an unknown kind");
  }
  return {};
}

Status Instance::set_up(const pb::AgeSetup& setup) {
  const Result<RulesVersion> rules = rules_version(setup.rules_version());
  if (!rules.ok()) return rules.status();
  rules_ = *rules;
  if (setup.catalog() != setup_.catalog()) {
    auto next = catalogs_(setup.catalog());
    states_.convert(*catalog_, *next, orphans());
    age_state_.set_values(convert_blob(age_state_.values(), *catalog_, *next, orphans()));
    for (std::string& blob : *age_state_.mutable_waiting()) {
      blob = convert_blob(blob, *catalog_, *next, orphans());
    }
    // Version 1 of the rules left these as they were, until the next join replaced them.
    if (age_state_.has_shard_values() && rules_ >= RulesVersion::k2) {
      std::string& blob = *age_state_.mutable_shard_values()->mutable_values();
      blob = convert_blob(blob, *catalog_, *next, Orphan::kPin);
    }
    // The shard-wide values may have been cut down to fit the old descriptors, so take them again.
    if (age_state_.has_shard_values()) age_state_.mutable_shard_values()->clear_revision();
    catalog_ = std::move(next);
  }
  allowed_classes_ = {setup.allowed_classes().begin(), setup.allowed_classes().end()};
  std::vector<games::Game::Type> offered;
  for (int index = 0; index < setup.games_size(); ++index) offered.push_back(setup.games(index));
  games_.offer(std::move(offered));
  setup_ = setup;
  return {};
}

// Version 1 of the rules pinned nothing.
Orphan Instance::orphans() const {
  return rules_ < RulesVersion::k2 ? Orphan::kKeep : Orphan::kPin;
}

void Instance::go_idle() {
  states_.end_temporary([](const plasma::Uoid&, const ObjectState&) { return true; });
  if (has_vault_) return;
  states_ = {};
  age_state_.clear_values();
  age_state_.clear_waiting();
}

}  // namespace lattice::age
