// Requests to the game manager.

#include "age/inspect/moment.h"
#include "age/rules/games/rules.h"
#include "fuzz/targets/scripts.h"
#include "uru/games/any_message.h"
#include "uru/games/blue_spiral_messages.h"
#include "uru/games/heek_messages.h"
#include "uru/games/manager_messages.h"
#include "uru/games/marker_messages.h"
#include "uru/games/var_sync_messages.h"

namespace lattice::fuzz {
namespace {

using games::Game;

constexpr std::uint32_t kPlayers = 4;

template <class Request>
std::string move(std::uint32_t player, unsigned game, const Request& request,
                 unsigned seconds = 0) {
  return byte(player - 1) + byte(seconds) + byte(game) + byte(Request::kLabel.id) +
         wire::encode(request);
}

std::string bytes_of(const games::Games& running) {
  std::string bytes;
  for (const Game& game : running) bytes += game.SerializeAsString();
  return bytes;
}

void check_notices(const games::Step& step) {
  for (const games::Step::Delivery& delivery : step.deliveries) {
    for (const pb::GameMessage& notice : delivery.messages) {
      const std::string json = games::describe_notice(notice);
      check_json(json);
      check(json.find("\"fields\":") != std::string::npos, "a client can read " + json);
    }
  }
}

// Each part is a Move. The vault agrees to everything.
bool run_games(std::string_view input) {
  games::Games stored;
  std::uint64_t time_us = 1;
  bool taken = false;
  for (const std::string& part : split(input)) {
    // As after a restart.
    games::Manager manager(stored);
    manager.offer({Game::BLUE_SPIRAL, Game::HEEK, Game::MARKER, Game::VAR_SYNC});
    const Move next(part, stored);
    games::Step step{.time_us = time_us += next.delay_us,
                     .player = next.player,
                     .player_name = "Zoé",
                     .is_in_instance = [](std::uint32_t player) { return player <= kPlayers; }};
    while (const Game* due = manager.due(time_us)) manager.expire(due->id(), step);

    pb::GameMessage request;
    request.set_data(next.request);
    request.set_type(manager.type_addressed(next.request));
    check_json(games::describe_request(request));
    const std::string before = bytes_of(manager.games());
    games::Step asked = step;
    const bool done = manager.handle(next.request, asked).ok();
    check(done || (bytes_of(manager.games()) == before &&
                   asked.deliveries.size() == step.deliveries.size() &&
                   asked.to_vault.size() == step.to_vault.size()),
          "a refusal changes and sends nothing");
    taken |= done;

    for (const pb::GameRequest& wanted : std::exchange(asked.to_vault, {})) {
      pb::GameAnswer answer;
      check(answer.mutable_request()->ParseFromString(wanted.SerializeAsString()),
            "a request can cross the bus");
      answer.mutable_marker_game()->set_id(std::string(Uuid::kSize, 'm'));
      manager.take_answer(answer, asked);
    }
    check_notices(asked);
    stored = manager.games();
    for (const Game& game : stored) games::check_stored(game).or_throw();
  }
  check_json(age::describe_games(stored));
  return taken;
}

Inputs game_seeds() {
  Inputs seeds;
  for (const Inputs& moves : game_scripts()) seeds.push_back(join(moves));
  return seeds;
}

Inputs shared_by_two(const Uuid& type) {
  const games::JoinGame request{0, games::option::kShared, type};
  return {move(1, 0, request), move(2, 0, request)};
}

Inputs heek_script() {
  using namespace games::heek;
  Inputs moves = shared_by_two(kTypeId);
  moves.insert(moves.end(), {move(1, 1, SitDown{0, 100}), move(2, 1, SitDown{1, 100})});
  for (int round = 0; round < 3; ++round) {
    moves.insert(moves.end(), {move(1, 1, Choose{0}, 12), move(2, 1, Choose{1}),
                               move(1, 1, SequenceFinished{Sequence::kCountdown})});
  }
  moves.insert(moves.end(), {move(2, 1, StandUp{}, 12), move(1, 1, games::LeaveGame{}, 7)});
  return moves;
}

Inputs blue_spiral_script() {
  using namespace games::blue_spiral;
  Inputs moves = shared_by_two(kTypeId);
  moves.insert(moves.end(), {move(1, 1, StartGame{}),
                             move(3, 0, games::JoinGame{0, games::option::kShared, kTypeId}),
                             move(2, 1, HitCloth{3}, 15), move(1, 1, StartGame{}, 60)});
  return moves;
}

Inputs marker_script() {
  using namespace games::marker;
  return {move(1, 0, games::CreateGame{kTypeId, 0, wire::encode(Parameters{.name = "Tour"})}),
          move(1, 1, AddMarker{1, 2, 3, "Arch", "city"}),
          move(1, 1, ChangeMarkerName{}),
          move(1, 1, ChangeGameName{}),
          move(1, 1, StartGame{}),
          move(1, 1, CaptureMarker{}),
          move(1, 1, DeleteGame{})};
}

Inputs var_sync_script() {
  using namespace games::var_sync;
  return {move(1, 0, games::CreateGame{kTypeId}),
          move(1, 1, games::Invite{2}),
          move(1, 1, CreateString{"a", "b"}),
          move(1, 1, CreateNumber{"c", 1}),
          move(1, 1, SetString{1, "d"}),
          move(1, 1, SetNumber{2, 2}),
          move(1, 1, RequestAll{}),
          move(1, 1, games::Uninvite{2})};
}

}  // namespace

Move::Move(std::string_view bytes, const games::Games& running) {
  player = 1 + take_byte(bytes) % kPlayers;
  delay_us = std::uint64_t{1'000'000} * take_byte(bytes);
  const int place = static_cast<int>(take_byte(bytes));
  const unsigned message = take_byte(bytes);
  const std::uint32_t game =
      place >= 1 && place <= running.size() ? running[place - 1].id() : place;
  // Beyond the messages that there are, the body brings its own header.
  request = message < 0x80 ? games::pack(message, 1, game, bytes) : std::string(bytes);
}

std::vector<Inputs> game_scripts() {
  return {heek_script(), blue_spiral_script(), marker_script(), var_sync_script()};
}

Targets game_targets() { return {{"games", run_games, game_seeds}}; }

}  // namespace lattice::fuzz
