// The part of the message filter that depends on the instance: admins, avatars and clones.

#include "age/rules/instance.h"
#include "age/rules/objects.h"
#include "uru/plasma/message.h"

namespace lattice::age {

// Warps are unsafe, with two exceptions: a climber warps their own avatar to snap to the wall, and
// the game warps a respawned quab back to its place.
bool Instance::is_harmless_warp(const Member& sender, const plasma::Creatable& message) const {
  const plasma::Uoid* object = filter::warped_object(message);
  if (object == nullptr) return false;
  if (!sender.avatar().empty() && *object == object_from(sender.avatar())) return true;
  const Clone* clone = is_scene_object_clone(*object) ? clone_with(*object) : nullptr;
  return clone != nullptr && !clone->stored.is_player();
}

Result<bool> Instance::filter_message(const Member& sender, plasma::Creatable& message,
                                      filter::Clones clones) const {
  if (message.message() == nullptr) {
    return Status::invalid("stream: {} is no message", message.class_name());
  }
  const plasma::LoadCloneMessage* load = message.load_clone();
  if (load != nullptr && load->clone && is_anothers_avatar(sender, *load->clone)) {
    return Status::forbidden("clone: it is another player's avatar");
  }
  // Version 1 of the rules passed an admin's message on as it was.
  if (sender.admin() && rules_ < RulesVersion::k2) return false;
  if (sender.admin()) return filter::remove_unreadable_events(message);
  if (is_harmless_warp(sender, message)) return false;
  return filter::apply(message, {PlayerId(sender.player()), sender.name()}, allowed_classes_,
                       clones);
}

// An SDL record can hold messages too. It is stored as it came, so a correction is a refusal.
Status Instance::filter_creatables(const Member& sender, const sdl::Record& record) const {
  if (sender.admin()) return {};
  return sdl::for_each_creatable(record, [&](std::uint16_t class_index, std::string_view body) {
    auto held = plasma::decode_creatable(wire::encode(class_index) + std::string(body));
    if (!held.ok()) return held.status().within("creatable");
    const auto changed = filter_message(sender, *held, filter::Clones::kRefused);
    if (!changed.ok()) return changed.status().within("creatable");
    return *changed ? Status::forbidden("creatable: it claims more than a player may") : Status();
  });
}

}  // namespace lattice::age
