#pragma once

#include "client/game_connection.h"
#include "uru/games/manager_messages.h"

namespace lattice::client {

// A player's end of one of the game manager's games. The connection must outlive it.
class GameTable {
 public:
  // Each waits for the manager's answer. A refusal is no Failure: see result().
  static GameTable create(GameConnection& connection, const Uuid& type,
                          const std::string& parameters);
  static GameTable join_shared(GameConnection& connection, const Uuid& type,
                               std::uint32_t table = 0);

  games::JoinResult result() const { return answer_.result; }
  std::uint32_t id() const { return answer_.game; }

  template <class Request>
  void send(const Request& request) {
    post(*connection_, games::encode(request, id()));
  }

  // Takes this game's first notice of that kind out of the inbox, waiting for it if need be.
  template <class Notice>
  Notice expect() {
    return wire::decode<Notice>(take(*connection_, Notice::kLabel, id(), 0)).or_throw();
  }

 private:
  GameTable(GameConnection& connection, const games::Label& label, const std::string& body);

  static void post(GameConnection& connection, std::string bytes);
  static std::string take(GameConnection& connection, const games::Label& label, std::uint32_t game,
                          std::uint32_t transaction);

  GameConnection* connection_;
  games::GameInstance answer_;
};

}  // namespace lattice::client
