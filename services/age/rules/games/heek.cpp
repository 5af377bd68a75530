// Ayoheek. Members watch until they sit down. The owner's client plays the table's animations, and
// each wait for one has a timer, because that client need not report its end.

#include "age/rules/games/rules.h"
#include "base/assert.h"
#include "uru/games/heek_messages.h"

namespace lattice::games {
namespace heek {
namespace {

using namespace std::chrono_literals;
using State = Game::Heek;
using Seat = State::Seat;
using Points = pb::GameRequest::HeekPoints;

constexpr auto kCountdownTime = 7s;
// Each of these is a second longer than its animation.
constexpr auto kStoppingTime = 1s;
constexpr auto kShowingTime = 11s;
constexpr auto kCelebratingTime = 6s;

// Each win with a choice turns on one of its lights. A win with all of them on takes the game.
constexpr std::uint32_t kLightsPerChoice = 2;

std::uint8_t byte(std::uint32_t value) { return static_cast<std::uint8_t>(value); }

// Rank 1 ends at 200 points, and each is 100 points wider than the one before, as in H'uru.
std::uint32_t rank_for(std::uint32_t points) {
  if (points == 0) return 0;
  std::uint32_t rank = 1;
  for (std::uint64_t end = 200; points > end; end += std::uint64_t{100} * rank) ++rank;
  return rank;
}

Lights lights_of(const Seat& seat) {
  Lights lights{};
  for (std::uint32_t light = 0; light < lights.size(); ++light) {
    lights[light] =
        seat.wins(static_cast<int>(light / kLightsPerChoice)) > light % kLightsPerChoice;
  }
  return lights;
}

std::uint8_t best_choice(const Seat& seat) {
  return static_cast<std::uint8_t>(std::ranges::max_element(seat.wins()) - seat.wins().begin());
}

class Heek final : public Rules {
 public:
  using Rules::Rules;

  Status handle(const Packet& packet) override {
    return dispatch<Request>(packet, [this](const auto& request) { return on(request); });
  }

  void on_left(std::uint32_t player) override {
    const Seat* seat = seat_of(player);
    if (seat == nullptr) return;
    tell_owner(Drop{byte(seat->position())});
    vacate(player);
  }

  void on_timer() override {
    switch (state_.phase()) {
      case State::COUNTDOWN: return chosen() >= 2 ? stop_countdown() : open_round();
      case State::STOPPING: return chosen() >= 2 ? play_round() : open_round();
      case State::SHOWING: return state_.has_winning_choice() ? celebrate() : open_round();
      case State::CELEBRATING: clear_table(); return open_round();
      default: return;
    }
  }

  void on_answer(const pb::GameAnswer& answer) override {
    if (!answer.refusal().empty()) return;
    const std::uint32_t player = answer.request().player();
    const Points& asked = answer.request().heek_points();
    const std::uint32_t rank = rank_for(answer.points());
    if (is_member(game_, player)) {
      tell(player, PointUpdate{asked.purpose() == Points::SHOWN, answer.points(), rank});
    }
    const Seat* newcomer = seat_of(player);
    if (asked.purpose() != Points::WELCOME || newcomer == nullptr) return;
    for (const Seat& seat : seats_) {
      tell(seat.player(), Welcome{answer.points(), rank, newcomer->name()});
    }
  }

 private:
  void on_joined(std::uint32_t player) override {
    for (const Seat& seat : seats_) {
      tell(player, Setup{byte(seat.position()), seat.buttons(), lights_of(seat)});
    }
  }

  Status on(const SitDown& request) {
    if (request.position >= kSeats) return Status::invalid("there is no such seat");
    if (seat_of(step_.player) != nullptr) return Status::forbidden("the player is seated already");
    if (std::ranges::count(seats_, request.position, &Seat::position) != 0) {
      tell(step_.player, Seated{.playing = false});
      return {};
    }
    Seat& seat = *seats_.Add();
    seat.set_position(request.position);
    seat.set_player(step_.player);
    // Other players see this name, so the one in the request is not trusted.
    seat.set_name(step_.player_name);
    seat.set_claimed_points(request.points);
    seat.mutable_wins()->Resize(kChoices, 0);
    seat.set_buttons(takes_choices());
    tell(step_.player, Seated{true, seats_.size() == 1, seat.buttons()});
    update_buttons();
    add_points(seat, 0, Points::WELCOME);
    return {};
  }

  Status on(const StandUp&) {
    if (seat_of(step_.player) == nullptr) return Status::forbidden("the player is not seated");
    tell(step_.player, Goodbye{});
    vacate(step_.player);
    return {};
  }

  Status on(const Choose& request) {
    Seat* seat = seat_of(step_.player);
    if (request.choice >= kChoices) return Status::invalid("there is no such choice");
    if (seat == nullptr) return Status::forbidden("the player is not seated");
    if (!takes_choices()) return Status::forbidden("the buttons are closed");
    seat->set_choice(request.choice);
    if (state_.phase() == State::OPEN) {
      enter(State::COUNTDOWN, kCountdownTime);
      tell_owner(CountdownState{Countdown::kStart});
    }
    if (chosen() == seats_.size()) stop_countdown();
    return {};
  }

  Status on(const SequenceFinished& request) {
    if (request.sequence > Sequence::kGameWin) return Status::invalid("there is no such sequence");
    if (step_.player != owner()) return Status::forbidden("the player is not the owner");
    constexpr std::array kPhaseOf = {State::STOPPING, State::SHOWING, State::CELEBRATING};
    // The client reports the end of one sequence several times.
    if (state_.phase() == kPhaseOf[static_cast<std::size_t>(request.sequence)]) on_timer();
    return {};
  }

  void stop_countdown() {
    enter(State::STOPPING, kStoppingTime);
    tell_owner(CountdownState{Countdown::kStop});
    update_buttons();
  }

