#include "gateway/conversations/crossings.h"

#include <algorithm>

#include "uru/protocol/sizes.h"

namespace lattice::gateway {

constexpr std::uint32_t kSdlNodeType = 27;
// The round trip is measured once, and includes some of the client's own work.
constexpr std::uint64_t kRoundTripErrorUs = 20'000;

void Crossings::on_fetch(const pb::auth::NodeIdRequest& fetch) {
  unanswered_[fetch.transaction()] = fetch.node_id();
}

pb::VaultInput::Crossing Crossings::of_save(std::uint32_t node, std::uint64_t now_us) const {
  if (std::ranges::any_of(unanswered_, [&](const auto& fetch) { return fetch.second == node; })) {
    return pb::VaultInput::CROSSED;
  }
  const auto last = std::ranges::find(answers_.rbegin(), answers_.rend(), node, &Answer::node);
  if (last == answers_.rend() || now_us - last->sent_us >= protocol::kLongestRoundTripUs) {
    return pb::VaultInput::NOT_CROSSED;
  }
  // A longer round trip says more about a stall than about the line.
  const bool is_measured = round_trip_us_ < protocol::kLongestRoundTripUs;
  return is_measured && now_us - last->sent_us + kRoundTripErrorUs < round_trip_us_
             ? pb::VaultInput::CROSSED
             : pb::VaultInput::MAYBE_CROSSED;
}

void Crossings::on_answer(const pb::auth::FetchNodeReply& answer, std::uint64_t now_us) {
  unanswered_.erase(answer.transaction());
  const pb::Node& node = answer.node();
  if (node.type() != kSdlNodeType) return;
  std::erase_if(answers_, [&](const Answer& old) {
    return now_us - old.sent_us >= protocol::kLongestRoundTripUs;
  });
  if (answers_.size() == kMaxAnswers) answers_.erase(answers_.begin());
  answers_.push_back({node.id(), now_us});
}

}  // namespace lattice::gateway
