// The door shows seven cloths in a random order, and opens if they are touched in that order in
// time.

#include <numeric>
#include <random>

#include "age/rules/games/rules.h"
#include "uru/games/blue_spiral_messages.h"

namespace lattice::games {
namespace blue_spiral {
namespace {

using namespace std::chrono_literals;
using State = Game::BlueSpiral;

// The door's animations are made for these showing and spinning times.
constexpr auto kShowingTime = 15s;
constexpr auto kSpinningTime = 60s;
constexpr auto kLeastOpenTime = 15s;

class BlueSpiral final : public Rules {
 public:
  using Rules::Rules;

  Status handle(const Packet& packet) override {
    return dispatch<Request>(packet, [this](const auto& request) { return on(request); });
  }

  void on_timer() override {
    if (state_.phase() != State::SHOWING) return end();
    state_.set_phase(State::SPINNING);
    set_timer(kSpinningTime);
    tell_all(GameStarted{.spinning = true});
  }

 private:
  // A client passes on its player's touches only if it has seen the game start.
  void on_joined(std::uint32_t player) override {
    if (!running()) return;
    tell(player, cloth_order());
    const bool spinning = state_.phase() == State::SPINNING;
    // At a start without the spin, OpenUru sets the age's count of hits to 0, for everyone.
    if (spinning || state_.hits() == 0) tell(player, GameStarted{.spinning = spinning});
  }

  // Any member may start, since the sender is the age's owner, who need not own the game.
  Status on(const StartGame&) {
    if (state_.phase() == State::WON) return Status::forbidden("the door is open");
    if (running()) {
      // OpenUru gives up by starting a game that is running.
      end();
      return {};
    }
    shuffle();
    state_.set_phase(State::SHOWING);
    set_timer(kShowingTime);
    tell_all(cloth_order());
    tell_all(GameStarted{.spinning = false});
    return {};
  }

  Status on(const HitCloth& hit) {
    if (hit.cloth >= kCloths) return Status::invalid("there is no such cloth");
    if (!running()) return Status::forbidden("no game is running");
    if (hit.cloth != state_.order(static_cast<int>(state_.hits()))) {
      end();
      return {};
    }
    state_.set_hits(state_.hits() + 1);
    // Only the owner is told, because each client that is told adds one to the age's count.
    tell_owner(SuccessfulHit{});
    if (state_.hits() == kCloths) win();
    return {};
  }

  void win() {
    std::uint64_t end_us = game_.deadline_us();
    if (state_.phase() == State::SHOWING) end_us += kSpinningTime / 1us;
    set_timer(kLeastOpenTime);
    game_.set_deadline_us(std::max(game_.deadline_us(), end_us));
    state_.set_phase(State::WON);
    tell_owner(GameWon{});
  }

  void end() {
    state_.Clear();
    game_.clear_deadline_us();
    tell_all(GameOver{});
  }

  // std::shuffle differs between standard libraries, which would break replay.
  void shuffle() {
    std::mt19937_64 random(step_.seed);
    Order order{};
    std::iota(order.begin(), order.end(), std::uint8_t{0});
    for (std::size_t left = kCloths; left > 1; --left) {
      std::swap(order[left - 1], order[random() % left]);
    }
    state_.mutable_order()->Assign(order.begin(), order.end());
  }

  ClothOrder cloth_order() const {
    ClothOrder notice;
    std::ranges::transform(state_.order(), notice.order.begin(),
                           [](std::uint32_t cloth) { return static_cast<std::uint8_t>(cloth); });
    return notice;
  }

  bool running() const {
    return state_.phase() == State::SHOWING || state_.phase() == State::SPINNING;
  }

  State& state_ = *game_.mutable_blue_spiral();
};

}  // namespace
}  // namespace blue_spiral

std::unique_ptr<Rules> blue_spiral_rules(Game& game, Step& step) {
  return std::make_unique<blue_spiral::BlueSpiral>(game, step);
}

}  // namespace lattice::games
