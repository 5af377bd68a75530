#pragma once

#include <string>

#include "proto/game_manager.pb.h"

// For readers of logs and replays. Each gives one JSON value, in which players' text is raw.
namespace lattice::games {

// A message from a client, and one to a client:
//   {"game":"heek","id":7,"message":"Choose","fields":{"choice":1}}
// The manager's own have the game "manager" and the id 0. One that cannot be read has "error" in
// place of the last two.
std::string describe_request(const pb::GameMessage& message);
std::string describe_notice(const pb::GameMessage& message);

// An array of the games of a snapshot.
std::string describe_games(const google::protobuf::RepeatedPtrField<pb::RunningGame>& games);

}  // namespace lattice::games
