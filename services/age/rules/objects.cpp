#include "age/rules/objects.h"

#include "uru/plasma/server_messages.h"

namespace lattice::age {

plasma::Uoid object_from(std::string_view field) {
  constexpr std::uint32_t kInvalidSequence = 0xFFFFFFFF;
  auto object = wire::decode<plasma::Uoid>(field);
  if (!object.ok()) return {.location = {kInvalidSequence}};
  return std::move(*object);
}

CloneId clone_of(const plasma::Uoid& object) {
  return {object.clone_player, object.clone_id, object.location.sequence};
}

bool is_scene_object_clone(const plasma::Key& key) {
  // The page of the engine's own objects, such as its managers.
  constexpr std::uint32_t kFixedKeysPage = 0;
  return key && key->is_clone() && key->class_index == plasma::kSceneObjectClass &&
         key->location.sequence != kFixedKeysPage;
}

plasma::Payload payload_from(const pb::Payload& payload) {
  return {payload.uncompressed_size(), static_cast<plasma::Compression>(payload.compression()),
          payload.data()};
}

plasma::net::SdlStateBroadcast state_message(const plasma::Uoid& object, const std::string& blob) {
  return {{.object = object, .payload = plasma::pack(blob)}};
}

plasma::net::SdlStateBroadcast state_message(const plasma::Uoid& object, const ObjectState& state) {
  auto message = state_message(object, state.blob());
  message.persist = state.lasting();
  message.is_avatar = state.avatar_of() != 0;
  return message;
}

plasma::net::GameMessage game_message_from(const pb::AgeInput::Relay& relay) {
  plasma::net::GameMessage message{payload_from(relay.payload())};
  if (relay.has_delivery_time()) {
    message.delivery_time = {static_cast<std::uint32_t>(relay.delivery_time() >> 32),
                             static_cast<std::uint32_t>(relay.delivery_time())};
  }
  return message;
}

}  // namespace lattice::age
