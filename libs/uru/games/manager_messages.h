#pragma once

#include "uru/games/message.h"

// The messages of the manager itself, and those that every game has.
namespace lattice::games {

namespace option {
inline constexpr std::uint32_t kAnyoneJoins = 1;
inline constexpr std::uint32_t kAnyoneInvites = 2;
inline constexpr std::uint32_t kShared = 4;
}  // namespace option

enum class JoinResult : std::uint32_t {
  kSuccess,
  kNoSuchGame,
  kCannotCreate,
  kStarted,
  kOver,
  kFull,
  kAlreadyJoined,
  kNotInvited,
};

enum class InviteError : std::uint32_t {
  kNone,
  kNotOwner,
  kAlreadyInvited,
  kAlreadyJoined,
  kStarted,
  kOver,
  kFull,
  kCannotJoin,
};

struct OnePlayer {
  std::uint32_t player = 0;

  static void fields(auto& self, auto& visit) { visit("player", self.player); }
};

struct Invitation {
  std::uint32_t inviter = 0;
  Uuid type;
  std::uint32_t game = 0;

  static void fields(auto& self, auto& visit) {
    visit("inviter", self.inviter);
    visit("type", self.type);
    visit("game", self.game);
  }
};

struct CreateGame {
  static constexpr Label kLabel{0, "CreateGame"};
  Uuid type;
  std::uint32_t options = 0;
  std::string parameters;

  static void fields(auto& self, auto& visit) {
    visit("type", self.type);
    visit("options", self.options);
    visit("parameters", self.parameters, wire::Sized<std::uint32_t>{});
  }
};

struct JoinGame {
  static constexpr Label kLabel{1, "JoinGame"};
  // A game's id, or with option::kShared the number of a table.
  std::uint32_t game = 0;
  std::uint32_t options = 0;
  Uuid type;
  std::string parameters;

  static void fields(auto& self, auto& visit) {
    visit("game", self.game);
    visit("options", self.options);
    if ((self.options & option::kShared) == 0) return;
    visit("type", self.type);
    visit("parameters", self.parameters, wire::Sized<std::uint32_t>{});
  }
};

using ManagerRequest = std::variant<CreateGame, JoinGame>;

// The answer to CreateGame and JoinGame, and the only notice with a transaction.
struct GameInstance {
  static constexpr Label kLabel{0, "GameInstance"};
  JoinResult result{};
  std::uint32_t owner = 0;
  Uuid type;
  std::uint32_t game = 0;

  static void fields(auto& self, auto& visit) {
    visit("result", self.result);
    visit("owner", self.owner);
    visit("type", self.type);
    visit("game", self.game);
  }
};

using InviteReceived = Labelled<1, "InviteReceived", Invitation>;
using InviteRevoked = Labelled<2, "InviteRevoked", Invitation>;

using ManagerNotice = std::variant<GameInstance, InviteReceived, InviteRevoked>;

using LeaveGame = Labelled<0, "LeaveGame">;
using Invite = Labelled<1, "Invite", OnePlayer>;
using Uninvite = Labelled<2, "Uninvite", OnePlayer>;

using CommonRequest = std::variant<LeaveGame, Invite, Uninvite>;

using PlayerJoined = Labelled<0, "PlayerJoined", OnePlayer>;
using PlayerLeft = Labelled<1, "PlayerLeft", OnePlayer>;

struct InviteFailed {
  static constexpr Label kLabel{2, "InviteFailed"};
  std::uint32_t guest = 0;
  std::uint32_t operation = 0;
  InviteError error{};

  static void fields(auto& self, auto& visit) {
    visit("guest", self.guest);
    visit("operation", self.operation);
    visit("error", self.error);
  }
};

struct OwnerChange {
  static constexpr Label kLabel{3, "OwnerChange"};
  std::uint32_t owner = 0;

  static void fields(auto& self, auto& visit) { visit("owner", self.owner); }
};

using CommonNotice = std::variant<PlayerJoined, PlayerLeft, InviteFailed, OwnerChange>;

// Each type of game numbers its own messages from here on.
inline constexpr std::uint32_t kFirstOwnRequest = std::variant_size_v<CommonRequest>;
inline constexpr std::uint32_t kFirstOwnNotice = std::variant_size_v<CommonNotice>;

}  // namespace lattice::games
