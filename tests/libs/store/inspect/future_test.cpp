#include <gtest/gtest.h>

#include "store/inspect/log_filter.h"
#include "store/inspect/refusal.h"
#include "store/inspect/times.h"

namespace lattice::inspect {
namespace {

TEST(FutureTimes, AreRefusedUnlessTheLogHasReachedThem) {
  // The log's second event was written by a clock that was far ahead.
  const std::uint64_t ahead_us = parse_time("9000-01-01", 0);
  const Extent log{0, 2, [&](std::uint64_t time_us) { return time_us < ahead_us ? 1U : 2U; }, 0};
  EXPECT_EQ(log.point(false, 0, "0s"), 1U);
  EXPECT_EQ(log.point(false, 0, "9000-01-01"), 2U);
  EXPECT_THROW(log.point(false, 0, "9000-01-02"), Refusal);
}

}  // namespace
}  // namespace lattice::inspect
