#include "gateway/conversations/crossings.h"

#include <gtest/gtest.h>

namespace lattice::gateway {
namespace {

constexpr std::uint64_t kMilli = 1000;
constexpr std::uint32_t kNode = 7;

// The answer goes out at 5,000 ms.
Crossings after_a_fetch(std::uint64_t round_trip_ms, bool answered = true) {
  Crossings crossings(0);
  crossings.on_first_request(round_trip_ms * kMilli);
  pb::auth::NodeIdRequest fetch;
  fetch.set_transaction(1);
  fetch.set_node_id(kNode);
  crossings.on_fetch(fetch);
  pb::auth::FetchNodeReply answer;
  answer.set_transaction(1);
  answer.mutable_node()->set_id(kNode);
  answer.mutable_node()->set_type(27);
  if (answered) crossings.on_answer(answer, 5000 * kMilli);
  return crossings;
}

TEST(Crossings, AnUnansweredFetchIsCrossedHoweverLongItTakes) {
  const Crossings crossings = after_a_fetch(0, false);
  EXPECT_EQ(crossings.of_save(kNode, 60'000 * kMilli), pb::VaultInput::CROSSED);
  EXPECT_EQ(crossings.of_save(kNode + 1, 60'000 * kMilli), pb::VaultInput::NOT_CROSSED);
}

TEST(Crossings, AnAnswerIsCrossedWithinTheClientsRoundTrip) {
  const Crossings crossings = after_a_fetch(200);
  EXPECT_EQ(crossings.of_save(kNode, 5150 * kMilli), pb::VaultInput::CROSSED);
  EXPECT_EQ(crossings.of_save(kNode, 5250 * kMilli), pb::VaultInput::MAYBE_CROSSED);
  EXPECT_EQ(crossings.of_save(kNode, 5400 * kMilli), pb::VaultInput::NOT_CROSSED);
  for (const std::uint64_t unknown : {1, 3000}) {
    EXPECT_EQ(after_a_fetch(unknown).of_save(kNode, 5001 * kMilli), pb::VaultInput::MAYBE_CROSSED);
  }
}

}  // namespace
}  // namespace lattice::gateway
