#include "gateway/pacer.h"

#include <gtest/gtest.h>

namespace lattice::gateway {
namespace {

const Pacer::Turn kSmallWrites{.deliveries = 5, .sockets = 5, .writing = Duration(100)};
const Duration kRest = Pacer::kShortestRest + Pacer::kRestPerWriting * kSmallWrites.writing;

Pacer busy_pacer() {
  Pacer pacer;
  pacer.after({.deliveries = Pacer::kBusyDeliveries, .sockets = Pacer::kBusyDeliveries});
  pacer.tick();
  return pacer;
}

TEST(Pacer, RestsOnlyWhenBusyWithSmallWrites) {
  EXPECT_EQ(Pacer().after(kSmallWrites), Duration(0));
  EXPECT_EQ(busy_pacer().after(kSmallWrites), kRest);
  EXPECT_EQ(busy_pacer().after({.inputs = 5, .sockets = 5}), Duration(0));
  EXPECT_EQ(busy_pacer().after({.deliveries = 100, .sockets = 5}), Duration(0));
  EXPECT_EQ(busy_pacer().after({.deliveries = 5, .sockets = 5, .writing = kTick}),
            Pacer::kLongestRest);
  Pacer calmed = busy_pacer();
  calmed.tick();
  EXPECT_EQ(calmed.after(kSmallWrites), Duration(0));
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
