#pragma once

#include <optional>

#include "proto/auth.pb.h"
#include "proto/game.pb.h"
#include "record.h"
#include "shard.h"
#include "uru/plasma/net_message.h"
#include "uru/sdl/record.h"
#include "vault_copy.h"

namespace lattice::simulation {

// A game client that speaks the real protocol. It logs in, links about and plays at random, keeps
// the record, and checks what one client can check alone.
class Player {
 public:
  // `line_delay` is half of its round trip.
  Player(World& world, Shard& shard, Record& record, std::size_t index, Time line_delay);

  // From now on it only finishes what it has begun, so that no traffic hides what is stuck.
  void rest() { resting_ = true; }
  // From now on it goes to the first instance, and does nothing there of its own accord.
  void await_orders() { awaits_orders_ = true; }

  // Each raises one of its variables, as a script would. Only for a player who is in an age.
  void set_in_age();
  void set_in_vault();
  // It calls set_in_vault() as soon as another's change of the age's state arrives.
  void answer_next_change() { answers_change_ = true; }

 private:
  using Answered = std::function<void(const pb::auth::Reply&)>;

  struct Connection {
    std::unique_ptr<Line> line;
    std::string input;
    bool has_key_answer = false;
  };

  void act();
  void play();
  void disconnected(const std::string& why);

  template <class Reply>
  bool open(std::optional<Connection>& connection, bool is_game,
            void (Player::*take)(const Reply&));
  void ask(pb::auth::Request request, Answered answered);
  void on_auth(const pb::auth::Reply& reply);
  void log_in();
  void choose_player();
  void add_point();
  void save_node();
  void fetch_node(const Task& then);

  void link();
  void join(std::size_t instance, std::uint32_t mcp);
  void leave();
  void post(plasma::NetBody body);
  void on_game(const pb::game::Reply& reply);
  void on_message(const plasma::NetMessage& message);
  void arrive();
  sdl::Record next_value(const std::string& descriptor, const std::string& kind);

  World& world_;
  Shard& shard_;
  Record& record_;
  const std::size_t index_;
  PlayerRecord& self_;
  const std::string name_;
  const Time line_delay_;

  std::optional<Connection> auth_;
  std::map<std::uint32_t, Answered> unanswered_;
  std::uint32_t transactions_ = 0;
  std::string account_;
  std::uint32_t sdl_node_ = 0;
  VaultCopy copy_;

  std::optional<Connection> game_;
  Visit* visit_ = nullptr;
  // What the instance had when this link began.
  Values floor_;
  int losses_ = 0;

  int last_value_ = 0;
  bool has_account_ = false;
  bool linking_ = false;
  bool resting_ = false;
  bool awaits_orders_ = false;
  bool answers_change_ = false;
  bool gone_home_ = false;
};

}  // namespace lattice::simulation
