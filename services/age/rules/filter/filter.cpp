#include "age/rules/filter/filter.h"

#include <algorithm>
#include <array>
#include <utility>

#include "base/text.h"
#include "uru/plasma/avatar_messages.h"
#include "uru/plasma/brains.h"
#include "uru/plasma/class_table.h"
#include "uru/plasma/link_messages.h"
#include "uru/plasma/notify_message.h"
#include "uru/plasma/world_messages.h"

namespace lattice::age::filter {
namespace {

using namespace plasma;

template <class... T>
bool is_one_of(const Creatable& object) {
  return ((object.class_index() == T::kClass.index) || ...);
}

// The object as a Base, if its class is exactly Base or Derived.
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

// The console commands that the H'uru client takes from the network. Older clients run any
// command, so the server is their only guard.
constexpr auto kHarmlessCommands = std::to_array<std::string_view>({
    "avatar.spawn.dontpanic",
    "graphics.renderer.fog.setdefcolor",
    "graphics.renderer.fog.setdefexp",
    "graphics.renderer.fog.setdefexp2",
    "graphics.renderer.fog.setdeflinear",
    "graphics.renderer.setclearcolor",
    "graphics.renderer.setyon",
    "graphics.setdebugflag",
    "nav.pageinnode",
    "nav.pageoutnode",
});

bool is_harmless_console_command(const ControlEventMessage& message) {
  constexpr std::int32_t kConsoleControlCode = 40;
  constexpr std::size_t kMaxCommandSize = 128;
  // With this flag, receivers stop listening for the class, and so for their own console commands.
  constexpr std::uint32_t kClearAfterBroadcast = 0x20;
  // Enough for numbers and names, but not to quote, to name a variable or to begin another line.
  constexpr std::string_view kPlainCharacters = "abcdefghijklmnopqrstuvwxyz0123456789 -._";
  const std::string line = ascii_lower(message.command);
  return message.control_code == kConsoleControlCode && message.activated != 0 &&
         message.receivers.empty() && (message.broadcast_flags & kClearAfterBroadcast) == 0 &&
         line.size() <= kMaxCommandSize &&
         line.find_first_not_of(kPlainCharacters) == std::string::npos &&
         std::ranges::count(kHarmlessCommands, line.substr(0, line.find(' '))) != 0;
}

bool carries_messages(const GenericBrain& brain) {
  return (brain.start_message && *brain.start_message) || (brain.end_message && *brain.end_message);
}

bool starts_without_coordinator(const CoopMessage& coop) {
  constexpr std::uint16_t kStart = 1;
  return coop.command == kStart && !(coop.coordinator && *coop.coordinator);
}

// The receiver clears the forwarding flags only of the outermost message. It would send a nested
// one on as its own: chat in its name, or with an admin's right to reach the whole shard. Returns
// whether a flag was cleared.
bool stop_forwarding(Message& nested, bool is_chat) {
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

struct MessageFilter {
  // Returns whether it changed the object or anything in it.
  Result<bool> check(Creatable& object, Place place) const {
    const ClassEntry* known = find_class(object.class_index());
    const char* fault = known ? find_fault(object, known->role, place) : "is not a message";
    if (fault) return Status::forbidden("{} {}", object.class_name(), fault);

    auto* chat = object.get<KiMessage>();
    bool changed = chat && correct(*chat, place);
    if (Message* message = object.message(); message && place == Place::kNested) {
      changed |= stop_forwarding(*message, chat != nullptr);
    }
    const bool inert =
        place == Place::kAmongCallbacks || is_one_of<CallbacksMessage, AnimationMessage>(object);
    for (Creatable* child : known->children(object)) {
      const Result<bool> inner = check(*child, inert ? Place::kAmongCallbacks : Place::kNested);
      if (!inner.ok()) {
        return Status::forbidden("{}, inside {}", inner.status().message(), object.class_name());
      }
      changed |= *inner;
    }
    return changed;
  }

  // Null if nothing is wrong with the object itself.
  const char* find_fault(const Creatable& object, Role role, Place place) const {
    const bool outermost = place == Place::kOutermost;
    if (role != Role::kMessage && outermost) return "is not a message";
    if (role == Role::kMessage && !is_allowed(object, place)) {
      const auto* control = object.get<ControlEventMessage>();
      if (control == nullptr || !outermost) return "is not allowed from players";
      if (!is_harmless_console_command(*control)) return "is not a harmless console command";
    }
    if (object.load_clone() && !(outermost && clones == Clones::kAccepted)) {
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
    // A client that cannot find the seek point reads two more vectors, so it would parse what
    // follows this message differently from this filter.
    if (const auto* seek = get_either<SeekMessage, AvatarOneShotMessage>(object);
        seek && seek->seek_point && !outermost) {
      return "names a seek point";
    }
    return nullptr;
  }

  bool is_allowed(const Creatable& message, Place place) const {
    return is_ordinary(message) || also_allowed.contains(message.class_index()) ||
           (place == Place::kAmongCallbacks && is_one_of<ServerReplyMessage>(message));
  }

  // Makes chat name its true sender and claim no staff rank. Returns whether it changed the chat.
  bool correct(KiMessage& chat, Place place) const {
    constexpr std::uint32_t kStaffFlags = KiMessage::kAdmin | KiMessage::kGlobal;
    const bool claims_rank = (chat.flags & kStaffFlags) != 0;
    chat.flags &= ~kStaffFlags;
    // The name matters too: the receiver shows it for a speaker who is in another age.
    const bool honest = chat.player == sender.player.value() && chat.player_name == sender.name;
    if (honest || place == Place::kAmongCallbacks) return claims_rank;
    chat.player = sender.player.value();
    chat.player_name = sender.name;
    return true;
  }

  const Sender& sender;
  const std::set<std::uint16_t>& also_allowed;
  Clones clones;
};

}  // namespace

Result<bool> apply(Creatable& message, const Sender& sender,
                   const std::set<std::uint16_t>& also_allowed, Clones clones) {
  auto changed = MessageFilter{sender, also_allowed, clones}.check(message, Place::kOutermost);
  if (changed.ok()) *changed |= remove_unreadable_events(message);
  return changed;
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

}  // namespace lattice::age::filter
