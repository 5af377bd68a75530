// Which of the engine's messages a member may send.

#include <fmt/core.h>

#include "age/rules/filter/filter.h"
#include "age/rules/instance.h"
#include "age/rules/objects.h"
#include "uru/plasma/message.h"

namespace lattice::age {
namespace {

// A climber does this to snap to the wall.
bool warps_own_avatar(const Member& sender, const plasma::Creatable& message) {
  const plasma::Uoid* object = plasma::warped_object(message);
  return object != nullptr && !sender.avatar().empty() && *object == object_from(sender.avatar());
}

}  // namespace

Result<bool> Instance::screen(const Member& sender, plasma::Creatable& message,
                              bool is_clone) const {
  if (message.message() == nullptr) {
    return Status::error(fmt::format("stream: {} is no message", message.class_name()));
  }
  const plasma::LoadCloneMessage* load = message.load_clone();
  if (load != nullptr && load->clone && is_anothers_avatar(sender, *load->clone)) {
    return Status::error("clone: it is another player's avatar");
  }
  // Version 1 of the rules passed an admin's message on as it was.
  if (sender.admin()) return rules_ >= RulesVersion::k2 && remove_unreadable_events(message);
  if (warps_own_avatar(sender, message) || is_npc_warp(message)) return false;
  const plasma::Verdict verdict =
      plasma::screen(message, {PlayerId(sender.player()), sender.name()}, allowed_classes_,
                     is_clone ? plasma::Clones::kAccepted : plasma::Clones::kRefused);
  if (verdict.action == plasma::Verdict::Action::kDrop) return Status::error(verdict.reason);
  return verdict.action == plasma::Verdict::Action::kPassChanged;
}

}  // namespace lattice::age
