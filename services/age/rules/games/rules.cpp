#include "age/rules/games/rules.h"

#include "uru/games/types.h"

namespace lattice::games {

void Step::send(const Players& players, Game::Type type, std::string message) {
  if (players.empty()) return;
  if (deliveries.empty() || deliveries.back().players != players) deliveries.push_back({players});
  pb::GameMessage& sent = deliveries.back().messages.emplace_back();
  sent.set_data(std::move(message));
  sent.set_type(type);
}

bool is_member(const Game& game, std::uint32_t player) {
  return std::ranges::count(game.members(), player) != 0;
}

void Rules::admit(std::uint32_t player, std::uint32_t transaction) {
  confirm_join(player, transaction);
  introduce(player);
  on_joined(player);
}

void Rules::confirm_join(std::uint32_t player, std::uint32_t transaction) {
  const GameInstance joined{JoinResult::kSuccess, owner(), id_of(game_.type()), game_.id()};
  step_.send_as_manager(player, joined, transaction);
}

void Rules::introduce(std::uint32_t player) {
  // Clients count a game's members by the PlayerJoined notices that they get.
  for (const std::uint32_t member : game_.members()) {
    if (member != player) tell(player, PlayerJoined{member});
  }
  tell_all(PlayerJoined{player});
  // The client's scripts learn the owner only from OwnerChange.
  tell(player, OwnerChange{owner()});
}

pb::GameRequest& Rules::ask_vault(std::uint32_t player) {
  pb::GameRequest& request = step_.to_vault.emplace_back();
  request.set_game(game_.id());
  request.set_player(player);
  return request;
}

}  // namespace lattice::games
