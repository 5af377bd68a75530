#include "client/actions.h"

#include "uru/plasma/avatar_messages.h"
#include "uru/plasma/server_messages.h"
#include "uru/plasma/shared_state.h"

namespace lattice::client {

using plasma::Message;

constexpr std::uint32_t kToEveryone = Message::kNetPropagate | Message::kLocalPropagate;

plasma::Uoid avatar_of(PlayerId player) {
  return {.contents = plasma::Uoid::kHasCloneIds,
          .location = {0xFF060003, 4},
          .class_index = 1,
          .object_id = 78,
          .name = "Female",
          .clone_id = 2,
          .clone_player = player.value()};
}

plasma::net::LoadClone load_avatar(PlayerId player) {
  // Loading and unloading differ in this flag alone.
  plasma::LoadAvatarMessage message = plasma::unload_avatar(avatar_of(player), player);
  message.is_loading = true;
  return {game_message(message), avatar_of(player), /*is_player=*/true, /*is_loading=*/true};
}

plasma::KiMessage chat(PlayerId player, const std::string& name, const std::string& text) {
  plasma::KiMessage message;
  message.broadcast_flags = kToEveryone | Message::kBroadcastByType;
  message.player_name = name;
  message.player = player.value();
  message.text = text;
  return message;
}

plasma::Creatable input_state(PlayerId player, std::uint16_t keys) {
  plasma::InputStateMessage message;
  message.receivers = {avatar_of(player)};
  message.broadcast_flags = kToEveryone;
  message.state = keys;
  return message;
}

plasma::net::GameMessage game_message(const plasma::Creatable& message) {
  return {plasma::pack(plasma::encode(message))};
}

plasma::net::SdlStateBroadcast state_change(const plasma::Uoid& object, const sdl::Record& record,
                                            StateKind kind) {
  return {{.object = object,
           .payload = plasma::pack(sdl::encode(record)),
           .persist = kind == StateKind::kLasting,
           .is_avatar = kind == StateKind::kAvatar}};
}

plasma::net::TestAndSet lock_request(const plasma::Uoid& object, bool take) {
  plasma::SharedState state;
  state.name = "TrigState";
  state.server_may_delete = !take;
  state.variables = {{"Triggered", {.type = plasma::GenericValue::Type::kBool, .as_bool = take}}};
  return {object, plasma::pack(wire::encode(state)), take};
}

}  // namespace lattice::client
