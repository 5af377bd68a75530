#include "vault/rules/games/scores.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <limits>

#include "base/text.h"
#include "vault/rules/nodes/graph.h"
#include "vault/rules/nodes/rights.h"

namespace lattice::vault {
namespace {

using Score = pb::ScoreRow;

constexpr std::uint32_t kFixed = 0;
constexpr std::uint32_t kNeverNegative = 1;
constexpr std::uint32_t kSigned = 2;

constexpr std::size_t kMaxListedScores = 512;
constexpr std::size_t kMaxRankedScores = 10'000;
constexpr std::size_t kMaxScoresPerOwner = 1024;

constexpr std::uint32_t kRankPlayers = 0;
constexpr std::uint32_t kRankNeighborhoods = 1;

// A score's gains are kept for a year, a month and a day. The protocol numbers these from 1.
constexpr int kPeriods = 3;

// The year, the month and the day in UTC, each as a number that never comes again.
std::array<std::int64_t, kPeriods> periods_at(std::uint32_t time) {
  using namespace std::chrono;
  const sys_days today = floor<days>(sys_seconds(seconds(time)));
  const year_month_day date(today);
  const std::int64_t years = static_cast<int>(date.year());
  return {years, years * 12 + static_cast<unsigned>(date.month()),
          today.time_since_epoch().count()};
}

// What the score gained in the current period, or nothing if it has not changed in it.
std::optional<std::int32_t> gain_in(const Step& step, const Score& score, int period) {
  const bool current = period < score.gains_size() &&
                       periods_at(score.changed())[period] == periods_at(step.seconds())[period];
  return current ? std::optional(score.gains(period)) : std::nullopt;
}

// A sort key that grows with the points if `best_first` is 0, and shrinks with them if it is 1.
std::uint32_t place_of(const Score& score, std::uint32_t best_first) {
  const std::uint32_t rising = static_cast<std::uint32_t>(score.points()) ^ 0x8000'0000U;
  return best_first != 0 ? ~rising : rising;
}

void erase(Step& step, const Score& score) {
  table::kScores.erase(step.rows, score.id());
  table::kScoreByOwner.erase(step.rows, NodeId(score.owner()), score.game());
  for (const std::uint32_t order : {0U, 1U}) {
    table::kScoresInOrder.erase(step.rows, score.game(), order, place_of(score, order), score.id());
  }
}

std::int32_t within_range(const Score& score, std::int64_t points) {
  using Limits = std::numeric_limits<std::int32_t>;
  const std::int64_t floor = score.type() == kNeverNegative ? 0 : Limits::min();
  return static_cast<std::int32_t>(std::clamp<std::int64_t>(points, floor, Limits::max()));
}

void change(Step& step, Score score, std::int64_t points) {
  erase(step, score);
  const std::int32_t total = within_range(score, points);
  std::array<std::int32_t, kPeriods> gains{};
  for (int period = 0; period < kPeriods; ++period) {
    const std::int64_t before = gain_in(step, score, period).value_or(0);
    gains[period] =
        score.type() == kFixed ? total : within_range(score, before + total - score.points());
  }
  score.mutable_gains()->Assign(gains.begin(), gains.end());
  score.set_changed(step.seconds());
  score.set_points(total);
  put_score(step.rows, score);
}

std::optional<Score> score_of(const Step& step, NodeId owner, const std::string& game) {
  return table::kScores.find(step.rows, table::kScoreByOwner.get(step.rows, owner, game));
}

std::optional<pb::InstanceRow> instance_with_info(const Step& step, NodeId node) {
  auto instance = instance_holding(step, node);
  return instance && instance->info_node() == node.value() ? instance : std::nullopt;
}

enum class Right { kContribute, kControl };

// Everyone contributes to the shard's scores, and visitors to those of an age.
bool permit_on(Step& step, NodeId owner, Right action) {
  bool entitled = owner == own_info_node(step) || (!owner && action == Right::kContribute);
  if (const auto instance = instance_with_info(step, owner)) {
    entitled = action == Right::kContribute ? may_use(step, *instance) : owns(step, *instance);
  }
  return permit(step, entitled, fmt::format("change a score of node {}", owner));
}

void show(const Score& score, auth::ScoresReply& reply) {
  auth::Score& shown = *reply.add_scores();
  shown.set_id(score.id());
  shown.set_owner(score.owner());
  shown.set_create_time(score.created());
  shown.set_type(score.type());
  shown.set_points(score.points());
  shown.set_game(score.game());
}

void put_in_order(std::vector<Score>& scores, std::uint32_t best_first) {
  std::ranges::sort(scores, {}, [&](const Score& score) {
    return std::pair(place_of(score, best_first), score.id());
  });
}

// Keeps the scores that changed in the period, and replaces their points with their gains.
void narrow_to_period(const Step& step, std::vector<Score>& scores, int period) {
  std::erase_if(scores, [&](const Score& score) { return !gain_in(step, score, period); });
  for (Score& score : scores) score.set_points(score.gains(period));
}

// The first scores of a game in order: those of the children of `list`, or of everyone if it is 0.
std::vector<Score> ranking(const Step& step, const std::string& game, NodeId list,
                           std::uint32_t best_first, std::size_t limit) {
  std::vector<Score> scores;
  if (!list) {
    for (const auto id :
         table::kScoresInOrder.ids<std::uint32_t>(step.rows, limit, game, best_first)) {
      scores.push_back(table::kScores.get(step.rows, id));
    }
  } else {
    for (const NodeId owner : children_of(step.rows, list, kMaxRankedScores)) {
      if (auto score = score_of(step, owner, game)) scores.push_back(std::move(*score));
    }
    put_in_order(scores, best_first);
  }
  scores.resize(std::min(scores.size(), limit));
  return scores;
}

std::string display_name(const pb::Node& owner) {
  const std::string name = owner.type() == node_type::kPlayerInfo
                               ? owner.istring64_1()
                               : owner.string64_4() + " " + owner.string64_3();
  return truncate_utf16(trim(name), kMaxNameUnits);
}

}  // namespace

pb::NetError create_score(Step& step, const auth::CreateScoreRequest& request,
                          auth::CreateScoreReply& reply) {
  if (request.type() > kSigned) return pb::NET_SCORE_WRONG_TYPE;
  if (score_of(step, NodeId(request.owner()), request.game())) return pb::NET_SCORE_ALREADY_EXISTS;
  if (!permit_on(step, NodeId(request.owner()), Right::kContribute)) {
    return pb::NET_SERVICE_FORBIDDEN;
  }
  if (table::kScoreByOwner.all(step.rows, NodeId(request.owner())).size() >= kMaxScoresPerOwner) {
    step.note("a score from player {} is refused: an owner has at most {}", step.player(),
              kMaxScoresPerOwner);
    return pb::NET_SERVER_BUSY;
  }

  Score score;
  score.set_id(static_cast<std::uint32_t>(step.next("score")));
  score.set_owner(request.owner());
  score.set_game(request.game());
  score.set_type(request.type());
  score.set_created(step.seconds());
  change(step, score, request.points());
  reply.set_score_id(score.id());
  reply.set_create_time(score.created());
  return pb::NET_SUCCESS;
}

pb::NetError delete_score(Step& step, const auth::DeleteScoreRequest& request) {
  const auto score = table::kScores.find(step.rows, request.score_id());
  if (!score) return pb::NET_SCORE_NO_DATA_FOUND;
  if (!permit_on(step, NodeId(score->owner()), Right::kControl)) return pb::NET_SERVICE_FORBIDDEN;
  erase(step, *score);
  return pb::NET_SUCCESS;
}

pb::NetError add_points(Step& step, const auth::PointsRequest& request) {
  const auto score = table::kScores.find(step.rows, request.score_id());
  if (!score) return pb::NET_SCORE_NO_DATA_FOUND;
  if (score->type() == kFixed) return pb::NET_SCORE_WRONG_TYPE;
  // A bad pellet takes points from the shard's lake score, whose type says that it may fall.
  const bool takes = request.points() < 0 && score->type() != kSigned;
  if (!permit_on(step, NodeId(score->owner()), takes ? Right::kControl : Right::kContribute)) {
    return pb::NET_SERVICE_FORBIDDEN;
  }
  change(step, *score, std::int64_t{score->points()} + request.points());
  return pb::NET_SUCCESS;
}

pb::NetError set_points(Step& step, const auth::PointsRequest& request) {
  const auto score = table::kScores.find(step.rows, request.score_id());
  if (!score) return pb::NET_SCORE_NO_DATA_FOUND;
  if (score->type() != kFixed) return pb::NET_SCORE_WRONG_TYPE;
  if (!permit_on(step, NodeId(score->owner()), Right::kControl)) return pb::NET_SERVICE_FORBIDDEN;
  change(step, *score, request.points());
  return pb::NET_SUCCESS;
}

pb::NetError transfer_points(Step& step, const auth::TransferPointsRequest& request) {
  auto from = table::kScores.find(step.rows, request.from_score_id());
  auto to = table::kScores.find(step.rows, request.to_score_id());
  if (!from || !to) return pb::NET_SCORE_NO_DATA_FOUND;
  if (from->type() == kFixed || to->type() == kFixed) return pb::NET_SCORE_WRONG_TYPE;
  if (request.points() < 0) std::swap(from, to);
  if (!permit_on(step, NodeId(from->owner()), Right::kControl) ||
      !permit_on(step, NodeId(to->owner()), Right::kContribute)) {
    return pb::NET_SERVICE_FORBIDDEN;
  }
  const std::int64_t points = std::abs(std::int64_t{request.points()});
  const std::int64_t left = from->points() - points;
  const std::int64_t reached = to->points() + points;
  if (within_range(*from, left) != left) return pb::NET_SCORE_NOT_ENOUGH_POINTS;
  if (within_range(*to, reached) != reached || from->id() == to->id()) {
    return pb::NET_INVALID_PARAMETER;
  }
  change(step, *from, left);
  change(step, *to, reached);
  return pb::NET_SUCCESS;
}

pb::NetError get_scores(Step& step, const auth::ScoresRequest& request, auth::ScoresReply& reply) {
  if (const auto score = score_of(step, NodeId(request.owner()), request.game())) {
    show(*score, reply);
  }
  return pb::NET_SUCCESS;
}

pb::NetError get_high_scores(Step& step, const auth::HighScoresRequest& request,
                             auth::ScoresReply& reply) {
  const auto instance = instance_with_info(step, NodeId(request.age_info_node()));
  if (!instance && request.age_info_node() != 0) return pb::NET_VAULT_NODE_NOT_FOUND;
  const std::size_t limit = std::min<std::size_t>(request.max_scores(), kMaxListedScores);
  const NodeId owners(instance ? instance->owners_node() : 0);
  for (const Score& score : ranking(step, request.game(), owners, 1, limit)) show(score, reply);
  return pb::NET_SUCCESS;
}

pb::NetError get_ranks(Step& step, const auth::RanksRequest& request, auth::RanksReply& reply) {
  if (request.group() > kRankNeighborhoods || request.period() > kPeriods) {
    return pb::NET_INVALID_PARAMETER;
  }
  const std::uint32_t type =
      request.group() == kRankPlayers ? node_type::kPlayerInfo : node_type::kAgeInfo;
  const std::uint64_t page_size = std::min<std::size_t>(request.page_size(), kMaxListedScores);
  const std::uint64_t skipped = page_size * request.page();

  const std::uint32_t best_first = request.descending() ? 1 : 0;
  std::vector<Score> scores =
      ranking(step, request.game(), NodeId(request.parent_folder()), best_first, kMaxRankedScores);
  if (request.period() != 0) {
    narrow_to_period(step, scores, static_cast<int>(request.period()) - 1);
    put_in_order(scores, best_first);
  }

  std::uint32_t place = 0;
  for (const Score& score : scores) {
    if (place >= skipped + page_size) break;
    if (table::kNodeAccess.get(step.rows, NodeId(score.owner())).type() != type) continue;
    if (++place <= skipped) continue;
    auth::Rank& rank = *reply.add_ranks();
    rank.set_rank(place);
    rank.set_points(score.points());
    rank.set_name(display_name(table::kNodes.get(step.rows, NodeId(score.owner()))));
  }
  return pb::NET_SUCCESS;
}

void put_score(journal::Transaction& rows, const Score& score) {
  table::kScores.put(rows, score.id(), score);
  table::kScoreByOwner.put(rows, NodeId(score.owner()), score.game(), score.id());
  for (const std::uint32_t order : {0U, 1U}) {
    table::kScoresInOrder.put(rows, score.game(), order, place_of(score, order), score.id(), {});
  }
}

std::int32_t award_points(Step& step, NodeId owner, const std::string& game, std::int64_t start,
                          std::int32_t points) {
  std::optional<Score> score = score_of(step, owner, game);
  if (score) {
    if (points == 0 || score->type() == kFixed) return score->points();
    start = score->points();
  } else {
    score.emplace().set_type(kNeverNegative);
    start = within_range(*score, start);
    if (points == 0 || table::kScoreByOwner.all(step.rows, owner).size() >= kMaxScoresPerOwner) {
      return within_range(*score, start);
    }
    score->set_id(static_cast<std::uint32_t>(step.next("score")));
    score->set_owner(owner.value());
    score->set_game(game);
    score->set_created(step.seconds());
  }
  change(step, *score, start + points);
  return within_range(*score, start + points);
}

void erase_scores_of(Step& step, NodeId owner) {
  for (const std::uint32_t score : table::kScoreByOwner.all(step.rows, owner)) {
    erase(step, table::kScores.get(step.rows, score));
  }
}

}  // namespace lattice::vault
