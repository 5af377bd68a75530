#include "age/rules/filter/filter.h"

#include <fmt/core.h>

#include <utility>

#include "age/rules/filter/console_commands.h"
#include "uru/plasma/avatar_messages.h"
#include "uru/plasma/brains.h"
#include "uru/plasma/class_table.h"
#include "uru/plasma/link_messages.h"
#include "uru/plasma/notify_message.h"
#include "uru/plasma/world_messages.h"

namespace lattice::plasma {
namespace {

template <class... T>
bool is_one_of(const Creatable& object) {
  return ((object.class_index() == T::kClass.index) || ...);
}

// The object as a Base, if it is one of the listed classes.
template <class Base, class Derived>
const Base* get_either(const Creatable& object) {
  if (const Base* derived = object.get<Derived>()) return derived;
  return object.get<Base>();
}

// The messages that normal play sends. A class that is added to the codec stays banned until it
// is listed here.
bool is_ordinary(const Creatable& message) {
  return is_one_of<AnimationMessage, AvatarOneShotMessage, BulletMessage, CallbacksMessage,
                   ClimbEventMessage, ClimbMessage, ClothingMessage, CoopMessage,
                   DynamicTextMessage, EnableMessage, EventCallbackMessage, GenericBrainMessage,
                   InputInterfaceMessage, InputStateMessage, KiMessage, LinkEffectsMessage,
                   LinkToAgeMessage, LoadAvatarMessage, LoadCloneMessage, MultistageMessage,
                   NotifyMessage, ParticleKillMessage, ParticleTransferMessage, PopBrainMessage,
                   PseudoLinkMessage, PushBrainMessage, SeekDoneMessage, SeekMessage,
                   SetGroupMessage, SubworldMessage, TaskMessage>(message);
}

bool carries_messages(const GenericBrain& brain) {
  return (brain.start_message && *brain.start_message) || (brain.end_message && *brain.end_message);
}

bool starts_without_coordinator(const CoopMessage& coop) {
  constexpr std::uint16_t kStart = 1;
  return coop.command == kStart && !(coop.coordinator && *coop.coordinator);
}

// The receiver disarms only the outermost message, and would send a nested one on as its own:
// chat in its name, or with an admin's right to reach the whole shard. Returns whether it changed.
bool disarm(Message& nested, bool is_chat) {
  constexpr std::uint32_t kToAllPlayers = 0x10000;
  const std::uint32_t banned = kToAllPlayers | (is_chat ? Message::kNetPropagate : 0);
  return (std::exchange(nested.broadcast_flags, nested.broadcast_flags & ~banned) & banned) != 0;
}

enum class Place {
  kOutermost,
  // Inside another object, from where the receiver may dispatch it.
  kNested,
  // Within a list of callbacks. The receiver dispatches only event callbacks from there, so a
  // message here can neither speak for a player nor grant a lock.
  kAmongCallbacks,
};

class Screener {
 public:
  Screener(const Sender& sender, const std::set<std::uint16_t>& also_allowed, Clones clones)
      : sender_(sender), also_allowed_(also_allowed), clones_(clones) {}

  Verdict judge(Creatable& object, Place place) const {
    const ClassEntry* known = find_class(object.class_index());
    const char* fault = known ? find_fault(object, known->role, place) : "is not a message";
    if (fault) return {Verdict::Action::kDrop, fmt::format("{} {}", object.class_name(), fault)};

    Verdict verdict;
    if (auto* chat = object.get<KiMessage>(); chat && correct(*chat, place)) {
      verdict.action = Verdict::Action::kPassChanged;
    }
    if (Message* message = object.message();
        message && place == Place::kNested && disarm(*message, is_one_of<KiMessage>(object))) {
      verdict.action = Verdict::Action::kPassChanged;
    }
    const bool inert =
        place == Place::kAmongCallbacks || is_one_of<CallbacksMessage, AnimationMessage>(object);
    for (Creatable* child : known->children(object)) {
      Verdict inner = judge(*child, inert ? Place::kAmongCallbacks : Place::kNested);
      if (inner.action == Verdict::Action::kDrop) {
        inner.reason += fmt::format(", inside {}", object.class_name());
        return inner;
      }
      if (inner.action == Verdict::Action::kPassChanged) verdict.action = inner.action;
    }
    return verdict;
  }

