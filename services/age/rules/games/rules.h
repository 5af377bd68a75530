#pragma once

#include <algorithm>
#include <chrono>
#include <functional>
#include <memory>
#include <vector>

#include "proto/game_manager.pb.h"
#include "proto/game_store.pb.h"
#include "uru/games/manager_messages.h"

// What the rules of every type of game share.
namespace lattice::games {

using Game = pb::RunningGame;
using Players = std::vector<std::uint32_t>;

// One event, as the games see it, and what follows from it.
struct Step {
  // Each of the players gets all of the messages.
  struct Delivery {
    Players players;
    std::vector<pb::GameMessage> messages;
  };

  void send(const Players& players, Game::Type type, std::string message);
  void send_as_manager(std::uint32_t to, const auto& notice, std::uint32_t transaction = 0) {
    send({to}, Game::NONE, encode(notice, 0, transaction));
  }

  std::uint64_t time_us = 0;
  std::uint64_t seed = 0;
  // The sender, if the event is a request.
  std::uint32_t player = 0;
  std::string player_name;
  bool admin = false;
  std::function<bool(std::uint32_t player)> is_in_instance;

  // The results, each in sending order.
  std::vector<Delivery> deliveries;
  std::vector<pb::GameRequest> to_vault;
};

bool is_member(const Game& game, std::uint32_t player);

// The rules of one type of game, applied to one game for one step. All state is in the Game.
class Rules {
 public:
  Rules(Game& game, Step& step) : game_(game), step_(step) {}
  virtual ~Rules() = default;

  // Answers the join of a player who has just been made a member, and shows them the game.
  void admit(std::uint32_t player, std::uint32_t transaction);
  // Handles a request from Step::player, a member. A failure changes nothing and sends nothing.
  virtual Status handle(const Packet& packet) = 0;
  // Called after the player has been removed from the members.
  virtual void on_left(std::uint32_t /*player*/) {}
  // Called after the deadline has passed and has been cleared.
  virtual void on_timer() {}
  virtual void on_answer(const pb::GameAnswer& /*answer*/) {}

  void tell_each(const Players& players, const auto& notice) {
    step_.send(players, game_.type(), encode(notice, game_.id()));
  }
  void tell(std::uint32_t player, const auto& notice) { tell_each({player}, notice); }
  void tell_all(const auto& notice) { tell_each(members(), notice); }
  void tell_owner(const auto& notice) {
    if (owner() != 0) tell(owner(), notice);
  }
  Players members() const { return {game_.members().begin(), game_.members().end()}; }
  std::uint32_t owner() const { return game_.members().empty() ? 0 : game_.members(0); }

 protected:
  // Shows a new member how the game stands.
  virtual void on_joined(std::uint32_t /*player*/) {}

  void confirm_join(std::uint32_t player, std::uint32_t transaction);
  void introduce(std::uint32_t player);
  void set_timer(std::chrono::microseconds delay) {
    game_.set_deadline_us(step_.time_us + delay.count());
  }
  pb::GameRequest& ask_vault(std::uint32_t player);

  Game& game_;
  Step& step_;
};

// Decodes a request and passes it to `on`, which returns a Status, or nothing if it cannot refuse.
template <class Request, class Handler>
Status dispatch(const Packet& packet, const Handler& on) {
  const Result<Request> request = decode<Request>(packet);
  if (!request.ok()) return request.status();
  const auto handle = [&](const auto& message) {
    if constexpr (std::is_void_v<decltype(on(message))>) {
      on(message);
      return Status();
    } else {
      return on(message).within(std::string(message.kLabel.name));
    }
  };
  return std::visit(handle, *request);
}

// Throws Failure if the game's type is unknown.
std::unique_ptr<Rules> rules_of(Game& game, Step& step);
// Checks what the rules take for granted, because a game in an exported history may be forged.
Status check_stored(const Game& game);

std::unique_ptr<Rules> blue_spiral_rules(Game& game, Step& step);
std::unique_ptr<Rules> heek_rules(Game& game, Step& step);
std::unique_ptr<Rules> marker_rules(Game& game, Step& step);
std::unique_ptr<Rules> var_sync_rules(Game& game, Step& step);

// Replaces admit() for marker games: asks the vault for the game, and its answer ends the join.
JoinResult open_marker_game(Game& game, const std::string& parameters, std::uint32_t transaction,
                            Step& step);

}  // namespace lattice::games
