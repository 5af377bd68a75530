// Where the game manager finds the code for each type of game.

#include <array>
#include <utility>

#include "age/rules/games/rules.h"
#include "uru/games/types.h"

namespace lattice::games {
namespace {

struct RulesRow {
  Game::Type type;
  std::unique_ptr<Rules> (*make)(Game& game, Step& step);
};

constexpr auto kRules = std::to_array<RulesRow>({
    {Game::BLUE_SPIRAL, blue_spiral_rules},
    {Game::HEEK, heek_rules},
    {Game::MARKER, marker_rules},
    {Game::VAR_SYNC, var_sync_rules},
});
static_assert(lists_every_type(kRules));

Status check_state(const Game::BlueSpiral& state) {
  using State = Game::BlueSpiral;
  const bool running = state.phase() == State::SHOWING || state.phase() == State::SPINNING;
  const bool has_order = !running || std::cmp_equal(state.order_size(), blue_spiral::kCloths);
  if (state.phase() == State::WON || (state.hits() < blue_spiral::kCloths && has_order)) return {};
  return Status::damaged("its cloths or hits are impossible");
}

Status check_state(const Game::Heek& state) {
  const bool sound = std::ranges::all_of(state.seats(), [](const Game::Heek::Seat& seat) {
    return seat.wins_size() == heek::kChoices && seat.choice() < heek::kChoices;
  });
  if (sound && std::cmp_less_equal(state.seats_size(), heek::kSeats)) return {};
  return Status::damaged("its seats are impossible");
}

}  // namespace

std::unique_ptr<Rules> rules_of(Game& game, Step& step) {
  const auto row = std::ranges::find(kRules, game.type(), &RulesRow::type);
  if (row != kRules.end()) return row->make(game, step);
  throw Failure::unsupported(
      "a stored game is of an unknown type; was it written by a newer release?");
}

Status check_stored(const Game& game) {
  if (game.members().empty()) return Status::damaged("it has no members");
  switch (game.state_case()) {
    case Game::kBlueSpiral: return check_state(game.blue_spiral());
    case Game::kHeek: return check_state(game.heek());
    case Game::kMarker:
    case Game::kVarSync:
    case Game::STATE_NOT_SET: break;
  }
  return {};
}

}  // namespace lattice::games