  void play_round() {
    int best = 0;
    for (const Seat& seat : seats_) best = std::max(best, margin_of(seat));
    for (Seat& seat : seats_) {
      if (!seat.has_choice()) continue;
      if (!seat.staked()) {
        seat.set_staked(true);
        state_.set_pot(state_.pot() + 1);
        add_points(seat, -1, Points::QUIET);
      }
      const bool won = best > 0 && margin_of(seat) == best;
      tell(seat.player(), WinLose{won, byte(seat.choice())});
      if (!won) continue;
      const std::uint32_t before = (*seat.mutable_wins())[static_cast<int>(seat.choice())]++;
      if (before >= kLightsPerChoice) continue;
      tell(seat.player(), LightState{byte(seat.choice() * kLightsPerChoice + before), Light::kOn});
    }
    if (const Seat* winner = find_winner()) {
      const std::uint8_t choice = best_choice(*winner);
      state_.set_winning_choice(choice);
      for (std::uint32_t light = 0; light < kLightsPerChoice; ++light) {
        tell(winner->player(),
             LightState{byte(choice * kLightsPerChoice + light), Light::kFlashing});
      }
      pay_out(*winner, Points::QUIET);
    }
    enter(State::SHOWING, kShowingTime);
  }

  // How many players this seat's choice beats, less how many beat it.
  int margin_of(const Seat& seat) const {
    int margin = 0;
    for (const Seat& other : seats_) {
      if (!seat.has_choice() || !other.has_choice()) continue;
      if (seat.choice() == (other.choice() + 1) % kChoices) ++margin;
      if (other.choice() == (seat.choice() + 1) % kChoices) --margin;
    }
    return margin;
  }

  // The winner has three wins of a kind, and of several such the most wins in all. A tie plays on.
  const Seat* find_winner() const {
    const Seat* winner = nullptr;
    std::uint32_t most = 0;
    for (const Seat& seat : seats_) {
      if (seat.wins(best_choice(seat)) <= kLightsPerChoice) continue;
      const std::uint32_t wins = seat.wins(kRock) + seat.wins(kPaper) + seat.wins(kScissors);
      if (wins >= most) winner = wins > most ? &seat : nullptr;
      most = std::max(most, wins);
    }
    return winner;
  }

  void celebrate() {
    enter(State::CELEBRATING, kCelebratingTime);
    tell_owner(GameWin{byte(state_.winning_choice())});
    for (const Seat& seat : seats_) {
      if (seat.staked()) add_points(seat, 0, Points::SHOWN);
    }
  }

  void open_round() {
    state_.set_phase(State::OPEN);
    game_.clear_deadline_us();
    for (Seat& seat : seats_) seat.clear_choice();
    tell_owner(CountdownState{Countdown::kIdle});
    update_buttons();
  }

  void clear_table() {
    state_.clear_pot();
    state_.clear_winning_choice();
    for (Seat& seat : seats_) {
      const Lights lights = lights_of(seat);
      for (std::uint32_t light = 0; light < lights.size(); ++light) {
        if (lights[light]) tell(seat.player(), LightState{byte(light), Light::kOff});
      }
      std::ranges::fill(*seat.mutable_wins(), 0);
      seat.clear_staked();
    }
  }

  // The leaver's stake stays in the pot. If only one player who paid remains, they get the pot.
  void vacate(std::uint32_t player) {
    const auto leaver = std::ranges::find(seats_, player, &Seat::player);
    LATTICE_ASSERT(leaver != seats_.end());
    const bool had_staked = leaver->staked();
    seats_.erase(leaver);
    const bool undecided = had_staked && !state_.has_winning_choice();
    if (undecided && std::ranges::count(seats_, true, &Seat::staked) == 1) {
      pay_out(*std::ranges::find(seats_, true, &Seat::staked), Points::SHOWN);
      clear_table();
    }
    if (state_.phase() == State::COUNTDOWN) {
      if (seats_.size() < 2 || chosen() == 0) return open_round();
      if (chosen() == seats_.size()) return stop_countdown();
    }
    update_buttons();
  }

  void pay_out(const Seat& seat, Points::Purpose purpose) {
    add_points(seat, static_cast<std::int32_t>(state_.pot()), purpose);
    state_.clear_pot();
  }

  void add_points(const Seat& seat, std::int32_t change, Points::Purpose purpose) {
    Points& points = *ask_vault(seat.player()).mutable_heek_points();
    points.set_change(change);
    points.set_claimed(seat.claimed_points());
    points.set_purpose(purpose);
  }

  void update_buttons() {
    for (Seat& seat : seats_) {
      if (seat.buttons() == takes_choices()) continue;
      seat.set_buttons(takes_choices());
      tell(seat.player(), InterfaceState{seat.buttons()});
    }
  }

  void enter(State::Phase phase, std::chrono::seconds time) {
    state_.set_phase(phase);
    set_timer(time);
  }

  bool takes_choices() const {
    return seats_.size() >= 2 &&
           (state_.phase() == State::OPEN || state_.phase() == State::COUNTDOWN);
  }

  std::ptrdiff_t chosen() const { return std::ranges::count(seats_, true, &Seat::has_choice); }

  Seat* seat_of(std::uint32_t player) {
    const auto found = std::ranges::find(seats_, player, &Seat::player);
    return found == seats_.end() ? nullptr : &*found;
  }

  State& state_ = *game_.mutable_heek();
  google::protobuf::RepeatedPtrField<Seat>& seats_ = *state_.mutable_seats();
};

}  // namespace
}  // namespace heek

std::unique_ptr<Rules> heek_rules(Game& game, Step& step) {
  return std::make_unique<heek::Heek>(game, step);
}

}  // namespace lattice::games
