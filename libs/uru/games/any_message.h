#pragma once

#include <string>

#include "proto/game_manager.pb.h"

// What a log needs to do with a message of any game. The message's `type` must be set.
namespace lattice::games {

// A message from a client, or one to a client, as JSON in which players' text is not hidden:
//   {"game":"heek","id":7,"message":"Choose","fields":{"choice":1}}
// The manager's own messages have the game "manager" and the id 0. An unreadable message has
// "error" in place of the last two members.
std::string describe_request(const pb::GameMessage& message);
std::string describe_notice(const pb::GameMessage& message);

// Zeroes the bytes of a request that a client leaves uninitialized, so that no scrap of its memory
// is logged. The request keeps its meaning, and an unreadable one stays as it is.
void scrub_request(pb::GameMessage& message);

}  // namespace lattice::games
