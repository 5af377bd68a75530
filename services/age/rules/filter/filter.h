#pragma once

#include <set>

#include "base/ids.h"
#include "uru/plasma/creatable.h"

// Decides which of a player's messages may reach other players.
namespace lattice::plasma {

struct Sender {
  PlayerId player;
  std::string_view name;
};

// Whether the outermost message may be a clone message. One inside another message never may.
enum class Clones { kRefused, kAccepted };

struct Verdict {
  enum class Action { kPass, kPassChanged, kDrop };

  Action action = Action::kPass;
  // Only for kDrop. It names the class at fault.
  std::string reason;
};

// Judges the message and everything in it. After kPassChanged, send `message` encoded anew;
// after kPass the original bytes will do. `also_allowed` lifts the ban on whole classes, but not
// the rules for chat, clones or nested messages.
Verdict screen(Creatable& message, const Sender& sender,
               const std::set<std::uint16_t>& also_allowed, Clones clones);

// Takes the ClickDrag events out of every notify in the message, as `screen` does too. A lever
// sends one at the end of its travel, and receivers crash on it. Returns whether there were any.
bool remove_unreadable_events(Creatable& message);

// The object that the message warps. Null unless it is a warp that reaches exactly one.
const Uoid* warped_object(const Creatable& message);

}  // namespace lattice::plasma
