#pragma once

#include <gmock/gmock.h>

#include "age/rules/games/manager.h"
#include "uru/games/any_message.h"
#include "uru/games/manager_messages.h"

namespace lattice::games {

// "1,2 WinLose true,0" for a notice to players 1 and 2. UUIDs of types are left out.
inline std::string line_for(const Players& players, const pb::GameMessage& message) {
  std::string line;
  for (const std::uint32_t player : players)
    line += (line.empty() ? "" : ",") + std::to_string(player);
  std::string json = describe_notice(message);
  json.erase(0, json.find("\"message\":") + 11);
  line += " " + json.substr(0, json.find('"'));
  std::string values = json.substr(json.find('{') + 1);
  values.resize(values.size() - 2);
  if (unpack(message.data())->header.game == 0)
    return line + " " + values.substr(values.find(':') + 1, 1);
  for (std::size_t colon = 0; (colon = values.find("\":")) != std::string::npos;) {
    const std::size_t start = values.rfind('"', colon - 1);
    values.erase(start, colon + 2 - start);
  }
  std::erase(values, '"');
  return values.empty() ? line : line + " " + values;
}

// Each step gives what was sent, joined by "; ", and runs on a manager that was rebuilt from its
// stored games. Players 1 to 9 are in the instance.
class GameTest : public ::testing::Test {
 protected:
  std::string step(std::uint32_t player, const std::function<Status(Manager&, Step&)>& act) {
    Games stored;
    for (const Game& game : games_) stored.Add()->ParseFromString(game.SerializeAsString());
    Manager manager(stored);
    manager.offer(offered_);
    step_ = {.time_us = time_us_,
             .seed = ++seed_,
             .player = player,
             .player_name = "P" + std::to_string(player),
             .is_in_instance = [](std::uint32_t other) { return other < 10; }};
    const Status status = act(manager, step_);
    if (!status.ok()) {
      EXPECT_EQ(bytes_of(manager.games()), bytes_of(games_));
      EXPECT_TRUE(step_.deliveries.empty() && step_.to_vault.empty());
      return "refused " + status.message();
    }
    games_ = manager.games();
    if (!games_.empty()) id_ = games_.rbegin()->id();
    std::string all;
    for (const Step::Delivery& delivery : step_.deliveries) {
      for (const pb::GameMessage& message : delivery.messages) {
        all += (all.empty() ? "" : "; ") + line_for(delivery.players, message);
      }
    }
    return all;
  }

  std::string send_bytes(std::uint32_t player, const std::string& bytes) {
    return step(player, [&](Manager& manager, Step& step) { return manager.handle(bytes, step); });
  }
  // To the newest game.
  template <class Request>
  std::string send(std::uint32_t player, const Request& request) {
    return send_bytes(player, encode(request, id_));
  }
  std::string create(std::uint32_t player, const CreateGame& request) {
    return send_bytes(player, encode(request, 0, 5));
  }
  std::string join(std::uint32_t player, const JoinGame& request) {
    return send_bytes(player, encode(request, 0, 5));
  }
  std::string share(std::uint32_t player, const Uuid& type, std::uint32_t table = 0) {
    return join(player, {table, option::kShared, type});
  }
  std::string happen(const std::function<void(Manager&, Step&)>& act) {
    return step(0, [&](Manager& manager, Step& step) {
      act(manager, step);
      return Status();
    });
  }
  std::string vanish(std::uint32_t player) {
    return happen([&](Manager& manager, Step& step) { manager.remove(player, step); });
  }
  std::string wait(std::uint64_t seconds) {
    time_us_ += seconds * 1'000'000;
    return happen([](Manager& manager, Step& step) {
      while (const Game* game = manager.due(step.time_us)) manager.expire(game->id(), step);
    });
  }
  // The vault's answer to the last request of the last step.
  std::string answer(pb::GameAnswer given = {}) {
    *given.mutable_request() = step_.to_vault.at(step_.to_vault.size() - 1);
    return happen([&](Manager& manager, Step& step) { manager.take_answer(given, step); });
  }

  static std::string bytes_of(const Games& games) {
    std::string bytes;
    for (const Game& game : games) bytes += game.SerializeAsString();
    return bytes;
  }

  std::vector<Game::Type> offered_ = {Game::BLUE_SPIRAL, Game::HEEK, Game::MARKER, Game::VAR_SYNC};
  Games games_;
  Step step_;
  std::uint32_t id_ = 0;
  std::uint64_t time_us_ = 1'800'000'000'000'000;
  std::uint64_t seed_ = 0;
};

}  // namespace lattice::games
