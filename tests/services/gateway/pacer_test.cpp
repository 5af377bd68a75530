#include "gateway/pacer.h"

#include <gtest/gtest.h>

namespace lattice::gateway {
namespace {

TEST(Pacer, RestsOnlyWhenBusyWithSmallWritesAndNeverTwiceInARow) {
  Pacer pacer;
  EXPECT_EQ(pacer.after_turn(Pacer::kBusyDeliveries, Pacer::kBusyDeliveries), Duration(0));
  pacer.tick();
  EXPECT_EQ(pacer.after_turn(5, 5), Duration(1100));
  EXPECT_EQ(pacer.after_turn(5, 5), Duration(0));
  EXPECT_EQ(pacer.after_turn(0, 5), Duration(0));
  EXPECT_EQ(pacer.after_turn(40, 5), Duration(0));
  EXPECT_EQ(pacer.after_turn(120, 120), Pacer::kLongestRest);
  pacer.after_turn(0, 0);
  pacer.tick();
  EXPECT_EQ(pacer.after_turn(5, 5), Duration(0));
}

}  // namespace
}  // namespace lattice::gateway
