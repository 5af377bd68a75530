// The games' place in an instance. Their own rules have tests beside this file.

#include <gmock/gmock.h>

#include "corpus/recording/recording.h"
#include "services/age/rules/stage.h"
#include "uru/games/any_message.h"
#include "uru/games/blue_spiral_messages.h"
#include "uru/games/heek_messages.h"
#include "uru/games/manager_messages.h"
#include "uru/games/marker_messages.h"

namespace lattice::age {
namespace {

using ::testing::HasSubstr;

class InstanceGames : public ::testing::Test {
 protected:
  void SetUp() override {
    apply(event("vault open"));
    pb::AgeEvent setup = event("host setup old");
    for (const auto type : {games::Game::BLUE_SPIRAL, games::Game::HEEK, games::Game::MARKER}) {
      setup.mutable_setup()->add_games(type);
    }
    apply(setup);
    apply(event("ann join"));
    apply(event("bob join"));
  }
  void TearDown() override { corpus::record_instance(catalog_named, log_); }

  static pb::AgeEvent event(const std::string& line) { return event_of(Line(line)).or_throw(); }

  // Returns who got which game messages. An instance that is rebuilt from its snapshot for each
  // event, and whose messages are discarded, must keep the same state.
  std::string apply(pb::AgeEvent next) {
    next.set_time_us(++time_us_);
    next.set_seed(time_us_);
    Instance replayed(catalog_named, instance_.snapshot());
    Effects discarded{.discarded = true};
    replayed.apply(next, discarded).or_throw();
    instance_.apply(log_.emplace_back(next), effects_ = {}).or_throw();
    EXPECT_EQ(replayed.snapshot().SerializeAsString(), instance_.snapshot().SerializeAsString());
    std::string sent;
    for (const auto& [gateway, output] : effects_.outputs) {
      for (const pb::GameMessage& message : output.game_messages()) {
        for (const std::uint64_t connection : output.connections()) {
          const std::string json = games::describe_notice(message);
          sent +=
              player_name(connection) + " " + json.substr(json.find("\"message\":") + 10) + "\n";
        }
      }
    }
    std::erase(sent, '"');
    return sent;
  }

  std::string send(const std::string& player, const std::string& bytes) {
    pb::AgeEvent input = event(player + " members");
    input.mutable_input()->mutable_game()->set_data(bytes);
    return apply(input);
  }
  std::string share(const std::string& player, const Uuid& type) {
    return send(player, games::encode(games::JoinGame{0, games::option::kShared, type}, 0, 1));
  }
  std::uint32_t id() const { return instance_.games().games()[0].id(); }

  Instance instance_{catalog_named};
  std::vector<pb::AgeEvent> log_;
  Effects effects_;
  std::uint64_t time_us_ = 1'700'000'000'000'000;
};

TEST_F(InstanceGames, TimerIsAnEventAndARollbackLeavesItRunning) {
  share("ann", games::blue_spiral::kTypeId);
  EXPECT_THAT(send("ann", games::encode(games::blue_spiral::StartGame{}, id())),
              ::testing::AllOf(HasSubstr("ann ClothOrder"), ::testing::Not(HasSubstr("bob"))));
  EXPECT_FALSE(effects_.lasting);
  pb::AgeEvent timer;
  timer.mutable_game_timer()->set_game(id());
  EXPECT_EQ(apply(timer), "");
  pb::AgeEvent rollback;
  rollback.mutable_restore();
  apply(rollback);
  time_us_ += 15'000'000;
  ASSERT_NE(instance_.games().due(time_us_), nullptr);
  EXPECT_EQ(apply(timer), "ann GameStarted,fields:{spinning:true}}\n");
  EXPECT_EQ(instance_.games().due(time_us_), nullptr);
}

TEST_F(InstanceGames, RequestForTheVaultLastsAndIsNoReportOfTheAgeState) {
  share("ann", games::heek::kTypeId);
  send("ann", games::encode(games::heek::SitDown{}, id()));
  EXPECT_TRUE(effects_.lasting);
  EXPECT_FALSE(effects_.report);
  ASSERT_EQ(effects_.game_requests.size(), 1U);
  pb::AgeEvent from_vault;
  *from_vault.mutable_vault_message()->mutable_game()->mutable_request() =
      effects_.game_requests[0];
  from_vault.mutable_vault_message()->mutable_game()->set_points(7);
  EXPECT_THAT(apply(from_vault), HasSubstr("ann Welcome,fields:{points:7,rank:1,name:ann}"));
}

TEST_F(InstanceGames, PlayerWhoJoinsAgainHasLeftTheirGames) {
  share("ann", games::heek::kTypeId);
  share("bob", games::heek::kTypeId);
  send("ann", games::encode(games::heek::SitDown{2}, id()));
  EXPECT_THAT(apply(event("ann' join")), HasSubstr("bob Drop,fields:{position:2}"));
  EXPECT_THAT(share("ann'", games::heek::kTypeId), HasSubstr("GameInstance,fields:{result:0"));
}

TEST_F(InstanceGames, NewStreamToTheVaultEndsTheWaitForAMarkerGame) {
  const games::CreateGame create{games::marker::kTypeId, 0,
                                 wire::encode(games::marker::Parameters{})};
  EXPECT_EQ(send("ann", games::encode(create, 0, 1)), "");
  EXPECT_THAT(apply(event("vault open")), HasSubstr("ann GameInstance,fields:{result:2"));
}

}  // namespace
}  // namespace lattice::age
