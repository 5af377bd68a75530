#include "uru/plasma/server_messages.h"

namespace lattice::plasma {

constexpr std::uint32_t kFirstAgeSequence = 33;
constexpr std::uint32_t kFirstGlobalSequence = 0xFF000001;
constexpr std::uint32_t kBuiltInPage = 0xFFFE;

ServerReplyMessage lock_reply(const Uoid& object, bool granted) {
  ServerReplyMessage reply;
  reply.receivers = {object};
  reply.broadcast_flags = Message::kLocalPropagate;
  reply.answer = granted ? ServerReplyMessage::Answer::kAffirm : ServerReplyMessage::Answer::kDeny;
  return reply;
}

LoadAvatarMessage unload_avatar(const Uoid& avatar, PlayerId player) {
  LoadAvatarMessage unload;
  unload.receivers = {Uoid{.class_index = kNetClientManagerClass, .name = "kNetClientMgr_KEY"}};
  unload.broadcast_flags = Message::kNetPropagate | Message::kLocalPropagate;
  unload.clone = avatar;
  unload.requestor = Uoid{.class_index = kAvatarManagerClass, .name = "kAvatarMgr_KEY"};
  unload.originator = player.value();
  unload.is_valid = true;
  unload.is_loading = false;
  unload.is_player = true;
  return unload;
}

Uoid age_sdl_hook(std::int32_t sequence_prefix) {
  const auto prefix = static_cast<std::uint32_t>(sequence_prefix);
  // Global ages count upwards from a base of their own, by the magnitude of the prefix.
  const std::uint32_t first_page = sequence_prefix < 0 ? kFirstGlobalSequence + (-prefix << 16)
                                                       : kFirstAgeSequence + (prefix << 16);
  return {.location = {first_page + kBuiltInPage, Location::kBuiltIn},
          .class_index = kSceneObjectClass,
          .object_id = 1,
          .name = "AgeSDLHook"};
}

}  // namespace lattice::plasma
