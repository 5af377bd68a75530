#pragma once

#include "client/game_connection.h"
#include "uru/games/manager_messages.h"

namespace lattice::client {

// A player's end of one of the game manager's games. The connection must outlive it.
class GameTable {
 public:
  // These wait for the manager's answer. A refusal is no Failure: see result().
  static GameTable create(GameConnection& connection, const Uuid& type,
                          const std::string& parameters) {
    return {connection, games::CreateGame{.type = type, .parameters = parameters}};
  }
  static GameTable join_shared(GameConnection& connection, const Uuid& type,
                               std::uint32_t table = 0) {
    // The game client sends an empty structure as the parameters, which takes a byte.
    return {connection, games::JoinGame{table, games::option::kShared, type, std::string(1, '\0')}};
  }

  games::JoinResult result() const { return answer_.result; }
  std::uint32_t id() const { return answer_.game; }

  void send(const auto& request, std::uint32_t transaction = 0) {
    pb::game::Request frame;
    frame.mutable_game_manager()->set_data(games::encode(request, id(), transaction));
    connection_->send(frame);
  }

  // Takes this game's first notice of that kind out of the inbox, waiting for it if need be.
  template <class Notice>
  Notice expect(std::uint32_t transaction = 0) {
    const auto found = connection_->expect(Notice::kLabel.name, [&](const pb::game::Reply& reply) {
      if (!reply.has_game_manager()) return false;
      const games::Header header = games::unpack(reply.game_manager().data()).or_throw().header;
      return header.message == Notice::kLabel.id && header.game == id() &&
             header.transaction == transaction;
    });
    return wire::decode<Notice>(games::unpack(found.game_manager().data())->body).or_throw();
  }

 private:
  // Until the answer has come, id() is 0, which addresses the manager.
  GameTable(GameConnection& connection, const auto& request) : connection_(&connection) {
    constexpr std::uint32_t kTransaction = 1;
    send(request, kTransaction);
    answer_ = expect<games::GameInstance>(kTransaction);
  }

  GameConnection* connection_;
  games::GameInstance answer_;
};

}  // namespace lattice::client
