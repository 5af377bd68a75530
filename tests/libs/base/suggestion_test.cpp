#include <gtest/gtest.h>

#include "base/text.h"

namespace lattice {
namespace {

TEST(Suggestion, EditDistanceCountsEachSlipOnce) {
  EXPECT_EQ(edit_distance("", "abc"), 3U);
  EXPECT_EQ(edit_distance("abc", ""), 3U);
  EXPECT_EQ(edit_distance("kitten", "sitting"), 3U);
  EXPECT_EQ(edit_distance("lsit", "list"), 1U);
}

TEST(Suggestion, NamesTheNearestWordOnlyIfItIsNear) {
  const std::vector<std::string> known = {"add", "ban", "unban", "gateOpen", "a\x1b"};
  EXPECT_EQ(suggestion("unbna", known), "; did you mean unban?");
  EXPECT_EQ(suggestion("GATEOPN", known), "; did you mean gateOpen?");
  EXPECT_EQ(suggestion("gate", known), "; did you mean gateOpen?");
  EXPECT_EQ(suggestion("a\x1b!", known), "; did you mean a\\u001b?");
  EXPECT_EQ(suggestion("remove", known), "");
  EXPECT_EQ(suggestion("", known), "");
  EXPECT_EQ(suggestion(std::string(129, 'a'), {std::string(128, 'a')}), "");
}

}  // namespace
}  // namespace lattice
