#include <set>

#include "game_test.h"
#include "uru/games/blue_spiral_messages.h"

namespace lattice::games {
namespace {

using ::testing::HasSubstr;

class BlueSpiral : public GameTest {
 protected:
  void SetUp() override {
    share(1, blue_spiral::kTypeId);
    share(2, blue_spiral::kTypeId);
  }
  std::string start() {
    std::string sent = send(2, blue_spiral::StartGame{});
    order_ = step_.deliveries.at(0).messages.at(0).data().substr(Header::kSize);
    return sent;
  }
  std::string hit(int place) {
    return send(1 + place % 2, blue_spiral::HitCloth{static_cast<std::uint8_t>(order_.at(place))});
  }

  std::string order_;
};

TEST_F(BlueSpiral, OnlyTheOwnerHearsOfHitsAndTheDoorClosesWhenTheTimeIsUp) {
  EXPECT_THAT(start(), ::testing::MatchesRegex("1,2 ClothOrder .*; 1,2 GameStarted false"));
  for (int place = 0; place < 6; ++place) EXPECT_EQ(hit(place), "1 SuccessfulHit");
  EXPECT_EQ(hit(6), "1 SuccessfulHit; 1 GameWon");
  EXPECT_THAT(hit(6), HasSubstr("refused"));
  EXPECT_THAT(send(1, blue_spiral::StartGame{}), HasSubstr("refused"));
  EXPECT_EQ(wait(74), "");
  EXPECT_EQ(wait(1), "1,2 GameOver");
}

TEST_F(BlueSpiral, LateWinLeavesTimeToWalkThrough) {
  start();
  wait(15);
  wait(59);
  for (int place = 0; place < 7; ++place) hit(place);
  EXPECT_EQ(wait(14), "");
  EXPECT_EQ(wait(1), "1,2 GameOver");
}

TEST_F(BlueSpiral, IsLostByTheClockAWrongClothOrTheDoor) {
  start();
  EXPECT_EQ(wait(14), "");
  EXPECT_EQ(wait(1), "1,2 GameStarted true");
  EXPECT_EQ(wait(59), "");
  EXPECT_EQ(wait(1), "1,2 GameOver");
  EXPECT_THAT(hit(0), HasSubstr("no game is running"));
  start();
  EXPECT_THAT(send(1, blue_spiral::HitCloth{7}), HasSubstr("no such cloth"));
  EXPECT_EQ(hit(1), "1,2 GameOver");
  start();
  EXPECT_EQ(send(1, blue_spiral::StartGame{}), "1,2 GameOver");
  EXPECT_EQ(wait(100), "");
}

TEST_F(BlueSpiral, GoesOnWithALatecomerAndWithoutItsOwner) {
  start();
  EXPECT_THAT(share(3, blue_spiral::kTypeId),
              ::testing::ContainsRegex("3 ClothOrder .*; 3 GameStarted false$"));
  hit(0);
  vanish(1);
  EXPECT_EQ(hit(1), "2 SuccessfulHit");
}

TEST_F(BlueSpiral, LatecomerIsNotToldToResetTheHits) {
  start();
  hit(0);
  EXPECT_THAT(share(3, blue_spiral::kTypeId), ::testing::ContainsRegex("3 ClothOrder [^;]*$"));
  EXPECT_EQ(wait(15), "1,2,3 GameStarted true");
  EXPECT_THAT(share(4, blue_spiral::kTypeId),
              ::testing::ContainsRegex("4 ClothOrder [^;]*; 4 GameStarted true$"));
}

TEST_F(BlueSpiral, OrderIsAPermutationThatFollowsFromTheSeed) {
  std::set<std::string> orders;
  for (int round = 0; round < 40; ++round) {
    seed_ = round % 20;
    start();
    orders.insert(order_);
    EXPECT_TRUE(std::ranges::is_permutation(order_, std::array<char, 7>{0, 1, 2, 3, 4, 5, 6}));
    hit(1);
  }
  EXPECT_EQ(orders.size(), 20U);
}

}  // namespace
}  // namespace lattice::games
