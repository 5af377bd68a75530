#include "age/rules/games/manager.h"

#include <random>

#include "base/assert.h"
#include "uru/games/types.h"

namespace lattice::games {
namespace {

bool is_marker_game(const Game& game) { return game.type() == Game::MARKER; }

bool is_loading(const Game& game) {
  return is_marker_game(game) && game.marker().phase() == Game::Marker::LOADING;
}

// Returns who had invited the guest, or 0.
std::uint32_t take_invitation(Game& game, std::uint32_t guest) {
  auto& invitations = *game.mutable_invitations();
  const auto found = std::ranges::find(invitations, guest, &Game::Invitation::guest);
  if (found == invitations.end()) return 0;
  const std::uint32_t inviter = found->inviter();
  invitations.erase(found);
  return inviter;
}

bool is_invited(const Game& game, std::uint32_t player) {
  return std::ranges::count(game.invitations(), player, &Game::Invitation::guest) != 0;
}

bool may_invite(const Game& game, std::uint32_t player) {
  return game.anyone_invites() || player == game.members(0);
}

void revoke(Game& game, std::uint32_t guest, Step& step) {
  const InviteRevoked notice{take_invitation(game, guest), id_of(game.type()), game.id()};
  step.send_as_manager(guest, notice);
}

Status uninvite(Game& game, const Uninvite& request, Step& step) {
  if (!may_invite(game, step.player)) {
    rules_of(game, step)
        ->tell(step.player,
               InviteFailed{request.player, Uninvite::kLabel.id, InviteError::kNotOwner});
    return {};
  }
  if (!is_invited(game, request.player)) return Status::not_found("that player is not invited");
  revoke(game, request.player, step);
  return {};
}

// The leaver is not told, since a client forgets the game as it asks to leave.
void leave(Game& game, std::uint32_t player, Step& step) {
  const auto place = std::ranges::find(game.members(), player);
  LATTICE_ASSERT(place != game.members().end());
  const bool was_owner = place == game.members().begin();
  game.mutable_members()->erase(place);
  const auto rules = rules_of(game, step);
  rules->tell_all(PlayerLeft{player});
  if (was_owner) rules->tell_all(OwnerChange{rules->owner()});
  rules->on_left(player);
}

}  // namespace

Status Manager::handle(std::string_view bytes, Step& step) {
  const Result<Packet> packet = unpack(bytes);
  if (!packet.ok()) return packet.status();
  const Header& header = packet->header;
  if (header.game == 0) {
    return dispatch<ManagerRequest>(*packet, [&](const auto& request) {
      const JoinResult result = enter(request, header.transaction, step);
      if (result == JoinResult::kSuccess) return;
      const GameInstance refusal{.result = result, .type = request.type};
      step.send_as_manager(step.player, refusal, header.transaction);
    });
  }
  Game* game = find(header.game);
  if (game == nullptr || !is_member(*game, step.player) || is_loading(*game)) {
    return Status::not_found("the player is in no game {}", header.game);
  }
  Status status = handle_in_game(*game, *packet, step).within(name_of(game->type()));
  erase_empty(step);
  return status;
}

Status Manager::handle_in_game(Game& game, const Packet& packet, Step& step) {
  if (packet.header.message >= kFirstOwnRequest) return rules_of(game, step)->handle(packet);
  return dispatch<CommonRequest>(packet, [&]<class Request>(const Request& request) {
    if constexpr (std::is_same_v<Request, Uninvite>) return uninvite(game, request, step);
    if constexpr (std::is_same_v<Request, Invite>) invite(game, request, step);
    if constexpr (std::is_same_v<Request, LeaveGame>) leave(game, step.player, step);
    return Status();
  });
}

JoinResult Manager::enter(const CreateGame& request, std::uint32_t transaction, Step& step) {
  const Game::Type type = type_with_id(request.type);
  if (!offers(type)) return JoinResult::kCannotCreate;
  Game game = new_game(type, step);
  if (type == Game::MARKER) {
    return start_marker_game(std::move(game), request.parameters, transaction, step);
  }
  game.set_anyone_joins((request.options & option::kAnyoneJoins) != 0);
  game.set_anyone_invites((request.options & option::kAnyoneInvites) != 0);
  return start(std::move(game), transaction, step);
}

JoinResult Manager::enter(const JoinGame& request, std::uint32_t transaction, Step& step) {
  if ((request.options & option::kShared) == 0) {
    Game* game = find(request.game);
    if (game == nullptr || !offers(game->type())) return JoinResult::kNoSuchGame;
    return join(*game, transaction, step);
  }
  const Game::Type type = type_with_id(request.type);
  if (!offers(type) || type == Game::MARKER) return JoinResult::kCannotCreate;
  for (Game& game : games_) {
    if (game.type() == type && game.has_table() && game.table() == request.game) {
      return join(game, transaction, step);
    }
  }
  Game game = new_game(type, step);
  game.set_table(request.game);
  game.set_anyone_joins(true);
  return start(std::move(game), transaction, step);
}

JoinResult Manager::start(Game game, std::uint32_t transaction, Step& step) {
  const auto running = games_.size() - std::ranges::count_if(games_, is_marker_game);
  if (std::cmp_greater_equal(running, kMaxGames) || !may_join_another(step.player)) {
    return JoinResult::kCannotCreate;
  }
  LATTICE_ASSERT(find(game.id()) == nullptr);
  rules_of(game, step)->admit(step.player, transaction);
  games_.Add(std::move(game));
  return JoinResult::kSuccess;
}

JoinResult Manager::start_marker_game(Game game, const std::string& parameters,
                                      std::uint32_t transaction, Step& step) {
  // Clients open a marker game for each that their player looks at and never leave one, so at the
  // limit the stalest is closed.
  std::size_t open = 0;
  Game* stalest = nullptr;
  const auto is_played = [](const Game& one) {
    return one.marker().phase() == Game::Marker::PLAYING;
  };
  for (Game& other : games_) {
    if (!is_marker_game(other) || !is_member(other, step.player)) continue;
    ++open;
    if (is_loading(other)) continue;
    if (stalest == nullptr || (is_played(*stalest) && !is_played(other))) stalest = &other;
  }
  const bool full = open >= kMaxMarkerGamesPerPlayer;
  if (full && stalest == nullptr) return JoinResult::kCannotCreate;
  const JoinResult result = open_marker_game(game, parameters, transaction, step);
  if (result != JoinResult::kSuccess) return result;
  if (full) {
    rules_of(*stalest, step)->tell_all(PlayerLeft{step.player});
    stalest->clear_members();
    erase_empty(step);
  }
  games_.Add(std::move(game));
  return result;
}

JoinResult Manager::join(Game& game, std::uint32_t transaction, Step& step) {
  if (is_member(game, step.player)) return JoinResult::kAlreadyJoined;
  if (is_marker_game(game) || !may_join_another(step.player)) return JoinResult::kFull;
  if (take_invitation(game, step.player) == 0 && !game.anyone_joins()) {
    return JoinResult::kNotInvited;
  }
  game.add_members(step.player);
  rules_of(game, step)->admit(step.player, transaction);
  return JoinResult::kSuccess;
}

void Manager::invite(Game& game, const Invite& request, Step& step) {
  const std::uint32_t guest = request.player;
  const auto fail = [&](InviteError error) {
    rules_of(game, step)->tell(step.player, InviteFailed{guest, Invite::kLabel.id, error});
  };
  if (!may_invite(game, step.player)) return fail(InviteError::kNotOwner);
  if (is_member(game, guest)) return fail(InviteError::kAlreadyJoined);
  if (is_invited(game, guest)) return fail(InviteError::kAlreadyInvited);
  if (is_marker_game(game)) return fail(InviteError::kFull);
  // H'uru takes InviteReceived for a lost connection, and drops all its games. It cannot play Heek,
  // so a guest who is only in Heek games is safe.
  const bool may_lose_a_game = std::ranges::any_of(games_, [&](const Game& other) {
    return other.type() != Game::HEEK && is_member(other, guest);
  });
  if (may_lose_a_game || !step.is_in_instance(guest)) return fail(InviteError::kCannotJoin);

  Game::Invitation& invitation = *game.add_invitations();
  invitation.set_guest(guest);
  invitation.set_inviter(step.player);
  step.send_as_manager(guest, InviteReceived{step.player, id_of(game.type()), game.id()});
}

void Manager::remove(std::uint32_t player, Step& step) {
  for (Game& game : games_) {
    take_invitation(game, player);
    if (is_member(game, player)) leave(game, player, step);
  }
  erase_empty(step);
}

void Manager::take_answer(const pb::GameAnswer& answer, Step& step) {
  Game* game = find(answer.request().game());
  if (game == nullptr) return;
  rules_of(*game, step)->on_answer(answer);
  erase_empty(step);
}

void Manager::give_up_waiting(Step& step) {
  pb::GameAnswer lost;
  lost.set_refusal("the request was lost");
  for (Game& game : games_) {
    if (is_loading(game)) rules_of(game, step)->on_answer(lost);
  }
  erase_empty(step);
}

const Game* Manager::due(std::uint64_t time_us) const {
  const auto found = std::ranges::find_if(games_, [&](const Game& game) {
    return game.deadline_us() != 0 && game.deadline_us() <= time_us;
  });
  return found == games_.end() ? nullptr : &*found;
}

void Manager::expire(std::uint32_t id, Step& step) {
  Game* game = find(id);
  if (game == nullptr || game->deadline_us() == 0 || game->deadline_us() > step.time_us) return;
  game->clear_deadline_us();
  rules_of(*game, step)->on_timer();
}

Game::Type Manager::type_addressed(std::string_view bytes) const {
  const Result<Packet> packet = unpack(bytes);
  if (!packet.ok()) return Game::NONE;
  const auto found = std::ranges::find(games_, packet->header.game, &Game::id);
  return found == games_.end() ? Game::NONE : found->type();
}

void Manager::erase_empty(Step& step) {
  for (auto game = games_.begin(); game != games_.end();) {
    while (game->members().empty() && !game->invitations().empty()) {
      revoke(*game, game->invitations(0).guest(), step);
    }
    game = game->members().empty() ? games_.erase(game) : game + 1;
  }
}

Game Manager::new_game(Game::Type type, const Step& step) {
  // Ids are random, because OpenUru remembers the games of ages that it has left and must not meet
  // an id again. They have 31 bits, because its scripts take them for signed.
  std::mt19937_64 random(step.seed);
  std::uint32_t id = 0;
  while (id == 0 || find(id) != nullptr) id = static_cast<std::uint32_t>(random() >> 33);
  Game game;
  game.set_id(id);
  game.set_type(type);
  game.add_members(step.player);
  return game;
}

Game* Manager::find(std::uint32_t id) {
  const auto found = std::ranges::find(games_, id, &Game::id);
  return found == games_.end() ? nullptr : &*found;
}

bool Manager::offers(Game::Type type) const { return std::ranges::count(offered_, type) != 0; }

bool Manager::may_join_another(std::uint32_t player) const {
  const auto joined = std::ranges::count_if(
      games_, [&](const Game& game) { return !is_marker_game(game) && is_member(game, player); });
  return std::cmp_less(joined, kMaxGamesPerPlayer);
}

}  // namespace lattice::games
