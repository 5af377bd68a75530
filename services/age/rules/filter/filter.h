#pragma once

#include <set>
#include <string_view>

#include "base/ids.h"
#include "uru/plasma/creatable.h"

// The message filter: which of the engine's messages a player may send to other players.
namespace lattice::age::filter {

struct Sender {
  PlayerId player;
  std::string_view name;
};

// Whether the outermost message may be a clone message. One inside another message never may.
enum class Clones { kRefused, kAccepted };

// Checks the message and everything in it, and corrects what it can. Returns whether it changed
// the message, which must then be encoded anew, or a refusal that names the class at fault.
// `also_allowed` lifts the ban on whole classes, but not the rules for chat, clones or nesting.
Result<bool> apply(plasma::Creatable& message, const Sender& sender,
                   const std::set<std::uint16_t>& also_allowed, Clones clones);

// Takes the ClickDrag events out of every notify in the message, as apply() does too. A lever
// sends one at the end of its travel, and receivers crash on it. Returns whether there were any.
bool remove_unreadable_events(plasma::Creatable& message);

// The object that the message warps. Null unless it is a warp that reaches exactly one.
const plasma::Uoid* warped_object(const plasma::Creatable& message);

}  // namespace lattice::age::filter
