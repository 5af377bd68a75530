#include "age/rules/games/stored.h"

#include <algorithm>
#include <utility>

#include "uru/games/blue_spiral_messages.h"
#include "uru/games/heek_messages.h"

namespace lattice::games {
namespace {

bool is_sound(const Game::BlueSpiral& state) {
  using State = Game::BlueSpiral;
  if (state.phase() == State::WON) return true;
  const bool running = state.phase() == State::SHOWING || state.phase() == State::SPINNING;
  return state.hits() < blue_spiral::kCloths &&
         (!running || std::cmp_equal(state.order_size(), blue_spiral::kCloths));
}

bool is_sound(const Game::Heek& state) {
  return std::cmp_less_equal(state.seats_size(), heek::kSeats) &&
         std::ranges::all_of(state.seats(), [](const Game::Heek::Seat& seat) {
           return seat.wins_size() == heek::kChoices && seat.choice() < heek::kChoices;
         });
}

}  // namespace

Status check_stored(const Game& game) {
  if (game.members().empty()) return Status::error("it has no members");
  if (!is_sound(game.blue_spiral())) return Status::error("its cloths or hits are impossible");
  if (!is_sound(game.heek())) return Status::error("its seats are impossible");
  return {};
}

}  // namespace lattice::games
