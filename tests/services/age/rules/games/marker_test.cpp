#include "base/random.h"
#include "game_test.h"
#include "uru/games/marker_messages.h"

namespace lattice::games {
namespace {

using ::testing::HasSubstr;

class MarkerGame : public GameTest {
 protected:
  std::string open(const marker::Parameters& parameters) {
    return create(1, {marker::kTypeId, 0, wire::encode(parameters)});
  }
  std::string load(pb::GameAnswer given = {}) {
    given.mutable_marker_game()->set_id(uuid_.bytes());
    given.mutable_marker_game()->set_kind(1);
    given.mutable_marker_game()->set_name("Tour");
    return answer(given);
  }
  std::string refuse() {
    pb::GameAnswer given;
    given.set_refusal("no");
    return answer(given);
  }

  const Uuid uuid_ = random_uuid();
};

TEST_F(MarkerGame, NewGameIsDescribedBeforeItsPlayerJoins) {
  for (const std::string& none : {std::string(), Uuid().text()}) {
    EXPECT_EQ(open({marker::Kind::kMission, "Tour", 0, none}), "");
    EXPECT_EQ(step_.to_vault.at(0).create().name(), "Tour");
    EXPECT_EQ(load(), "1 GameInstance 0; 1 TemplateCreated " + uuid_.text() +
                          "; 1 GameType 1; 1 GameNameChanged Tour; 1 TeamAssigned 1; "
                          "1 PlayerJoined 1; 1 OwnerChange 1");
  }
}

TEST_F(MarkerGame, OldGameGivesMarkersThenNameThenCaptures) {
  open({.uuid = uuid_.text()});
  EXPECT_EQ(step_.to_vault.at(0).marker_game(), uuid_.bytes());
  pb::GameAnswer given;
  given.add_markers()->set_id(4);
  given.add_captured(4);
  EXPECT_EQ(load(given),
            "1 GameInstance 0; 1 TeamAssigned 1; 1 PlayerJoined 1; 1 OwnerChange 1; 1 GameType 1; "
            "1 MarkerAdded 0.0,0.0,0.0,4,,; 1 GameNameChanged Tour; 1 MarkerCaptured 4,0");
}

TEST_F(MarkerGame, WhatCannotBeOpenedIsAnsweredAndLeavesNothing) {
  EXPECT_EQ(open({marker::Kind::kCapture}), "1 GameInstance 2");
  EXPECT_EQ(open({.uuid = "rubbish"}), "1 GameInstance 1");
  EXPECT_EQ(create(1, {marker::kTypeId, 0, "short"}), "1 GameInstance 2");
  open({.uuid = uuid_.text()});
  EXPECT_EQ(refuse(), "1 GameInstance 1");
  open({});
  EXPECT_THAT(send(1, marker::StartGame{}), HasSubstr("refused"));
  EXPECT_EQ(happen(&Manager::give_up_waiting), "1 GameInstance 2");
  EXPECT_TRUE(games_.empty());
}

TEST_F(MarkerGame, IsPlayedAloneBetweenStartAndPause) {
  open({});
  load();
  EXPECT_EQ(send(1, Invite{2}), "1 InviteFailed 2,1,6");
  EXPECT_EQ(join(2, {.game = id_}), "2 GameInstance 5");
  EXPECT_THAT(send(1, marker::AddMarker{.y = 1e300}), HasSubstr("not finite"));
  EXPECT_THAT(send(1, marker::CaptureMarker{0}), HasSubstr("not being played"));
  EXPECT_EQ(send(1, marker::StartGame{}), "1 GameStarted");
  EXPECT_EQ(send(1, marker::StartGame{}), "");
  EXPECT_EQ(send(1, marker::CaptureMarker{0}), "");
  EXPECT_EQ(answer(), "1 MarkerCaptured 0,0");
  send(1, marker::CaptureMarker{0});
  EXPECT_EQ(refuse(), "");
  EXPECT_EQ(send(1, marker::PauseGame{}), "1 GamePaused 0");
  send(1, marker::ResetGame{});
  EXPECT_EQ(answer(), "1 GameReset");
  send(1, marker::ChangeTimeLimit{9});
  EXPECT_EQ(answer(), "1 TimeLimitChanged 9");
  send(1, marker::DeleteGame{});
  EXPECT_EQ(refuse(), "1 GameDeleted true");
  send(1, marker::DeleteGame{});
  EXPECT_EQ(answer(), "1 GameDeleted false");
  EXPECT_THAT(send(1, marker::StartGame{}), HasSubstr("has been deleted"));
  send(1, LeaveGame{});
  EXPECT_TRUE(games_.empty());
}

TEST_F(MarkerGame, BrowsingClosesTheOldestGameThatIsNotBeingPlayed) {
  std::vector<std::uint32_t> ids;
  for (int count = 0; count < 8; ++count) {
    open({});
    load();
    ids.push_back(id_);
    if (count == 0) send(1, marker::StartGame{});
  }
  EXPECT_EQ(open({}), "1 PlayerLeft 1");
  ASSERT_EQ(games_.size(), 8);
  EXPECT_EQ(games_[0].id(), ids[0]);
  EXPECT_EQ(games_[1].id(), ids[2]);
  for (int count = 0; count < 7; ++count) open({});
  EXPECT_EQ(open({}), "1 GameInstance 2");
}

}  // namespace
}  // namespace lattice::games
