#pragma once

#include <optional>
#include <string>
#include <vector>

#include "client/actions.h"
#include "client/auth_connection.h"
#include "client/game_connection.h"

namespace lattice::client {

// What a player is told on linking in.
struct Arrival {
  // The first initial state of that object, or null.
  const plasma::net::SdlState* state(std::string_view object_name) const;

  pb::auth::AgeReply age;
  // The other members.
  std::vector<plasma::net::Member> members;
  std::vector<plasma::net::LoadClone> clones;
  std::vector<plasma::net::SdlState> states;
  // Whether this player owns the age's objects, if the server has said.
  std::optional<bool> is_owner;
};

// One player, who does what the game client does and in its order. Any refusal is a Failure.
// The vault's calls are those of auth().
class Explorer {
 public:
  // Connects and logs in. An address in `options` applies to game connections too.
  Explorer(const protocol::ServerIni& ini, const std::string& account, const std::string& password,
           const ConnectOptions& options = {});

  // Either call makes the player the active one.
  void create_player(const std::string& name);
  void select_player(PlayerId player);
  VaultTree fetch_vault() { return auth_.fetch_tree(NodeId(player_.value())); }

  // Replaces the auth connection with one that presents its token, as after a drop.
  void resume(const std::optional<Address>& address = std::nullopt);

  // Leaves the current age first. `address` overrides where the game connection goes.
  Arrival link(const AgeInstance& instance, const std::optional<Address>& address = std::nullopt);
  void leave() { game_.reset(); }

  void say(const std::string& text);
  // Sends private chat to these players, in whichever age they are.
  void tell(const std::vector<PlayerId>& players, const std::string& text);
  plasma::KiMessage expect_chat();
  void press_keys(std::uint16_t keys);
  void set_state(const plasma::Uoid& object, const sdl::Record& record,
                 StateKind kind = StateKind::kLasting);
  sdl::Record expect_state(const plasma::Uoid& object, const sdl::Catalog& catalog);
  // Asks for the object's lock, and returns whether it was granted.
  bool lock(const plasma::Uoid& object);
  // Waits until the instance has handled everything sent so far, and returns the other members.
  std::vector<plasma::net::Member> settle();

  const Login& login() const { return login_; }
  PlayerId id() const { return player_; }
  const std::string& name() const { return name_; }
  AuthConnection& auth() { return auth_; }
  // Throws Failure unless the player is linked in.
  GameConnection& game();

 private:
  void load_age(Arrival& arrival);

  protocol::ServerIni ini_;
  ConnectOptions options_;
  AuthConnection auth_;
  Login login_;
  PlayerId player_;
  std::string name_;
  std::optional<GameConnection> game_;
};

}  // namespace lattice::client
