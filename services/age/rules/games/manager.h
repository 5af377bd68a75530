#pragma once

#include <string_view>

#include "age/rules/games/rules.h"

namespace lattice::games {

using Games = google::protobuf::RepeatedPtrField<Game>;

// The games of one instance, as a state machine: who is in which, and who may join. A game ends
// when its last member leaves.
class Manager {
 public:
  // Marker games are counted apart, since each has one member and holds next to nothing.
  static constexpr std::size_t kMaxGames = 32;
  static constexpr std::size_t kMaxGamesPerPlayer = 8;
  static constexpr std::size_t kMaxMarkerGamesPerPlayer = 8;

  explicit Manager(Games games = {}) : games_(std::move(games)) {}

  const Games& games() const { return games_; }
  // Sets the types that can be created or joined. Running games of other types go on.
  void offer(std::vector<Game::Type> types) { offered_ = std::move(types); }

  // Handles a request from Step::player. A failure changes nothing and sends nothing.
  Status handle(std::string_view bytes, Step& step);
  // Takes a player who has left the instance out of every game.
  void remove(std::uint32_t player, Step& step);
  void take_answer(const pb::GameAnswer& answer, Step& step);
  // Fails the games that are loading. For when the vault's stream restarts and loses their answers.
  void give_up_waiting(Step& step);

  // A game whose deadline has passed, or null.
  const Game* due(std::uint64_t time_us) const;
  // Runs the game's timer, if its deadline has passed.
  void expire(std::uint32_t id, Step& step);

  // The type of the game that a request is addressed to, or NONE.
  Game::Type type_addressed(std::string_view bytes) const;

 private:
  Status handle_in_game(Game& game, const Packet& packet, Step& step);
  JoinResult enter(const CreateGame& request, std::uint32_t transaction, Step& step);
  JoinResult enter(const JoinGame& request, std::uint32_t transaction, Step& step);
  JoinResult start(Game game, std::uint32_t transaction, Step& step);
  JoinResult start_marker_game(Game game, const std::string& parameters, std::uint32_t transaction,
                               Step& step);
  JoinResult join(Game& game, std::uint32_t transaction, Step& step);
  void invite(Game& game, const Invite& request, Step& step);
  void erase_empty(Step& step);

  Game new_game(Game::Type type, const Step& step);
  Game* find(std::uint32_t id);
  bool offers(Game::Type type) const;
  bool may_join_another(std::uint32_t player) const;

  // The games, oldest first.
  Games games_;
  std::vector<Game::Type> offered_;
};

}  // namespace lattice::games
