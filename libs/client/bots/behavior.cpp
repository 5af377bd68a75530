#include "client/bots/behavior.h"

#include <fmt/core.h>

#include <cmath>
#include <numbers>

#include "client/actions.h"
#include "uru/sdl/text.h"

namespace lattice::bots {
namespace {

using client::StateKind;

// Each activity's percentage of the messages. The rest, and any without a descriptor, are keys.
constexpr std::uint32_t kChatShare = 5;
constexpr std::uint32_t kAgeShare = 2;
constexpr std::uint32_t kCrateShare = 8;
constexpr std::uint32_t kStepShare = 40;

constexpr std::size_t kCrates = 8;
constexpr std::size_t kKeyCombinations = 16;
constexpr std::size_t kLargestValue = 100;
constexpr std::size_t kWidestTurnDegrees = 30;
// Bots turn back at this distance from the middle of the age.
constexpr double kRangeFeet = 50;
// The distance from an age's page 0 to its built-in page, which holds its state.
constexpr std::uint32_t kBuiltInPage = 0xFFFE;

constexpr std::array kRemarks = {
    "Shorah, everyone!",
    "Has anyone seen my linking book?",
    "I think this lever opens the gate.",
    "Who keeps moving these crates?",
    "The view from up here is worth the climb.",
    "Meet me by the fountain.",
    "I have been walking in circles.",
    "Was that the bell?",
};

bool is_single(const sdl::Variable* variable, sdl::Atom atom, std::size_t components) {
  return variable != nullptr && variable->count == 1 && variable->type->atom == atom &&
         variable->type->components == components;
}

// Finds a descriptor with a position: the sample content's, or else the game's "physical".
const sdl::Descriptor* find_movable(const sdl::Catalog& catalog, const char* sample_name) {
  for (const char* name : {sample_name, "physical"}) {
    const sdl::Descriptor* found = catalog.latest(name);
    const sdl::Variable* position = found ? sdl::find_variable(found->simple, "position") : nullptr;
    if (is_single(position, sdl::Atom::kFloat, 3)) return found;
  }
  return nullptr;
}

}  // namespace

Repertoire::Repertoire(const sdl::Catalog& catalog, const std::string& age_name)
    : walker(find_movable(catalog, "walker")),
      crate(find_movable(catalog, "crate")),
      age(catalog.latest(age_name)) {
  if (age == nullptr) return;
  for (const sdl::Variable& variable : age->simple) {
    // sdl::set() finds the first variable of a name, so skip a later one that shares it.
    if (sdl::find_variable(age->simple, variable.name) != &variable) continue;
    if (is_single(&variable, sdl::Atom::kBool, 1) || is_single(&variable, sdl::Atom::kInt, 1)) {
      age_variables.push_back(&variable);
    }
  }
  if (age_variables.empty()) age = nullptr;
}

std::vector<std::string> Repertoire::skipped(const std::string& age_name) const {
  std::vector<std::string> notes;
  const auto note = [&](const sdl::Descriptor* found, const char* activity, std::string_view need) {
    if (found != nullptr) return;
    notes.push_back(fmt::format("Bots will not {}: no SDL describes {}.", activity, need));
  };
  note(walker, "report where they are", "a walker or physical with a position");
  note(crate, "move objects", "a crate or physical with a position");
  note(age, "change the age's state", age_name + " with a BOOL or INT");
  return notes;
}

Behavior::Behavior(const Repertoire& repertoire, PlayerId player, std::string name,
                   plasma::Uoid age_hook, std::uint64_t seed)
    : repertoire_(repertoire),
      player_(player),
      name_(std::move(name)),
      age_hook_(std::move(age_hook)),
      random_(seed) {}

plasma::NetBody Behavior::next() {
  const std::uint32_t draw = roll(100);
  std::uint32_t bound = 0;
  const auto drawn = [&](std::uint32_t share) {
    bound += share;
    return draw < bound && draw >= bound - share;
  };
  if (drawn(kChatShare)) {
    return client::game_message(client::chat(player_, name_, kRemarks[roll(kRemarks.size())]));
  }
  if (drawn(kAgeShare) && repertoire_.age != nullptr) return change_age();
  if (drawn(kCrateShare) && repertoire_.crate != nullptr) return push_crate();
  if (drawn(kStepShare) && repertoire_.walker != nullptr) return step();
  const auto keys = static_cast<std::uint16_t>(roll(kKeyCombinations));
  return client::game_message(client::input_state(player_, keys));
}

std::uint32_t Behavior::roll(std::size_t sides) {
  return static_cast<std::uint32_t>(random_() % sides);
}

sdl::Record Behavior::positioned(const sdl::Descriptor& descriptor) const {
  sdl::Record record(descriptor);
  sdl::set(record, "position", fmt::format("{:.1f},{:.1f},0", position_[0], position_[1]))
      .or_throw();
  return record;
}

plasma::NetBody Behavior::step() {
  auto& [x, y] = position_;
  const double degrees = roll(2 * kWidestTurnDegrees + 1) - double{kWidestTurnDegrees};
  heading_ = std::remainder(heading_ + degrees * std::numbers::pi / 180, 2 * std::numbers::pi);
  if (std::hypot(x, y) > kRangeFeet) heading_ = std::atan2(-y, -x);
  x += std::cos(heading_);
  y += std::sin(heading_);

  sdl::Record record = positioned(*repertoire_.walker);
  if (is_single(sdl::find_variable(repertoire_.walker->simple, "heading"), sdl::Atom::kFloat, 1)) {
    sdl::set(record, "heading", fmt::format("{:.2f}", heading_)).or_throw();
  }
  return client::state_change(client::avatar_of(player_), record, StateKind::kAvatar);
}

plasma::NetBody Behavior::push_crate() {
  const std::uint32_t number = 1 + roll(kCrates);
  const plasma::Uoid crate{.location = {age_hook_.location.sequence - kBuiltInPage},
                           .class_index = age_hook_.class_index,
                           .object_id = number,
                           .name = fmt::format("Crate{}", number)};
  return client::state_change(crate, positioned(*repertoire_.crate), StateKind::kLasting);
}

plasma::NetBody Behavior::change_age() {
  const sdl::Variable& variable =
      *repertoire_.age_variables[roll(repertoire_.age_variables.size())];
  const std::uint32_t value = roll(variable.type->atom == sdl::Atom::kBool ? 2 : kLargestValue);
  sdl::Record record(*repertoire_.age);
  sdl::set(record, variable.name, std::to_string(value)).or_throw();
  return client::state_change(age_hook_, record, StateKind::kLasting);
}

}  // namespace lattice::bots