 private:
  // Null if nothing is wrong with the object itself.
  const char* find_fault(const Creatable& object, Role role, Place place) const {
    const bool outermost = place == Place::kOutermost;
    if (role != Role::kMessage && outermost) return "is not a message";
    if (role == Role::kMessage && !is_allowed(object, place)) {
      const auto* control = object.get<ControlEventMessage>();
      if (control == nullptr || !outermost) return "is not allowed from players";
      if (!is_harmless_console_command(*control)) return "is not a harmless console command";
    }
    if (object.load_clone() && !(outermost && clones_ == Clones::kAccepted)) {
      return "is only allowed as the payload of plNetMsgLoadClone";
    }
    if (const auto* ki = object.get<KiMessage>(); ki && ki->command != KiMessage::kChatCommand) {
      return "is a command, not chat";
    }
    if (const auto* coop = object.get<CoopMessage>(); coop && starts_without_coordinator(*coop)) {
      return "starts without a coordinator";
    }
    if (const auto* brain = get_either<GenericBrain, CoopBrain>(object);
        brain && carries_messages(*brain)) {
      return "carries a start or end message";
    }
    // A client that cannot find the seek point reads two more vectors. It would then take what
    // follows this message for something other than what was judged here.
    if (const auto* seek = get_either<SeekMessage, AvatarOneShotMessage>(object);
        seek && seek->seek_point && !outermost) {
      return "names a seek point";
    }
    return nullptr;
  }

  bool is_allowed(const Creatable& message, Place place) const {
    return is_ordinary(message) || also_allowed_.contains(message.class_index()) ||
           (place == Place::kAmongCallbacks && is_one_of<ServerReplyMessage>(message));
  }

  // Returns whether it changed anything.
  bool correct(KiMessage& chat, Place place) const {
    constexpr std::uint32_t kStaffFlags = KiMessage::kAdmin | KiMessage::kGlobal;
    const bool claims_rank = (chat.flags & kStaffFlags) != 0;
    chat.flags &= ~kStaffFlags;
    // The name matters too: the receiver shows it for a speaker who is in another age.
    const bool honest = chat.player == sender_.player.value() && chat.player_name == sender_.name;
    if (honest || place == Place::kAmongCallbacks) return claims_rank;
    chat.player = sender_.player.value();
    chat.player_name = sender_.name;
    return true;
  }

  const Sender& sender_;
  const std::set<std::uint16_t>& also_allowed_;
  Clones clones_;
};

}  // namespace

Verdict screen(Creatable& message, const Sender& sender,
               const std::set<std::uint16_t>& also_allowed, Clones clones) {
  Verdict verdict = Screener(sender, also_allowed, clones).judge(message, Place::kOutermost);
  if (verdict.action != Verdict::Action::kDrop && remove_unreadable_events(message)) {
    verdict.action = Verdict::Action::kPassChanged;
  }
  return verdict;
}

bool remove_unreadable_events(Creatable& message) {
  if (auto* notify = message.get<NotifyMessage>()) {
    return std::erase_if(notify->events, [](const NotifyEvent& candidate) {
             return std::holds_alternative<event::ClickDrag>(candidate);
           }) != 0;
  }
  const ClassEntry* known = find_class(message.class_index());
  if (known == nullptr) return false;
  bool removed = false;
  for (Creatable* child : known->children(message)) removed |= remove_unreadable_events(*child);
  return removed;
}

const Uoid* warped_object(const Creatable& message) {
  constexpr std::uint32_t kToAllOfAType = 0x9;
  const auto* warp = message.get<WarpMessage>();
  if (warp == nullptr || (warp->broadcast_flags & kToAllOfAType) != 0) return nullptr;
  return warp->receivers.size() == 1 && warp->receivers[0] ? &*warp->receivers[0] : nullptr;
}

}  // namespace lattice::plasma
