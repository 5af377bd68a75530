#pragma once

#include <array>
#include <deque>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "base/uuid.h"
#include "uru/content/content.h"

// What the players have done and seen, which the promises are checked against.
namespace lattice::simulation {

inline constexpr std::size_t kPlayers = 5;
inline constexpr std::size_t kInstances = 3;
inline constexpr const char* kAge = "Garden";
inline constexpr const char* kCrate = "crate";
inline constexpr std::int32_t kSequencePrefix = 100;

// Each player has three variables in each instance, and only ever raises them: "told0" is set in
// the age's state through the instance, "saved0" through the vault, and "pushed0" in a crate's.
using Values = std::map<std::string, int>;

const content::Content& game_content();
// The variables that an SDL blob sets, or with `zeroes` all that it names.
Values values_in(const std::string& blob, bool zeroes = false);
// Raises `floor` to `values`.
void raise_to(Values& floor, const Values& values);
// Names a variable that is lower in `values` than in `floor`, if there is one.
std::string shortfall(const Values& values, const Values& floor);

struct InstanceRecord {
  Uuid id;
  // What any client has seen, or had acknowledged.
  Values floor;
  // What players who await orders have set, saved or not.
  Values ordered;
  // How often the operator has given up its store, by a retirement or a restore.
  int losses = 0;
};

// One game connection.
struct Visit {
  std::size_t number = 0;
  std::size_t instance = 0;
  std::uint32_t player = 0;
  // It has its initial state, and has not ended.
  bool playing = false;
  std::vector<std::string> said;
  std::vector<std::string> heard;
  std::set<std::uint32_t> others;
  // The state as the game shows it, and its copy of the SDL node.
  Values view;
  Values node;
};

struct PlayerRecord {
  std::uint32_t id = 0;
  std::uint32_t score = 0;
  int points_sent = 0;
  int points_acknowledged = 0;
  bool online = false;
  // It waits for an answer or a connection.
  bool waiting = true;
};

struct Record {
  std::array<InstanceRecord, kInstances> instances;
  std::array<PlayerRecord, kPlayers> players;
  std::deque<Visit> visits;
  // A fault has happened that may close connections.
  bool disconnects_excused = false;
  // No fault holds a message up for longer than a slow line would.
  bool is_calm = false;
};

}  // namespace lattice::simulation
