#include "bus/stream.h"

#include <gmock/gmock.h>

#include <random>

#include "bus/roster.h"

namespace lattice::bus {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

Status carry(Stream& from, Stream& to, Gate open = 0) {
  pb::Frame frame;
  while (from.next_frame(open, &frame)) {
    if (Status status = to.receive(frame); !status.ok()) return status;
  }
  return {};
}

std::vector<std::string> drain(Stream& stream, Gate gate = 0) {
  std::vector<std::string> bodies;
  for (; stream.peek() != nullptr; stream.consume(gate)) bodies.push_back(stream.peek()->body());
  return bodies;
}

pb::StreamState state_of(const Stream& stream) {
  pb::StreamState state;
  stream.save(&state);
  return state;
}

TEST(Stream, DeliversOnceAndInOrderOverABadLink) {
  for (unsigned seed = 0; seed < 40; ++seed) {
    std::mt19937 random(seed);
    std::array<Stream, 2> ends;
    std::array<std::vector<pb::Frame>, 2> under_way;
    std::array<int, 2> sent{};
    std::array<int, 2> got{};
    for (int step = 0; step < 1000 || !ends[0].settled() || !ends[1].settled(); ++step) {
      ASSERT_LT(step, 20000) << "stuck with seed " << seed;
      const std::size_t me = random() % 2;
      if (step < 1000 && random() % 2 == 0) ends[me].send(std::to_string(sent[me]++), step);
      if (random() % 5 == 0) ends[me].tick();
      if (random() % 200 == 0) {
        ends[me] = Stream({}, 0, state_of(ends[me]));
        ends[me].resynchronize();
      }
      for (pb::Frame frame; ends[me].next_frame(0, &frame);) {
        under_way[1 - me].insert(under_way[1 - me].end(), random() % 3, frame);
      }
      std::ranges::shuffle(under_way[me], random);
      for (; under_way[me].size() > random() % 4; under_way[me].pop_back()) {
        ASSERT_TRUE(ends[me].receive(under_way[me].back()).ok()) << "seed " << seed;
      }
      for (const auto& body : drain(ends[me])) ASSERT_EQ(body, std::to_string(got[me]++));
    }
    EXPECT_EQ(got[0], sent[1]);
    EXPECT_EQ(got[1], sent[0]);
  }
}

TEST(Stream, SaysNothingUntilItsGateOpens) {
  Stream gateway;
  Stream worker;
  gateway.send("change", 1);
  ASSERT_TRUE(carry(gateway, worker).ok());
  drain(worker, 5);
  worker.send("effect", 1, 5);
  worker.tick();
  ASSERT_TRUE(carry(worker, gateway, 4).ok());
  EXPECT_THAT(drain(gateway), IsEmpty());
  EXPECT_EQ(gateway.acknowledged().count, 0);
  ASSERT_TRUE(carry(worker, gateway, 5).ok());
  EXPECT_THAT(drain(gateway), ElementsAre("effect"));
  EXPECT_EQ(gateway.acknowledged().count, 1);
}

TEST(Stream, KeepsToItsWindow) {
  Stream sender;
  Stream receiver;
  for (int n = 0; n < 10; ++n) sender.send(std::string(Stream::kWindowBytes / 4, 'x'), n);
  ASSERT_TRUE(carry(sender, receiver).ok());
  EXPECT_EQ(drain(receiver).size(), 4);
  ASSERT_TRUE(carry(receiver, sender).ok());
  ASSERT_TRUE(carry(sender, receiver).ok());
  EXPECT_EQ(drain(receiver).size(), 4);
}

TEST(Stream, AnEndThatAnswersButTakesNothingIsStalled) {
  Stream gateway;
  Stream worker;
  gateway.send("join", 0);
  for (int tick = 0; tick < 10; ++tick) {
    gateway.resynchronize();
    ASSERT_TRUE(carry(gateway, worker).ok());
    ASSERT_TRUE(carry(worker, gateway).ok());
    gateway.tick();
  }
  EXPECT_EQ(gateway.stalled_ticks(), 10);
}

class LostLogEnd : public ::testing::Test {
 protected:
  void SetUp() override {
    worker_.send("seen", 100);
    gateway_.send("logged", 1);
    ASSERT_TRUE(carry(worker_, gateway_).ok());
    ASSERT_TRUE(carry(gateway_, worker_).ok());
    drain(gateway_);
    drain(worker_);
  }

  Stream gateway_;
  Stream worker_;
  Stream restarted_;
};

TEST_F(LostLogEnd, IsNoticedFromAnAcknowledgement) {
  gateway_.resynchronize();
  EXPECT_THAT(carry(gateway_, restarted_).message(), HasSubstr("has seen 1 messages"));
}

TEST_F(LostLogEnd, IsNoticedWhenItsNumbersAreUsedAgain) {
  restarted_.send("other", 200);
  restarted_.send("next", 201);
  EXPECT_THAT(carry(restarted_, gateway_).message(), HasSubstr("differ about message 1"));
  EXPECT_THAT(drain(gateway_), IsEmpty());
}

TEST_F(LostLogEnd, IsNoticedWhenAcknowledgedInputIsMissing) {
  worker_.resynchronize();
  ASSERT_TRUE(carry(worker_, gateway_).ok());
  restarted_.send("seen", 100);
  EXPECT_THAT(carry(gateway_, restarted_).message(), HasSubstr("1 messages were acknowledged"));
}

TEST(Stream, AQuietEndAsksWhetherTheOtherStillKnowsIt) {
  Stream stream;
  pb::Frame frame;
  for (std::uint64_t tick = 0; tick < Stream::kQuietTicks; ++tick) {
    EXPECT_FALSE(stream.next_frame(0, &frame));
    stream.tick();
  }
  ASSERT_TRUE(stream.next_frame(0, &frame));
  EXPECT_TRUE(frame.probe());
}

TEST(Roster, GatewayIsGoneWhenSilentReplacedOrFromAnEarlierRun) {
  const std::string first = gateway_id("gateway-0", "b", "1");
  const std::string second = gateway_id("gateway-0", "b", "2");
  Roster roster("b", 3);
  EXPECT_TRUE(roster.gone(gateway_id("gateway-1", "a", "1")));
  EXPECT_FALSE(roster.gone(first));
  roster.heard(first);
  roster.heard(second);
  roster.heard(first);
  EXPECT_TRUE(roster.gone(first));
  for (int tick = 0; tick < 3; ++tick) roster.tick();
  EXPECT_FALSE(roster.gone(second));
  roster.tick();
  EXPECT_TRUE(roster.gone(second));
  roster.heard(second);
  EXPECT_FALSE(roster.gone(second));
}

}  // namespace
}  // namespace lattice::bus
