#pragma once

#include "vault/rules/step.h"

// Clients' requests about scores. An owner is a PlayerInfo node, an AgeInfo node, or 0 for the
// shard.
namespace lattice::vault {

pb::NetError create_score(Step& step, const pb::auth::CreateScoreRequest& request,
                          pb::auth::CreateScoreReply& reply);
pb::NetError delete_score(Step& step, std::uint32_t id);
pb::NetError add_points(Step& step, const pb::auth::PointsRequest& request);
pb::NetError set_points(Step& step, const pb::auth::PointsRequest& request);
pb::NetError transfer_points(Step& step, const pb::auth::TransferPointsRequest& request);

pb::NetError get_scores(Step& step, const pb::auth::ScoresRequest& request,
                        pb::auth::ScoresReply& reply);
pb::NetError get_high_scores(Step& step, const pb::auth::HighScoresRequest& request,
                             pb::auth::ScoresReply& reply);
pb::NetError get_ranks(Step& step, const pb::auth::RanksRequest& request,
                       pb::auth::RanksReply& reply);

void erase_scores_of(Step& step, std::uint32_t owner);

}  // namespace lattice::vault
