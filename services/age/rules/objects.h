#pragma once

#include <string>
#include <string_view>

#include "plasma/net_bodies.h"
#include "plasma/types.h"
#include "proto/age.pb.h"

namespace lattice::age {

// The object of an `object` field, or an invalid one if the field is empty.
plasma::Uoid object_from(std::string_view field);

// Whether both are parts of one clone, such as an avatar and its bones.
bool in_same_clone(const plasma::Uoid& a, const plasma::Uoid& b);

plasma::Stream stream_from(const pb::Payload& payload);
plasma::net::GameMessage game_message_from(const pb::AgeInput::Relay& relay);

}  // namespace lattice::age
