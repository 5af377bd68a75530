#include <map>

#include "game_test.h"
#include "uru/games/heek_messages.h"

namespace lattice::games {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

class Heek : public GameTest {
 protected:
  void seat(std::uint32_t count) {
    for (std::uint32_t player = 1; player <= count; ++player) {
      share(player, heek::kTypeId);
      send(player, heek::SitDown{static_cast<std::uint8_t>(player - 1), 100});
    }
  }
  std::string choose(std::uint32_t player, char choice) {
    return send(player, heek::Choose{static_cast<std::uint8_t>(std::string("rps").find(choice))});
  }
  std::string finish(heek::Sequence sequence) { return send(1, heek::SequenceFinished{sequence}); }
  // One letter for each player. Returns how the round came out.
  std::string show(const std::string& choices) {
    for (std::uint32_t index = 0; index < choices.size(); ++index)
      choose(index + 1, choices[index]);
    return finish(heek::Sequence::kCountdown);
  }
  void play(const std::vector<std::string>& rounds) {
    for (const std::string& choices : rounds) {
      show(choices);
      ASSERT_THAT(finish(heek::Sequence::kRound), HasSubstr("CountdownState 2"));
    }
  }
  // What the last step asked of the vault, as "player:change".
  std::string points() const {
    std::string all;
    for (const pb::GameRequest& request : step_.to_vault) {
      all += (all.empty() ? "" : " ") + std::to_string(request.player()) + ":" +
             std::to_string(request.heek_points().change());
    }
    return all;
  }
  std::string total(std::uint32_t value) {
    pb::GameAnswer given;
    given.set_points(value);
    return answer(given);
  }
};

TEST_F(Heek, NewcomerIsWelcomedUnderTheirRealNameWithTheVaultsPoints) {
  seat(1);
  EXPECT_THAT(choose(1, 'r'), HasSubstr("the buttons are closed"));
  share(2, heek::kTypeId);
  EXPECT_THAT(choose(2, 'r'), HasSubstr("not seated"));
  EXPECT_EQ(send(2, heek::SitDown{0}), "2 Seated false,false,false");
  EXPECT_THAT(send(2, heek::SitDown{5}), HasSubstr("no such seat"));
  EXPECT_EQ(send(2, heek::SitDown{3, 9999, "Yeesha"}),
            "2 Seated true,false,true; 1 InterfaceState true");
  EXPECT_EQ(total(201), "2 PointUpdate false,201,2; 1 Welcome 201,2,P2; 2 Welcome 201,2,P2");
  EXPECT_THAT(send(2, heek::SitDown{4}), HasSubstr("seated already"));
}

TEST_F(Heek, RanksAreThoseOfHurusOwnGame) {
  seat(1);
  for (const auto& [value, rank] :
       std::map<int, int>{{0, 0}, {1, 1}, {200, 1}, {400, 2}, {401, 3}, {701, 4}}) {
    send(1, heek::StandUp{});
    send(1, heek::SitDown{});
    EXPECT_THAT(total(value), HasSubstr(std::to_string(value) + "," + std::to_string(rank) + ";"));
  }
}

TEST_F(Heek, ThirdWinWithOneChoiceTakesThePot) {
  seat(2);
  EXPECT_EQ(choose(2, 'r'), "1 CountdownState 0");
  EXPECT_EQ(choose(2, 's'), "");
  EXPECT_EQ(finish(heek::Sequence::kCountdown), "");
  EXPECT_EQ(choose(1, 'r'), "1 CountdownState 1; 1 InterfaceState false; 2 InterfaceState false");
  EXPECT_THAT(choose(2, 'p'), HasSubstr("the buttons are closed"));
  EXPECT_THAT(send(2, heek::SequenceFinished{}), HasSubstr("not the owner"));
  EXPECT_EQ(finish(heek::Sequence::kCountdown),
            "1 WinLose true,0; 1 LightState 0,0; 2 WinLose false,2");
  EXPECT_EQ(points(), "1:-1 2:-1");
  EXPECT_EQ(finish(heek::Sequence::kRound),
            "1 CountdownState 2; 1 InterfaceState true; 2 InterfaceState true");
  play({"rs", "rr", "ps"});
  EXPECT_THAT(share(3, heek::kTypeId),
              HasSubstr("3 Setup 0,true,[true,true,false,false,false,false]; "
                        "3 Setup 1,true,[false,false,false,false,true,false]"));
  EXPECT_EQ(show("rs"), "1 WinLose true,0; 2 WinLose false,2; 1 LightState 0,2; 1 LightState 1,2");
  EXPECT_EQ(points(), "1:2");
  EXPECT_EQ(finish(heek::Sequence::kRound), "1 GameWin 0");
  EXPECT_EQ(points(), "1:0 2:0");
  EXPECT_EQ(total(99), "2 PointUpdate true,99,1");
  EXPECT_EQ(finish(heek::Sequence::kGameWin),
            "1 LightState 0,1; 1 LightState 1,1; 2 LightState 4,1; 1 CountdownState 2; "
            "1 InterfaceState true; 2 InterfaceState true");
  show("pp");
  EXPECT_EQ(points(), "1:-1 2:-1");
}

TEST_F(Heek, RoundGoesToTheBestMarginAboveZero) {
  seat(5);
  EXPECT_EQ(show("rrpss"),
            "1 WinLose true,0; 1 LightState 0,0; 2 WinLose true,0; 2 LightState 0,0; "
            "3 WinLose false,1; 4 WinLose false,2; 5 WinLose false,2");
  vanish(4);
  vanish(5);
  finish(heek::Sequence::kRound);
  EXPECT_EQ(show("rps"), "1 WinLose false,0; 2 WinLose false,1; 3 WinLose false,2");
}

TEST_F(Heek, TieForTheGameIsPlayedOut) {
  seat(3);
  play({"rrs", "rrs", "rrs"});
  EXPECT_THAT(show("rpr"), HasSubstr("2 LightState 0,2; 2 LightState 1,2"));
  EXPECT_EQ(points(), "2:3");
}

TEST_F(Heek, TimersCarryAGameWhoseOwnerIsSilent) {
  seat(3);
  choose(1, 'r');
  EXPECT_EQ(wait(6), "");
  EXPECT_EQ(wait(1), "1 CountdownState 2");
  EXPECT_EQ(points(), "");
  for (int round = 0; round < 3; ++round) {
    choose(2, 'p');
    choose(3, 'r');
    EXPECT_THAT(wait(7), HasSubstr("1 CountdownState 1"));
    EXPECT_THAT(wait(1),
                ::testing::AllOf(HasSubstr("2 WinLose true,1"), Not(HasSubstr("1 WinLose"))));
    EXPECT_EQ(wait(10), "");
    EXPECT_THAT(wait(1), HasSubstr(round < 2 ? "1 CountdownState 2" : "1 GameWin 1"));
  }
  EXPECT_THAT(wait(6), HasSubstr("1 CountdownState 2"));
  EXPECT_EQ(wait(100), "");
}

TEST_F(Heek, LeaversForfeitTheirStakesAndHoldNobodyUp) {
  seat(3);
  play({"rss"});
  choose(2, 'r');
  choose(3, 's');
  EXPECT_EQ(vanish(1),
            "2,3 PlayerLeft 1; 2,3 OwnerChange 2; 2 Drop 0; 2 CountdownState 1; "
            "2 InterfaceState false; 3 InterfaceState false");
  wait(1);
  wait(11);
  choose(2, 'r');
  EXPECT_EQ(send(3, heek::StandUp{}),
            "3 Goodbye; 2 LightState 0,1; 2 CountdownState 2; 2 InterfaceState false");
  EXPECT_EQ(points(), "2:3");
  EXPECT_EQ(send(2, heek::StandUp{}), "2 Goodbye");
  EXPECT_EQ(points(), "");
}

TEST_F(Heek, WinnerWhoLeavesAtOnceIsPaidOnce) {
  seat(2);
  play({"sp", "sp"});
  show("sp");
  EXPECT_EQ(points(), "1:2");
  vanish(1);
  EXPECT_EQ(points(), "");
  EXPECT_EQ(wait(11), "2 GameWin 2");
  EXPECT_EQ(wait(6), "2 CountdownState 2");
}

}  // namespace
}  // namespace lattice::games
