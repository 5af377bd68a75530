#pragma once

#include "vault/rules/step.h"

// Clients' requests about scores. An owner is a PlayerInfo or AgeInfo node, or 0 for the shard.
namespace lattice::vault {

pb::NetError create_score(Step& step, const auth::CreateScoreRequest& request,
                          auth::CreateScoreReply& reply);
pb::NetError delete_score(Step& step, const auth::DeleteScoreRequest& request);
pb::NetError add_points(Step& step, const auth::PointsRequest& request);
pb::NetError set_points(Step& step, const auth::PointsRequest& request);
pb::NetError transfer_points(Step& step, const auth::TransferPointsRequest& request);

pb::NetError get_scores(Step& step, const auth::ScoresRequest& request, auth::ScoresReply& reply);
pb::NetError get_high_scores(Step& step, const auth::HighScoresRequest& request,
                             auth::ScoresReply& reply);
pb::NetError get_ranks(Step& step, const auth::RanksRequest& request, auth::RanksReply& reply);

// Writes a new score with its indexes.
void put_score(journal::Transaction& rows, const pb::ScoreRow& score);

// Adds points for a game that the shard runs, so it checks no rights. A missing score counts as
// `start`, and is made by its first change. Returns the total.
std::int32_t award_points(Step& step, NodeId owner, const std::string& game, std::int64_t start,
                          std::int32_t points);

void erase_scores_of(Step& step, NodeId owner);

}  // namespace lattice::vault
