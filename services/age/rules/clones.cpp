// Avatars, and the other objects that clients make at run time.

#include <fmt/core.h>

#include <algorithm>

#include "age/rules/instance.h"
#include "age/rules/objects.h"
#include "base/assert.h"
#include "uru/plasma/message.h"
#include "uru/plasma/server_messages.h"

namespace lattice::age {
namespace {

bool is_player(const plasma::Creatable& message) {
  const auto* avatar = message.get<plasma::LoadAvatarMessage>();
  return avatar != nullptr && avatar->is_player;
}

// The avatar manager attaches a plain clone to the player whom its user data names.
bool follows_avatar(const plasma::Creatable& message, std::uint32_t player) {
  const auto* load = message.get<plasma::LoadCloneMessage>();
  return load != nullptr && load->user_data == player && load->requestor &&
         load->requestor->class_index == plasma::kAvatarManagerClass;
}

// The net message's own fields are copied from the message inside, which is what clients act on.
plasma::net::LoadClone wrap(plasma::net::GameMessage game, const plasma::Creatable& message) {
  const plasma::LoadCloneMessage* load = message.load_clone();
  LATTICE_ASSERT(load != nullptr && load->clone);
  return {std::move(game), *load->clone, is_player(message), load->is_loading};
}

plasma::net::LoadClone wrap(const plasma::Creatable& message) {
  return wrap({plasma::pack(encode(message))}, message);
}

}  // namespace

const Instance::Clone* Instance::clone_with(const plasma::Uoid& object) const {
  if (!object.is_clone()) return nullptr;
  const auto found = std::ranges::find(clones_, clone_of(object),
                                       [](const Clone& clone) { return clone_of(clone.object); });
  return found == clones_.end() ? nullptr : &*found;
}

bool Instance::is_anothers_avatar(const Member& sender, const plasma::Uoid& object) const {
  if (object.clone_player == sender.player()) return false;
  const Clone* clone = clone_with(object);
  return clone != nullptr && clone->stored.is_player();
}

Status Instance::check_clone(const Member& sender, const plasma::Creatable& message) const {
  const plasma::LoadCloneMessage* load = message.load_clone();
  if (load == nullptr) {
    return Status::invalid("stream: {} is no clone message", message.class_name());
  }
  if (!is_scene_object_clone(load->clone)) {
    return Status::invalid("clone: it names no clone of a scene object");
  }
  const plasma::Uoid& object = *load->clone;
  const bool own = object.clone_player == sender.player();
  if (is_player(message) && !own) return Status::forbidden("clone: it is another player's avatar");
  if (!load->is_loading) return {};

  const Clone* known = clone_with(object);
  // A new clone with another player's ID could pose as the avatar of someone yet to arrive.
  if (known == nullptr && !own) return Status::forbidden("clone: it bears another player's ID");
  if (known != nullptr && known->object != object) {
    return Status::forbidden("clone: another object has its number");
  }
  const bool has_room = known != nullptr && (known->stored.is_player() || !is_player(message));
  return has_room ? Status() : check_room(sender, is_player(message));
}

Status Instance::check_room(const Member& sender, bool for_avatar) const {
  const auto held = std::ranges::count_if(clones_, [&](const Clone& clone) {
    return clone.stored.is_player() == for_avatar &&
           (!for_avatar || clone.stored.loader() == sender.player());
  });
  if (std::cmp_less(held, for_avatar ? kMaxAvatarsPerPlayer : kMaxClones)) return {};
  return Status::over_limit(
      for_avatar ? fmt::format("a player has at most {} avatars", kMaxAvatarsPerPlayer)
                 : fmt::format("an instance holds at most {} clones", kMaxClones));
}

Status Instance::load_clone(Member& sender, const pb::AgeInput& input, FanOut& out) {
  plasma::net::GameMessage game = game_message_from(input.clone().relay());
  auto bytes = unpack(game.payload);
  if (!bytes.ok()) return bytes.status().within("stream");
  if (bytes->size() > kMaxCloneBytes) {
    return Status::over_limit("stream: a clone takes at most {} bytes", kMaxCloneBytes);
  }
  auto message = plasma::decode_creatable(*bytes);
  if (!message.ok()) return message.status().within("stream");
  if (Status status = check_clone(sender, *message); !status.ok()) return status;
  const auto changed = filter_message(sender, *message, filter::Clones::kAccepted);
  if (!changed.ok()) return changed.status();

  plasma::LoadCloneMessage& load = *message->load_clone();
  // A client takes an avatar that names it as the originator for its own.
  if (std::exchange(load.originator, sender.player()) != sender.player() || *changed) {
    *bytes = encode(*message);
    game.payload = plasma::pack(*bytes);
  }

  const plasma::Uoid& object = *load.clone;
  auto clone = std::ranges::find(clones_, object, &Clone::object);
  if (load.is_loading) {
    if (clone == clones_.end()) clone = clones_.insert(clones_.end(), {object});
    clone->stored.set_object(wire::encode(object));
    clone->stored.set_message(std::move(*bytes));
    // An avatar stays an avatar, or its player could leave it behind as a plain clone.
    clone->stored.set_is_player(clone->stored.is_player() || is_player(*message));
    clone->stored.set_loader(sender.player());
    clone->stored.set_follows_avatar(follows_avatar(*message, sender.player()));
    if (is_player(*message)) sender.set_avatar(clone->stored.object());
  } else {
    // Ignore an unknown clone: no client has it, unless it is an alias of someone else's.
    if (clone == clones_.end()) return {};
    forget_clones([&](const Clone& other) { return other.object == object; });
    if (object_from(sender.avatar()) == object) sender.clear_avatar();
  }
  pb::NetHeader header = input.header();
  header.set_flags(header.flags() & ~plasma::NetHeader::kUseRelevanceRegions);
  out.send(loaded_audience(sender, header),
           out.from_member(sender, header, wrap(std::move(game), *message)));
  return {};
}

void Instance::forget_clones(const std::function<bool(const Clone&)>& unwanted) {
  std::set<CloneId> gone;
  std::erase_if(clones_, [&](const Clone& clone) {
    if (!unwanted(clone)) return false;
    gone.insert(clone_of(clone.object));
    return true;
  });
  if (gone.empty()) return;
  states_.erase_if([&](const plasma::Uoid& object, const ObjectState&) {
    return gone.contains(clone_of(object));
  });
}

void Instance::unload_avatars(const Member& leaver, FanOut& out) {
  const auto is_leavers = [&](const Clone& clone) {
    return clone.stored.is_player() && clone.stored.loader() == leaver.player();
  };
  for (const Clone& clone : clones_) {
    if (!is_leavers(clone)) continue;
    const auto unload = plasma::unload_avatar(clone.object, PlayerId(leaver.player()));
    out.send(&Member::is_loaded, out.from_server(wrap(unload)));
  }
  // A leaver's other clones stay while some member has loaded them, and can be their originator.
  const bool witnessed = members_.oldest(&Member::is_loaded) != nullptr;
  const std::set<std::uint32_t> present = members_.players();
  forget_clones([&](const Clone& clone) {
    const bool attached = clone.stored.is_player() || clone.stored.follows_avatar();
    return (attached || !witnessed) && !present.contains(clone.stored.loader());
  });

  // Also drop the states that absent players sent for clones that were never loaded.
  std::set<CloneId> loaded;
  for (const Clone& clone : clones_) loaded.insert(clone_of(clone.object));
  states_.end_temporary([&](const plasma::Uoid& object, const ObjectState& state) {
    return state.avatar_of() == leaver.player() ||
           (object.is_clone() && !present.contains(object.clone_player) &&
            !loaded.contains(clone_of(object)));
  });
}

std::uint32_t Instance::send_clones(const Member& asker, const std::set<std::uint32_t>& rooms,
                                    FanOut& out) const {
  // A client drops a clone unless its originator is some other member.
  std::set<std::uint32_t> others = members_.players();
  others.erase(asker.player());
  if (others.empty()) return 0;

  std::uint32_t count = 0;
  for (const auto& [object, stored] : clones_) {
    if (stored.is_player() && stored.loader() == asker.player()) continue;
    if (!rooms.empty() && !rooms.contains(object.location.sequence)) continue;
    auto message = plasma::decode_creatable(stored.message());
    // A snapshot from an exported history may hold anything.
    plasma::LoadCloneMessage* load = message.ok() ? message->load_clone() : nullptr;
    if (load == nullptr || !load->clone) continue;
    if (!others.contains(stored.loader())) load->originator = *others.begin();
    plasma::net::LoadClone clone = wrap(*message);
    clone.is_initial = true;
    out.send(asker, std::move(clone));
    ++count;
  }
  return count;
}

}  // namespace lattice::age
