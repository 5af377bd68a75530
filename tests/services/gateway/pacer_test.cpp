#include "gateway/pacer.h"

#include <gtest/gtest.h>

namespace lattice::gateway {
namespace {

const Pacer::Turn kSmallWrites{.deliveries = 5, .sockets = 5, .writing = Duration(100)};
const Duration kRest = Pacer::kShortestRest + Pacer::kRestPerWriting * kSmallWrites.writing;

// One that has seen such turns for a whole tick.
Pacer busy_pacer(const Pacer::Turn& usual = kSmallWrites) {
  Pacer pacer;
  for (std::uint64_t turn = 0; turn < Pacer::kBusyDeliveries; ++turn) pacer.after(usual);
  pacer.tick();
  return pacer;
}

TEST(Pacer, RestsOnlyWhenBusyWithSmallWrites) {
  EXPECT_EQ(Pacer().after(kSmallWrites), Duration(0));
  EXPECT_EQ(busy_pacer().after(kSmallWrites), kRest);
  EXPECT_EQ(busy_pacer().after({.inputs = 5, .sockets = 5}), Duration(0));
  EXPECT_EQ(busy_pacer({.deliveries = 100, .sockets = 5}).after(kSmallWrites), Duration(0));
  Pacer calmed = busy_pacer();
  calmed.tick();
  EXPECT_EQ(calmed.after(kSmallWrites), Duration(0));
}

TEST(Pacer, RestsLongerForDearWritesButNotAfterAHiccup) {
  const Pacer::Turn slow{.deliveries = 5, .sockets = 5, .writing = kTick};
  EXPECT_EQ(busy_pacer(slow).after(slow), Pacer::kLongestRest);
  EXPECT_EQ(busy_pacer().after(slow), Pacer::kShortestRest);
}

TEST(Pacer, PassesInputOnOnceInEachRound) {
  Pacer pacer = busy_pacer();
  pacer.after(kSmallWrites);
  for (int round = 0; round < 3; ++round) {
    EXPECT_FALSE(pacer.holds_input());
    EXPECT_EQ(pacer.after({.inputs = 3}), Pacer::kPause);
    EXPECT_TRUE(pacer.holds_input());
    EXPECT_EQ(pacer.after({.inputs = 1}), Pacer::kPause);
    EXPECT_EQ(pacer.after(kSmallWrites), kRest);
  }
}

TEST(Pacer, StopsHoldingInputWhenNoAnswerComes) {
  Pacer pacer = busy_pacer();
  pacer.after(kSmallWrites);
  for (int pause = 0; pause < Pacer::kMaxPauses; ++pause) {
    EXPECT_EQ(pacer.after({.inputs = 1}), Pacer::kPause);
  }
  EXPECT_EQ(pacer.after({.inputs = 1}), Duration(0));
  EXPECT_FALSE(pacer.holds_input());
}

}  // namespace
}  // namespace lattice::gateway
