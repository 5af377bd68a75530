// The player learns why a session has ended, with their two connections on different gateways.

#include "end_to_end/play.h"
#include "end_to_end/shard.h"

namespace lattice::testing {
namespace {

class Endings : public ::testing::Test {
 protected:
  Endings() {
    shard_.start({"vault"});
    worker_ = &shard_.start({"worker"});
    game_gateway_ = &shard_.start({"gateway", "--name", "game", "--set", "gateway.hold_seconds=5",
                                   "--set", "gateway.drain_seconds=0"});
    const client::Address game{"127.0.0.1", shard_.ini().port};
    shard_.start({"gateway", "--name", "auth"});
    ada_.emplace(shard_.newcomer("Ada"));
    age_ = ada_->auth().init_age("Courtyard");
    ada_->link(age_, game);
  }

  pb::NetError reason() {
    return ada_->auth().expect(pb::auth::Reply::kKickedOff).kicked_off().reason();
  }

  Shard shard_;
  Program* worker_ = nullptr;
  Program* game_gateway_ = nullptr;
  std::optional<client::Explorer> ada_;
  client::AgeInstance age_;
};

TEST_F(Endings, ByAKick) {
  client::Explorer bram = shard_.newcomer("Bram");
  bram.link(age_);
  shard_.must({"player", "kick", "Ada"});
  EXPECT_EQ(reason(), pb::NET_KICKED_BY_CCR);
  expect_departure(bram, ada_->id());
  EXPECT_TRUE(ada_->game().wait_until_closed(kPatience));
}

TEST_F(Endings, ByTheStopOfTheGatewayThatHasTheAge) {
  stop(*game_gateway_);
  EXPECT_EQ(reason(), pb::NET_REMOTE_SHUTDOWN);
}

TEST_F(Endings, ByAWorkerThatStaysAway) {
  worker_->kill_group();
  ada_->say("Is anyone there?");
  EXPECT_EQ(reason(), pb::NET_TIMEOUT);
  EXPECT_TRUE(ada_->game().wait_until_closed(kPatience));
}

TEST(Shutdown, IsNamedToThoseInAnAge) {
  Shard shard;
  Program& up = shard.up();
  client::Explorer ada = shard.newcomer("Ada");
  ada.link(ada.auth().init_age("Courtyard"));
  stop(up);
  EXPECT_EQ(ada.auth().expect(pb::auth::Reply::kKickedOff).kicked_off().reason(),
            pb::NET_REMOTE_SHUTDOWN);
}

}  // namespace
}  // namespace lattice::testing
