// The SDL state of objects and of the age: changes from clients and the vault, and who is told.

#include <fmt/core.h>

#include "age/rules/instance.h"
#include "age/rules/objects.h"
#include "base/assert.h"
#include "uru/plasma/server_messages.h"
#include "uru/protocol/sizes.h"
#include "uru/sdl/edits.h"
#include "uru/sdl/merge.h"

namespace lattice::age {
namespace {

// Whether the sender's change must be echoed to it: a broadcast may have crossed the change on the
// line, and put an old value back in its game. An echo can cross the next change too.
bool must_send_back(Member& sender, const sdl::Record& change, std::uint64_t now_us) {
  const auto is_recent = [&](std::uint64_t sent_us) {
    return sent_us != 0 && now_us < sent_us + protocol::kLongestRoundTripUs;
  };
  if (!is_recent(sender.sent_back_us())) sender.clear_sent_back();
  const std::set<std::uint32_t> earlier(sender.sent_back().begin(), sender.sent_back().end());
  std::set<std::uint32_t> variables;
  for (const sdl::Value& value : change.values) variables.insert(value.index);
  for (const sdl::Nested& nested : change.nested) {
    variables.insert(static_cast<std::uint32_t>(change.descriptor->simple.size() + nested.index));
  }
  const auto was_sent_back = [&](std::uint32_t variable) { return earlier.contains(variable); };
  if (!is_recent(sender.age_state_sent_us()) && std::ranges::none_of(variables, was_sent_back)) {
    return false;
  }
  variables.insert(earlier.begin(), earlier.end());
  sender.mutable_sent_back()->Assign(variables.begin(), variables.end());
  sender.set_sent_back_us(now_us);
  return true;
}

}  // namespace

Status Instance::set_state(Member& sender, const pb::AgeInput& input, FanOut& out) {
  const pb::AgeInput::State& request = input.state();
  const plasma::Uoid object = object_from(request.object());
  if (is_anothers_avatar(sender, object)) {
    return Status::forbidden("object: it is another player's avatar");
  }
  // An unloaded clone with another player's ID could be the avatar of someone yet to arrive.
  if (object.is_clone() && object.clone_player != sender.player() &&
      clone_with(object) == nullptr) {
    return Status::forbidden("object: it is another player's clone, and not loaded");
  }
  const auto blob = unpack(payload_from(request.payload()));
  if (!blob.ok()) return blob.status().within("stream");
  const auto change = sdl::decode_mended(*blob, *catalog_);
  if (!change.ok()) return change.status().within("stream");
  if (Status status = filter_creatables(sender, *change); !status.ok()) return status;

  if (is_age_state(object, *change)) return set_age_state(sender, input, object, *change, out);

  const bool lasting =
      request.persist() && !request.of_avatar() && !object.is_clone() && !change->is_volatile();
  const auto merged =
      states_.merge({object, *change, lasting, PlayerId(request.of_avatar() ? sender.player() : 0)},
                    *catalog_, out.now());
  if (!merged.ok()) return merged.status();
  out.effects().lasting = lasting;
  if (!request.broadcast()) return {};
  if (keeps_withheld(input.header())) {
    Withheld withheld;
    withheld.set_subject((*merged)->object() + (*merged)->descriptor_name());
    withheld.mutable_state()->set_object((*merged)->object());
    withheld.mutable_state()->set_descriptor_name((*merged)->descriptor_name());
    withhold(sender, input.header(), std::move(withheld), out);
  }
  if (out.effects().discarded) return {};
  // Send the whole record, because a client overwrites the object's state with what it gets.
  out.send(loaded_audience(sender, input.header()),
           out.from_member(sender, input.header(), state_message(object, **merged)));
  return {};
}

Status Instance::set_age_state(Member& sender, const pb::AgeInput& input, const plasma::Uoid& hook,
                               const sdl::Record& change, FanOut& out) {
  const sdl::Descriptor* age = catalog_->latest(age_);
  LATTICE_ASSERT(age != nullptr);
  Status status = merge_age_state(age_state_, change, *age, *catalog_, out.now());
  if (!status.ok()) return status;
  if (!age_hook()) age_state_.set_hook(wire::encode(hook));
  report_age_state(out);
  pb::NetHeader header = input.header();
  // In version 1 of the rules the report named nobody, and regions could hide the age's state.
  if (rules_ >= RulesVersion::k2) {
    if (out.effects().report) out.effects().report->set_player(sender.player());
    header.set_flags(header.flags() & ~plasma::NetHeader::kUseRelevanceRegions);
  }

  // Echo only the changed variables, since more of the sender's changes may be under way.
  if (sdl::Record own(*age);
      sdl::merge(own, change, out.now()).ok() && must_send_back(sender, own, out.time_us())) {
    out.send(sender, state_message(hook, sdl::encode(own)));
  }

  if (!input.state().broadcast()) return {};
  const MemberFilter receivers = loaded_audience(sender, header);
  note_age_state_sent(receivers, out);
  if (out.effects().discarded) return {};
  out.send(receivers, out.from_member(sender, header, state_message(hook, seen_age_state())));
  return {};
}

void Instance::note_age_state_sent(const MemberFilter& receivers, const FanOut& out) {
  // Version 1 of the rules never sent a change back to its sender.
  if (rules_ < RulesVersion::k2) return;
  members_.for_each([&](Member& member) {
    if (receivers(member)) member.set_age_state_sent_us(out.time_us());
  });
}

void Instance::send_initial_state(Member& asker, const pb::AgeInput::StateRequest& request,
                                  FanOut& out) {
  if (!asker.has_members()) list_members(asker, out);
  const std::set<std::uint32_t> rooms(request.rooms().begin(), request.rooms().end());
  // Clones lie in none of the age's rooms, so a first request gets them whichever it names.
  const bool first = !asker.is_loaded();
  std::uint32_t count = send_clones(asker, first ? std::set<std::uint32_t>() : rooms, out);
  const CloneId avatar = clone_of(object_from(asker.avatar()));
  const auto wanted = [&](const plasma::Uoid& object) {
    // The stored state of the asker's own avatar would put it back to where it was.
    if (object.is_clone() && clone_of(object) == avatar) return false;
    return rooms.empty() || rooms.contains(object.location.sequence) ||
           (first && object.is_clone());
  };
  count += send_states(asker, wanted, true, out);
  out.send(asker, plasma::net::InitialAgeStateSent{count});
  asker.set_is_loaded(true);
}

std::uint32_t Instance::send_states(const Member& asker,
                                    const std::function<bool(const plasma::Uoid&)>& wanted,
                                    bool initial, FanOut& out) const {
  std::uint32_t count = 0;
  if (out.effects().discarded) return count;
  // Takes the base class, because an answer to a request is no broadcast.
  const auto send = [&](plasma::net::SdlState message) {
    message.is_initial = initial;
    out.send(asker, std::move(message));
    ++count;
  };
  if (const auto hook = age_hook(); catalog_->latest(age_) != nullptr && hook && wanted(*hook)) {
    send(state_message(*hook, seen_age_state()));
  }
  states_.for_each(*catalog_, [&](const plasma::Uoid& object, const ObjectState& state) {
    const bool is_askers = initial && state.avatar_of() == asker.player();
    if (!is_askers && wanted(object)) send(state_message(object, state));
  });
  return count;
}

void Instance::on_vault_message(const pb::VaultMessage& message, FanOut& out) {
  // The vault forgets a message once it is acknowledged, so this event must be synced.
  out.effects().lasting = true;
  if (message.has_game()) {
    return run_games(out, [&](games::Step& step) { games_.take_answer(message.game(), step); });
  }
  if (message.has_promoted()) {
    return members_.for_each([&](Member& member) {
      if (member.player() == message.promoted().player()) member.set_admin(true);
    });
  }
  const std::string seen_before = members_.size() > 0 ? seen_age_state() : "";
  if (message.has_opened()) {
    run_games(out, [&](games::Step& step) { games_.give_up_waiting(step); });
    age_ = message.opened().age();
    has_vault_ = message.opened().has_vault();
    age_state_.set_saves_seen(message.opened().saves());
    if (message.opened().values().empty()) {
      if (!age_state_.values().empty()) report_age_state(out);
      return;
    }
    age_state_.set_values(message.opened().values());
    age_state_.clear_waiting();
  } else if (!message.saved().unset().empty() && rules_ >= RulesVersion::k2) {
    age_state_.set_saves_seen(message.saved().number());
    unset_age_state(age_state_, message.saved().unset(), *catalog_);
    report_age_state(out);
  } else if (message.has_saved()) {
    age_state_.set_saves_seen(message.saved().number());
    if (message.saved().replaces()) {
      age_state_.clear_values();
      age_state_.clear_waiting();
    }
    const int waiting = age_state_.waiting_size();
    const bool merged =
        merge_save(age_state_, message.saved().change(), age_, *catalog_, out.now());
    if (!merged && age_state_.waiting_size() == waiting) {
      out.effects().note = fmt::format(
          "a save of the age's SDL does not fit its values, or the {} bytes that may wait for a "
          "descriptor",
          kMaxWaitingBytes);
    }
    report_age_state(out);
    if (!merged) return;
  } else if (!take_shard_values(age_state_, message.shard_values())) {
    return;
  }
  broadcast_age_state(out, seen_before);
}

void Instance::take_waiting_saves(FanOut& out) {
  if (age_state_.waiting().empty()) return;
  for (const std::string& blob : std::exchange(*age_state_.mutable_waiting(), {})) {
    merge_save(age_state_, blob, age_, *catalog_, out.now());
  }
  report_age_state(out);
  broadcast_age_state(out);
}

void Instance::take_pinned_saves(FanOut& out) {
  if (auto values = sdl::unpin(age_state_.values(), *catalog_)) age_state_.set_values(*values);
  bool has_unpinned = false;
  for (std::string& blob : *age_state_.mutable_waiting()) {
    auto unpinned = sdl::unpin(blob, *catalog_);
    if (!unpinned) continue;
    blob = std::move(*unpinned);
    has_unpinned = true;
  }
  if (has_unpinned) take_waiting_saves(out);
}

void Instance::broadcast_age_state(FanOut& out, const std::string& seen_before) {
  const auto hook = age_hook();
  if (!hook || members_.size() == 0) return;
  std::string blob = seen_age_state();
  if (blob.empty()) return;
  if (const auto before = sdl::decode(seen_before, *catalog_); before.ok()) {
    auto seen = sdl::decode(blob, *catalog_);
    if (seen.ok()) sdl::zero_missing(*seen, *before);
    if (seen.ok()) blob = sdl::encode(*seen);
  }
  note_age_state_sent(&Member::is_loaded, out);
  out.send(&Member::is_loaded, out.from_server(state_message(*hook, blob)));
}

void Instance::report_age_state(FanOut& out) const {
  out.effects().lasting = true;
  // A report replaces the vault's blob, and so would erase the saves that still wait here.
  if (!has_vault_ || !age_state_.waiting().empty()) return;
  pb::InstanceReport& report = out.effects().report.emplace();
  report.set_values(age_state_.values());
  report.set_saves_seen(age_state_.saves_seen());
  // Version 1 of the rules sent the blob bare.
  if (rules_ < RulesVersion::k2) return;
  if (const auto values = sdl::decode(age_state_.values(), *catalog_); values.ok()) {
    report.set_fingerprint(sdl::fingerprint(sdl::definition(*values->descriptor)));
  }
}

std::optional<plasma::Uoid> Instance::age_hook() const {
  if (setup_.has_sequence_prefix()) return plasma::age_sdl_hook(setup_.sequence_prefix());
  if (!age_state_.hook().empty()) return object_from(age_state_.hook());
  return std::nullopt;
}

bool Instance::is_age_state(const plasma::Uoid& object, const sdl::Record& record) const {
  if (catalog_->latest(record.descriptor->name) != catalog_->latest(age_)) return false;
  // Clients find an object by its number, so under another name it would hide the age's state.
  const auto hook = age_hook();
  return object.name == kHookName || (hook && hook->location.sequence == object.location.sequence);
}

}  // namespace lattice::age
