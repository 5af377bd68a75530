#include "vault/rules/games/games.h"

#include <fmt/format.h>

#include <algorithm>

#include "vault/rules/accounts/growth.h"
#include "vault/rules/games/scores.h"
#include "vault/rules/nodes/graph.h"
#include "vault/rules/nodes/nodes.h"

namespace lattice::vault {
namespace {

using Game = pb::MarkerGameRow;
using pb::GameRequest;

// The score that H'uru's own Heek keeps, so that a player has one in both client families.
const std::string kHeekScore = "HeekPoints";

// A player's captures in a game, without markers that have since been deleted.
pb::CapturesRow captures_of(const Step& step, const std::string& game, PlayerId player) {
  const pb::CapturesRow stored = table::kCaptures.get(step.rows, game, player);
  pb::CapturesRow captures;
  for (const std::uint32_t marker : stored.markers()) {
    if (table::kMarkers.has(step.rows, game, marker)) captures.add_markers(marker);
  }
  return captures;
}

void erase_captures(Step& step, const std::string& game, PlayerId player) {
  if (!table::kCaptures.has(step.rows, game, player)) return;
  table::kCaptures.erase(step.rows, game, player);
  table::kMarkerGamesPlayed.erase(step.rows, player, game);
}

void erase_game(Step& step, const Game& game) {
  for (const PlayerId player : table::kCaptures.ids<PlayerId>(step.rows, SIZE_MAX, game.id())) {
    erase_captures(step, game.id(), player);
  }
  for (const pb::MarkerRow& marker : table::kMarkers.all(step.rows, game.id())) {
    table::kMarkers.erase(step.rows, game.id(), marker.id());
  }
  table::kMarkerGamesMade.erase(step.rows, PlayerId(game.creator()), game.id());
  table::kMarkerGames.erase(step.rows, game.id());
}

// Whether a node in some tree names the game. The tree of the player `except` does not count.
bool is_in_a_ki(const Step& step, const std::string& game, PlayerId except = {}) {
  pb::Node pattern;
  pattern.set_uuid_1(game);
  bool found = false;
  const auto check_node = [&](std::string_view key, const NoValue&) {
    const auto note_parent = [&](std::string_view parent, const NoValue&) {
      found = !except || home_of(step.rows, id_in(parent)) != node_of(except);
      return !found;
    };
    table::kParents.scan(step.rows, note_parent, id_in(key));
    return !found;
  };
  table::kNodesByTerm.scan(step.rows, check_node, search_terms(pattern).front(),
                           node_type::kMarkerGame);
  return found;
}

// H'uru deletes only a game's node, so at the limit the oldest game without a node is erased.
Status make_room(Step& step, PlayerId creator) {
  const std::vector<std::string> made = table::kMarkerGamesMade.all(step.rows, creator);
  if (made.size() < kMaxMarkerGamesPerPlayer) return {};
  std::optional<Game> oldest;
  for (const std::string& id : made) {
    Game game = table::kMarkerGames.get(step.rows, id);
    if (oldest && oldest->created() <= game.created()) continue;
    if (!is_in_a_ki(step, id)) oldest = std::move(game);
  }
  if (!oldest) {
    return Status::over_limit("a player has at most {} marker games", kMaxMarkerGamesPerPlayer);
  }
  erase_game(step, *oldest);
  return {};
}

Status create(Step& step, const GameRequest& request, pb::GameAnswer& answer) {
  if (Status status = make_room(step, PlayerId(request.player())); !status.ok()) return status;
  Game& game = *answer.mutable_marker_game();
  game.set_id(step.new_uuid().bytes());
  game.set_creator(request.player());
  game.set_created(step.seconds());
  game.set_kind(request.create().kind());
  game.set_name(request.create().name());
  game.set_time_limit(request.create().time_limit());
  table::kMarkerGames.put(step.rows, game.id(), game);
  table::kMarkerGamesMade.put(step.rows, PlayerId(game.creator()), game.id(), game.id());
  return {};
}

void open(const Step& step, const Game& game, PlayerId player, pb::GameAnswer& answer) {
  *answer.mutable_marker_game() = game;
  for (pb::MarkerRow& marker : table::kMarkers.all(step.rows, game.id())) {
    *answer.add_markers() = std::move(marker);
  }
  *answer.mutable_captured() = captures_of(step, game.id(), player).markers();
}

Status capture(Step& step, const Game& game, const GameRequest& request, pb::GameAnswer& answer) {
  const std::uint32_t marker = request.capture();
  if (marker >= game.next_marker()) return Status::not_found("the game has no such marker");
  if (!table::kMarkers.has(step.rows, game.id(), marker)) {
    // The marker was deleted while this player had the game open, who could otherwise never finish.
    answer.mutable_request()->set_erase_marker(marker);
    return {};
  }
  pb::CapturesRow captures = captures_of(step, game.id(), PlayerId(request.player()));
  if (std::ranges::count(captures.markers(), marker) != 0) {
    // This refusal is not noted, since a client repeats a capture until it is answered.
    answer.set_refusal("the marker is captured already");
    return {};
  }
  captures.add_markers(marker);
  table::kCaptures.put(step.rows, game.id(), PlayerId(request.player()), captures);
  table::kMarkerGamesPlayed.put(step.rows, PlayerId(request.player()), game.id(), game.id());
  answer.set_finished(std::cmp_equal(captures.markers_size(), game.marker_count()));
  return {};
}

Status edit(Step& step, Game game, const GameRequest& request, pb::GameAnswer& answer) {
  if (request.player() != game.creator() && !request.admin()) {
    return Status::forbidden("only its creator may change a marker game");
  }
  switch (request.body_case()) {
    case GameRequest::kErase:
      // OpenUru asks for this whenever a copy leaves a KI, before or after it removes the node.
      if (!is_in_a_ki(step, game.id(), PlayerId(request.player()))) erase_game(step, game);
      return {};
    case GameRequest::kRename: game.set_name(request.rename()); break;
    case GameRequest::kSetTimeLimit: game.set_time_limit(request.set_time_limit()); break;
    case GameRequest::kAddMarker: {
      if (game.marker_count() >= kMaxMarkers) {
        return Status::over_limit("a game has at most {} markers", kMaxMarkers);
      }
      pb::MarkerRow& marker = *answer.mutable_request()->mutable_add_marker();
      marker.set_id(game.next_marker());
      table::kMarkers.put(step.rows, game.id(), marker.id(), marker);
      game.set_next_marker(game.next_marker() + 1);
      game.set_marker_count(game.marker_count() + 1);
      break;
    }
    case GameRequest::kRenameMarker: {
      auto marker = table::kMarkers.find(step.rows, game.id(), request.rename_marker().id());
      if (!marker) return Status::not_found("the game has no such marker");
      marker->set_name(request.rename_marker().name());
      table::kMarkers.put(step.rows, game.id(), marker->id(), *marker);
      return {};
    }
    case GameRequest::kEraseMarker:
      if (!table::kMarkers.has(step.rows, game.id(), request.erase_marker())) {
        return Status::not_found("the game has no such marker");
      }
      table::kMarkers.erase(step.rows, game.id(), request.erase_marker());
      game.set_marker_count(game.marker_count() - 1);
      break;
    default: return Status::unsupported("it is of an unknown kind");
  }
  table::kMarkerGames.put(step.rows, game.id(), game);
  return {};
}

Status carry_out(Step& step, const GameRequest& request, pb::GameAnswer& answer) {
  const auto player = table::kPlayers.find(step.rows, PlayerId(request.player()));
  if (!player) return Status::not_found("the player has been deleted");
  if (request.has_heek_points()) {
    const std::int32_t total =
        award_points(step, NodeId(player->info_node()), kHeekScore, request.heek_points().claimed(),
                     request.heek_points().change());
    answer.set_points(std::max(total, 0));
    return {};
  }
  if (request.has_create()) return create(step, request, answer);
  const auto game = table::kMarkerGames.find(step.rows, request.marker_game());
  if (!game) {
    return Status::not_found("there is no marker game " +
                             Uuid::from_bytes(request.marker_game()).text());
  }
  switch (request.body_case()) {
    case GameRequest::kOpen: open(step, *game, PlayerId(request.player()), answer); return {};
    case GameRequest::kReset:
      erase_captures(step, game->id(), PlayerId(request.player()));
      return {};
    case GameRequest::kCapture: return capture(step, *game, request, answer);
    default: return edit(step, *game, request, answer);
  }
}

Status carry_out_metered(Step& step, const GameRequest& request, pb::GameAnswer& answer) {
  const std::string account = table::kPlayers.get(step.rows, PlayerId(request.player())).account();
  if ((request.has_create() || request.has_add_marker()) &&
      !may_grow(step, account, "game request")) {
    return Status::over_limit("the account has added too much to the vault");
  }
  GrowthMeter meter(step, account);
  Status status = carry_out(step, request, answer);
  meter.charge();
  return status;
}

}  // namespace

void apply_game_request(Step& step, const pb::VaultEvent::FromInstance& from) {
  const GameRequest& request = from.report().game();
  pb::GameAnswer answer;
  *answer.mutable_request() = request;
  if (const Status status = carry_out_metered(step, request, answer); !status.ok()) {
    answer.set_refusal(status.message());
    step.note("refused a game request of player {}: {}", request.player(), status.message());
  }
  if (const auto instance = table::kInstances.find(step.rows, from.instance())) {
    *step.send_to(*instance).mutable_game() = std::move(answer);
  }
}

void erase_marker_games_of(Step& step, PlayerId player) {
  for (const std::string& game : table::kMarkerGamesPlayed.all(step.rows, player)) {
    erase_captures(step, game, player);
  }
  for (const std::string& game : table::kMarkerGamesMade.all(step.rows, player)) {
    if (!is_in_a_ki(step, game)) erase_game(step, table::kMarkerGames.get(step.rows, game));
  }
}

}  // namespace lattice::vault
