#pragma once

#include "base/ids.h"
#include "uru/plasma/message.h"

// The engine messages and keys that the server itself makes.
namespace lattice::plasma {

constexpr std::uint16_t kSceneObjectClass = 0x01;
constexpr std::uint16_t kNetClientManagerClass = 0x52;
constexpr std::uint16_t kAvatarManagerClass = 0xF4;

// Answers a request to lock `object`. Send it in a net::GameMessage.
ServerReplyMessage lock_reply(const Uoid& object, bool granted);

// Removes the avatar of a player who has left. Send it in a net::LoadClone.
LoadAvatarMessage unload_avatar(const Uoid& avatar, PlayerId player);

// The object that holds the state of the age with this sequence prefix.
Uoid age_sdl_hook(std::int32_t sequence_prefix);

}  // namespace lattice::plasma
