#include "age/inspect/moment.h"

#include <fmt/core.h>

#include <map>

#include "age/rules/objects.h"
#include "base/json_writer.h"
#include "base/text.h"
#include "base/uuid.h"
#include "bus/roster.h"
#include "runtime/json/proto_json.h"
#include "uru/sdl/paths.h"

namespace lattice::age {
namespace {

std::string age_blob(const Moment& moment) {
  return visible_age_state(moment.state.age_state(), moment.state.age(), moment.catalog);
}

// Calls `visit` with each key that either side has, and its value on both.
template <class Key, class Value>
void pair_up(const std::map<Key, Value>& before, const std::map<Key, Value>& after, auto visit) {
  for (const auto& [key, old] : before) {
    const auto now = after.find(key);
    visit(key, old, now != after.end() ? now->second : Value());
  }
  for (const auto& [key, now] : after) {
    if (!before.contains(key)) visit(key, Value(), now);
  }
}

using StateKey = std::pair<plasma::Uoid, std::string>;

std::map<StateKey, std::string_view> blobs_of(const Moment& moment) {
  std::map<StateKey, std::string_view> blobs;
  for (const ObjectState& state : moment.state.states()) {
    blobs[{object_from(state.object()), state.descriptor_name()}] = state.blob();
  }
  return blobs;
}

// Members, locks and clones in the form of variables: JSON values by object and variable name.
std::map<std::pair<std::string, std::string>, std::string> facts_of(const Moment& moment) {
  std::map<std::pair<std::string, std::string>, std::string> facts;
  for (const Member& member : moment.state.members()) {
    facts[{fmt::format("player {}", member.player()), "present"}] = json_string(member.name());
  }
  for (const pb::AgeSnapshot::Lock& lock : moment.state.locks()) {
    facts[{object_name(object_from(lock.object())), "locked by"}] = std::to_string(lock.holder());
  }
  for (const pb::AgeSnapshot::Clone& clone : moment.state.clones()) {
    facts[{object_name(object_from(clone.object())), "loaded by"}] = std::to_string(clone.loader());
  }
  return facts;
}

void add_holding(pb::InstanceState::Holding& row, const std::string& object, std::uint32_t player) {
  row.set_object(object_name(object_from(object)));
  row.set_player(player);
}

}  // namespace

std::string object_name(const plasma::Uoid& object) {
  return as_utf8(object.name) + (object.is_clone() ? fmt::format("#{}", object.clone_player) : "");
}

Moment Moment::of_age(const Instance& instance) {
  pb::AgeSnapshot state;
  state.set_age(instance.age());
  *state.mutable_age_state() = instance.age_state();
  return {std::move(state), instance.catalog()};
}

std::string describe_games(const games::Games& running) {
  JsonWriter out;
  out.begin_array();
  for (games::Game game : running) {
    if (game.has_marker()) {
      game.mutable_marker()->set_marker_game(Uuid::from_bytes(game.marker().marker_game()).text());
    }
    out.embed(proto_json::to_json(game));
  }
  out.end();
  // The command line prints this text as it is, so proto_json escapes it to ASCII.
  pb::Json array;
  array.set_text(out.json());
  return proto_json::to_json(array);
}

void describe(const Moment& moment, pb::InstanceState& shown) {
  shown.set_age(moment.state.age());
  for (const Member& member : moment.state.members()) {
    pb::InstanceState::Member& row = *shown.add_members();
    row.set_player(member.player());
    row.set_name(member.name());
    row.set_gateway(std::string(bus::gateway_name(member.gateway())));
    row.set_admin(member.admin());
    row.set_owner(member.player() == moment.state.owner());
  }
  const auto age = sdl::decode(age_blob(moment), moment.catalog);
  shown.mutable_sdl()->set_text(age.ok() ? sdl::values_json(*age) : "{}");
  for (const ObjectState& state : moment.state.states()) {
    pb::InstanceState::Object& row = *shown.add_objects();
    row.set_object(object_name(object_from(state.object())));
    row.set_lasting(state.lasting());
    const auto record = sdl::decode(state.blob(), moment.catalog);
    row.set_descriptor(as_utf8(record.ok() ? record->descriptor->name : state.descriptor_name()));
    if (!record.ok()) continue;
    row.set_version(record->descriptor->version);
    row.mutable_values()->set_text(sdl::values_json(*record));
  }
  shown.mutable_games()->set_text(describe_games(moment.state.games()));
  for (const auto& clone : moment.state.clones()) {
    add_holding(*shown.add_clones(), clone.object(), clone.loader());
  }
  for (const auto& lock : moment.state.locks()) {
    add_holding(*shown.add_locks(), lock.object(), lock.holder());
  }
}

void compare(const Moment& before, const Moment& after, inspect::Changes& changes) {
  if (&before.catalog != &after.catalog ||
      before.state.age_state().SerializeAsString() != after.state.age_state().SerializeAsString()) {
    inspect::add_sdl_changes(changes, kHookName, {age_blob(before), before.catalog},
                             {age_blob(after), after.catalog});
  }
  pair_up(blobs_of(before), blobs_of(after), [&](const StateKey& key, auto old, auto now) {
    inspect::add_sdl_changes(changes, object_name(key.first), {old, before.catalog},
                             {now, after.catalog});
  });
  pair_up(facts_of(before), facts_of(after), [&](auto& key, const auto& old, const auto& now) {
    inspect::add_change(changes, key.first, key.second, old, now);
  });
}

}  // namespace lattice::age
