#pragma once

#include <string>

#include "base/ids.h"
#include "uru/plasma/message.h"
#include "uru/plasma/net_bodies.h"
#include "uru/sdl/record.h"

// The messages in which a game client says what its player does.
namespace lattice::client {

// Where a piece of state belongs, which decides how long the server keeps it.
enum class StateKind { kLasting, kAvatar };

// A clone of the game's female avatar.
plasma::Uoid avatar_of(PlayerId player);

plasma::net::LoadClone load_avatar(PlayerId player);
plasma::KiMessage chat(PlayerId player, const std::string& name, const std::string& text);
// `keys` has a bit for each movement key that is held.
plasma::Creatable input_state(PlayerId player, std::uint16_t keys);

plasma::net::GameMessage game_message(const plasma::Creatable& message);
plasma::net::SdlStateBroadcast state_change(const plasma::Uoid& object, const sdl::Record& record,
                                            StateKind kind);
plasma::net::TestAndSet lock_request(const plasma::Uoid& object, bool take);

}  // namespace lattice::client
