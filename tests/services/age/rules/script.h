#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "age/rules/effects.h"
#include "uru/plasma/net_message.h"
#include "uru/sdl/catalog.h"

// The language of the scenarios. A line is "actor verb word... option=value...".
//
//   Players  ann, bob, cyd, dee and Zoé. "ann'" is a second connection of ann's.
//   Objects  "door" is in room 1 and "cellar" in room 2; "ann/avatar" is a clone with ann's ID.
//   States   "Door.1:open=1,turns=2" is version 1 of Door with two variables.
namespace lattice::age {

struct Line {
  explicit Line(const std::string& text);

  bool has(const std::string& word) const;
  std::string option(const std::string& name, const std::string& otherwise = "") const;
  std::uint32_t number(const std::string& name) const;

  std::string actor;
  std::string verb;
  std::vector<std::string> words;
  std::map<std::string, std::string> options;
};

// "old" has version 1 of each descriptor, "new" also version 2, and "bare" only the avatar's.
std::shared_ptr<const sdl::Catalog> catalog_named(const std::string& name);

std::uint32_t player_id(const std::string& name);
std::string player_name(std::uint64_t id_or_connection);
plasma::Uoid object_named(const std::string& name);

// Whether the line stands for a plNetMessage, and that message as a client would send it.
bool is_net_message(const Line& line);
plasma::NetMessage net_message(const Line& line);

// The event for bytes that the line's actor sends, unless the gateway refuses them.
Result<pb::AgeEvent> event_from_bytes(const Line& line, const std::string& bytes);
Result<pb::AgeEvent> event_of(const Line& line);

// One line for each thing that happens. Throws if a message does not decode to its end, or does
// not carry `now`.
std::vector<std::string> describe(const Effects& effects, plasma::UnifiedTime now);

}  // namespace lattice::age
