#pragma once

#include <algorithm>
#include <chrono>
#include <memory>

#include "age/rules/games/turn.h"
#include "uru/games/manager_messages.h"

namespace lattice::games {

bool is_member(const Game& game, std::uint32_t player);

// The rules of one type of game, applied to one game for one turn. All state is in the Game.
class Rules {
 public:
  Rules(Game& game, Turn& turn) : game_(game), turn_(turn) {}
  virtual ~Rules() = default;

  // The player has become a member, by the request with this transaction.
  void admit(std::uint32_t player, std::uint32_t transaction);
  // From Turn::player, who is a member. A failure changes nothing and sends nothing.
  virtual Status handle(const Packet& packet) = 0;
  // The player is no longer a member.
  virtual void on_left(std::uint32_t /*player*/) {}
  // The deadline has passed, and is cleared.
  virtual void on_timer() {}
  virtual void on_answer(const pb::GameAnswer& /*answer*/) {}

  template <class Notice>
  void tell(std::uint32_t player, const Notice& notice) {
    turn_.send({player}, game_.type(), encode(notice, game_.id()));
  }
  template <class Notice>
  void tell_all(const Notice& notice) {
    turn_.send({game_.members().begin(), game_.members().end()}, game_.type(),
               encode(notice, game_.id()));
  }
  template <class Notice>
  void tell_owner(const Notice& notice) {
    if (owner() != 0) tell(owner(), notice);
  }
  std::uint32_t owner() const { return game_.members().empty() ? 0 : game_.members(0); }

 protected:
  // Shows a new member how the game stands.
  virtual void on_joined(std::uint32_t /*player*/) {}

  void confirm_join(std::uint32_t player, std::uint32_t transaction);
  void introduce(std::uint32_t player);
  void set_timer(std::chrono::microseconds delay) {
    game_.set_deadline_us(turn_.time_us + delay.count());
  }
  pb::GameRequest& ask_vault(std::uint32_t player);

  Game& game_;
  Turn& turn_;
};

// Decodes a request, and passes it to `on`, which takes each alternative.
template <class Request, class Handler>
Status dispatch(const Packet& packet, const Handler& on) {
  const Result<Request> request = decode<Request>(packet);
  if (!request.ok()) return request.status();
  return std::visit(
      [&](const auto& message) { return on(message).within(std::string(message.kLabel.name)); },
      *request);
}

// The answer to a CreateGame or JoinGame that comes to nothing.
void refuse_join(Turn& turn, std::uint32_t player, std::uint32_t transaction, const Uuid& type,
                 JoinResult why);

std::unique_ptr<Rules> blue_spiral_rules(Game& game, Turn& turn);
std::unique_ptr<Rules> heek_rules(Game& game, Turn& turn);
std::unique_ptr<Rules> marker_rules(Game& game, Turn& turn);
std::unique_ptr<Rules> var_sync_rules(Game& game, Turn& turn);

// Instead of admit(): asks the vault for the game, whose answer completes the join.
JoinResult open_marker_game(Game& game, const std::string& parameters, std::uint32_t transaction,
                            Turn& turn);

}  // namespace lattice::games
