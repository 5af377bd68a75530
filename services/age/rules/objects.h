#pragma once

#include <cstdint>
#include <string_view>
#include <tuple>

#include "proto/age.pb.h"
#include "uru/plasma/net_bodies.h"
#include "uru/plasma/types.h"

namespace lattice::age {

using ObjectState = pb::AgeSnapshot::ObjectState;

// Decodes a protobuf field named `object`. An empty or malformed one gives an invalid Uoid.
plasma::Uoid object_from(std::string_view field);

// What the parts of one clone, such as an avatar and its bones, have in common: player, clone
// number and page.
using CloneId = std::tuple<std::uint32_t, std::uint16_t, std::uint32_t>;
CloneId clone_of(const plasma::Uoid& object);

// Whether the key names a clone that clients can load. For anything else a client gets a null key
// or the original's, and uses it unchecked.
bool is_scene_object_clone(const plasma::Key& key);

plasma::Payload payload_from(const pb::Payload& payload);
plasma::net::SdlStateBroadcast state_message(const plasma::Uoid& object, const std::string& blob);
plasma::net::SdlStateBroadcast state_message(const plasma::Uoid& object, const ObjectState& state);
plasma::net::GameMessage game_message_from(const pb::AgeInput::Relay& relay);

}  // namespace lattice::age
