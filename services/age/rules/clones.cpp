// Avatars, and the other objects that clients make at run time.

#include <fmt/core.h>

#include <algorithm>

#include "age/rules/courier.h"
#include "age/rules/instance.h"
#include "age/rules/objects.h"
#include "plasma/message.h"
#include "plasma/server_messages.h"

namespace lattice::age {
namespace {

bool is_player(const plasma::Creatable& message) {
  const auto* avatar = message.get<plasma::LoadAvatarMessage>();
  return avatar != nullptr && avatar->is_player;
}

// The outer fields come from the message, because that is what clients act on.
plasma::net::LoadClone wrap(plasma::net::GameMessage game, const plasma::Creatable& message) {
  const plasma::LoadCloneMessage& load = *message.load_clone();
  return {std::move(game), *load.clone, is_player(message), load.is_loading};
}

plasma::net::LoadClone wrap(const plasma::Creatable& message) {
  return wrap({plasma::pack(encode(message))}, message);
}

}  // namespace

bool Instance::is_anothers_avatar(const Member& sender, const plasma::Uoid& object) const {
  if (!object.is_clone() || object.clone_player == sender.player()) return false;
  return std::ranges::any_of(clones_, [&](const Clone& clone) {
    return clone.stored.is_player() && in_same_clone(clone.object, object);
  });
}

Status Instance::check_clone(const Member& sender, const plasma::Creatable& message) const {
  const plasma::LoadCloneMessage* load = message.load_clone();
  if (load == nullptr) {
    return Status::error(fmt::format("stream: {} is no clone message", message.class_name()));
  }
  // Clients use the key without checking it.
  if (!load->clone || !load->clone->is_clone()) return Status::error("clone: it names no clone");
  const plasma::Uoid& object = *load->clone;
  const bool known = std::ranges::find(clones_, object, &Clone::object) != clones_.end();
  // An unknown one could be the avatar of someone who has yet to arrive.
  const bool may_be_avatar =
      is_player(message) || (!known && message.get<plasma::LoadAvatarMessage>() != nullptr);
  if (may_be_avatar && object.clone_player != sender.player()) {
    return Status::error("clone: it is another player's avatar");
  }
  if (load->is_loading && !known && clones_.size() >= kMaxClones) {
    return Status::error(fmt::format("an instance holds at most {} clones", kMaxClones));
  }
  return {};
}

Status Instance::load_clone(Member& sender, const pb::AgeInput& input, Courier& out) {
  plasma::net::GameMessage game = game_message_from(input.clone().relay());
  auto bytes = unpack(game.stream);
  if (!bytes.ok()) return bytes.status().within("stream");
  if (bytes->size() > kMaxCloneBytes) {
    return Status::error(fmt::format("stream: a clone takes at most {} bytes", kMaxCloneBytes));
  }
  auto message = plasma::decode_creatable(*bytes);
  if (!message.ok()) return message.status().within("stream");
  if (Status status = check_clone(sender, *message); !status.ok()) return status;
  const auto changed = screen(sender, *message, true);
  if (!changed.ok()) return changed.status();

  plasma::LoadCloneMessage& load = *message->load_clone();
  // A client takes an avatar that names it as the originator for its own.
  if (std::exchange(load.originator, sender.player()) != sender.player() || *changed) {
    *bytes = encode(*message);
    game.stream = plasma::pack(*bytes);
  }

  const plasma::Uoid& object = *load.clone;
  if (load.is_loading) {
    auto clone = std::ranges::find(clones_, object, &Clone::object);
    if (clone == clones_.end()) clone = clones_.insert(clones_.end(), {object});
    clone->stored.set_object(wire::encode(object));
    clone->stored.set_message(std::move(*bytes));
    // An avatar stays one, or its player could leave it behind.
    clone->stored.set_is_player(clone->stored.is_player() || is_player(*message));
    clone->stored.set_loader(sender.player());
    if (is_player(*message)) sender.set_avatar(clone->stored.object());
  } else {
    forget_clones([&](const Clone& clone) { return clone.object == object; });
    if (object_from(sender.avatar()) == object) sender.clear_avatar();
  }
  pb::NetHeader header = input.header();
  header.set_flags(header.flags() & ~plasma::NetHeader::kUseRelevanceRegions);
  out.send(loaded_audience(sender, header),
           out.from_member(sender, header, wrap(std::move(game), *message)));
  return {};
}

void Instance::forget_clones(const std::function<bool(const Clone&)>& unwanted) {
  std::vector<plasma::Uoid> gone;
  std::erase_if(clones_, [&](const Clone& clone) {
    if (!unwanted(clone)) return false;
    gone.push_back(clone.object);
    return true;
  });
  if (gone.empty()) return;
  states_.erase_if([&](const plasma::Uoid& object, const ObjectState&) {
    return object.is_clone() && std::ranges::any_of(gone, [&](const plasma::Uoid& clone) {
             return in_same_clone(clone, object);
           });
  });
}

void Instance::unload_avatars(const Member& leaver, Courier& out) {
  const auto is_leavers = [&](const Clone& clone) {
    return clone.stored.is_player() && clone.stored.loader() == leaver.player();
  };
  for (const Clone& clone : clones_) {
    if (!is_leavers(clone)) continue;
    const auto unload = plasma::unload_avatar(clone.object, PlayerId(leaver.player()));
    out.send(&Member::has_state, out.from_server(wrap(unload)));
  }
  // Other clones stay while someone has them loaded. After that nobody could be their originator.
  const bool witnessed = members_.oldest(&Member::has_state) != nullptr;
  forget_clones([&](const Clone& clone) {
    const auto is_loader = [&](const Member& member) {
      return member.player() == clone.stored.loader();
    };
    return is_leavers(clone) || (!witnessed && members_.oldest(is_loader) == nullptr);
  });
  states_.erase_if([&](const plasma::Uoid&, const ObjectState& state) {
    return state.avatar_of() == leaver.player() && state.lasting_blob().empty();
  });
}

std::uint32_t Instance::send_clones(const Member& asker, const std::set<std::uint32_t>& rooms,
                                    Courier& out) const {
  // A client drops a clone unless its originator is some other member.
  std::set<std::uint32_t> others;
  for (const Member* member : members_.by_arrival()) others.insert(member->player());
  others.erase(asker.player());
  if (others.empty()) return 0;

  std::uint32_t count = 0;
  for (const auto& [object, stored] : clones_) {
    if (stored.is_player() && stored.loader() == asker.player()) continue;
    if (!rooms.empty() && !rooms.contains(object.location.sequence)) continue;
    auto message = plasma::decode_creatable(stored.message());
    if (!message.ok()) continue;
    if (!others.contains(stored.loader())) message->load_clone()->originator = *others.begin();
    plasma::net::LoadClone clone = wrap(*message);
    clone.is_initial = true;
    out.send(asker, std::move(clone));
    ++count;
  }
  return count;
}

}  // namespace lattice::age
