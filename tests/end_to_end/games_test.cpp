// The game manager's games, each played to its end.

#include "base/random.h"
#include "end_to_end/game_table.h"
#include "end_to_end/play.h"
#include "end_to_end/shard.h"
#include "uru/games/blue_spiral_messages.h"
#include "uru/games/heek_messages.h"
#include "uru/games/marker_messages.h"
#include "uru/games/var_sync_messages.h"

namespace lattice::testing {
namespace {

using client::Explorer;
using client::GameTable;
using games::JoinResult;

// Ada and Bram in one instance.
struct Party {
  explicit Party(Shard& shard)
      : ada(shard.newcomer("Ada")),
        bram(shard.newcomer("Bram")),
        age(ada.auth().init_age("Courtyard")) {
    ada.link(age);
    bram.link(age);
  }

  Explorer ada;
  Explorer bram;
  client::AgeInstance age;
};

std::uint32_t capabilities(Explorer& explorer) {
  return explorer.auth().expect(pb::auth::Reply::kServerCaps).server_caps().bits();
}

int heek_points(Explorer& explorer) {
  pb::auth::Request request;
  request.mutable_scores()->set_owner(info_node(explorer, explorer.id()).value());
  request.mutable_scores()->set_game("HeekPoints");
  return explorer.auth().require(request).scores().scores().at(0).points();
}

TEST(Games, BlueSpiralIsWonAcrossAMove) {
  using namespace games::blue_spiral;
  Shard shard;
  shard.up({"--gateways", "2"});
  Party party(shard);
  shard.start({"worker", "--name", "worker-1"});
  EXPECT_EQ(capabilities(party.ada), 0b1011001U);
  GameTable ada = GameTable::join_shared(party.ada.game(), kTypeId);
  GameTable bram = GameTable::join_shared(party.bram.game(), kTypeId);
  ASSERT_EQ(ada.id(), bram.id());

  ada.send(StartGame{});
  bram.send(HitCloth{bram.expect<ClothOrder>().order[1]});
  ada.expect<ClothOrder>();
  ada.expect<GameOver>();
  bram.expect<GameOver>();

  bram.send(StartGame{});
  const Order order = ada.expect<ClothOrder>().order;
  EXPECT_EQ(bram.expect<ClothOrder>().order, order);
  for (std::size_t place = 0; place < kCloths; ++place) {
    if (place == 3) shard.must({"worker", "drain", "worker-0"});
    (place % 2 == 0 ? ada : bram).send(HitCloth{order[place]});
    ada.expect<SuccessfulHit>();
  }
  ada.expect<GameWon>();
}

TEST(Games, HeekIsPlayedToItsEndThroughKills) {
  using namespace games::heek;
  Shard shard;
  shard.up();
  Party party(shard);
  Explorer cyd = shard.newcomer("Cyd");
  cyd.link(party.age);
  GameTable first = GameTable::join_shared(party.ada.game(), kTypeId);
  GameTable second = GameTable::join_shared(party.bram.game(), kTypeId);
  GameTable third = GameTable::join_shared(cyd.game(), kTypeId);
  std::uint8_t position = 0;
  for (GameTable* table : {&first, &second, &third}) {
    table->send(SitDown{position++, 100});
    EXPECT_TRUE(table->expect<Seated>().playing);
    EXPECT_EQ(table->expect<Welcome>().points, 100U);
  }

  for (int round = 0; round < 3; ++round) {
    second.send(Choose{kPaper});
    first.send(Choose{kRock});
    if (round == 0) third.send(Choose{kRock});
    if (round == 1) {
      party.bram.settle();
      shard.kill_child("worker-0");
      cyd.leave();
      EXPECT_EQ(first.expect<Drop>().position, 2);
    }
    EXPECT_EQ(first.expect<CountdownState>().state, Countdown::kStart);
    EXPECT_EQ(first.expect<CountdownState>().state, Countdown::kStop);
    if (round == 2) {
      // The owner says nothing, so the timer of the restarted worker must decide the game.
      shard.kill_child("worker-0");
      shard.kill_child("vault");
    } else {
      first.send(SequenceFinished{Sequence::kCountdown});
    }
    EXPECT_FALSE(first.expect<WinLose>().won);
    EXPECT_TRUE(second.expect<WinLose>().won);
    EXPECT_EQ(second.expect<LightState>().state, round < 2 ? Light::kOn : Light::kFlashing);
    first.send(SequenceFinished{Sequence::kRound});
    if (round == 2) break;
    EXPECT_EQ(first.expect<CountdownState>().state, Countdown::kIdle);
  }
  EXPECT_EQ(first.expect<GameWin>().choice, kPaper);
  PointUpdate update;
  while (!update.shown) update = second.expect<PointUpdate>();
  EXPECT_EQ(update.points, 102U);
  first.send(SequenceFinished{Sequence::kGameWin});
  EXPECT_EQ(first.expect<CountdownState>().state, Countdown::kIdle);
  EXPECT_EQ(heek_points(party.ada), 99);
  EXPECT_EQ(heek_points(party.bram), 102);
  EXPECT_EQ(heek_points(cyd), 99);
}

TEST(Games, MarkerGameIsMadeInOneAgeAndPlayedInOthers) {
  using namespace games::marker;
  Shard shard;
  shard.up();
  Party party(shard);
  GameTable made = GameTable::create(party.ada.game(), kTypeId, wire::encode(Parameters{}));
  const std::string uuid = made.expect<TemplateCreated>().uuid;
  made.send(ChangeGameName{"Tour"});
  for (const char* name : {"Well", "Arch", "Gate"})
    made.send(AddMarker{1.5, 2, 3, name, "Courtyard"});
  shard.kill_child("vault");
  made.send(DeleteMarker{1});
  made.send(ChangeMarkerName{2, "Gâte"});
  EXPECT_EQ(made.expect<MarkerNameChanged>().name, "Gâte");

  const auto open_elsewhere = [&] {
    party.bram.link(party.bram.auth().init_age("Courtyard"));
    return GameTable::create(party.bram.game(), kTypeId, wire::encode(Parameters{.uuid = uuid}));
  };
  GameTable played = open_elsewhere();
  EXPECT_EQ(played.expect<GameNameChanged>().name, "Tour");
  EXPECT_EQ(played.expect<MarkerAdded>().x, 1.5);
  EXPECT_EQ(played.expect<MarkerAdded>().name, "Gâte");
  played.send(DeleteGame{});
  EXPECT_TRUE(played.expect<GameDeleted>().failed);
  played.send(StartGame{});
  played.send(CaptureMarker{2});
  EXPECT_EQ(played.expect<MarkerCaptured>().marker, 2U);

  played = open_elsewhere();
  EXPECT_EQ(played.expect<MarkerCaptured>().marker, 2U);
  played.send(StartGame{});
  played.send(CaptureMarker{0});
  played.expect<GameOver>();

  made.send(DeleteGame{});
  EXPECT_FALSE(made.expect<GameDeleted>().failed);
  EXPECT_EQ(open_elsewhere().result(), JoinResult::kNoSuchGame);
}

TEST(Games, VariablesOutliveTheirOwnerAndOtherGamesCanBeTurnedOff) {
  using namespace games::var_sync;
  Shard shard;
  shard.up({"--set", "games.heek=false", "--set", "games.marker=false", "--set",
            "games.blue_spiral=false"});
  Party party(shard);
  EXPECT_EQ(capabilities(party.ada), 0b1000001U);
  for (const Uuid& type : {games::heek::kTypeId, games::blue_spiral::kTypeId, random_uuid()}) {
    EXPECT_EQ(GameTable::join_shared(party.ada.game(), type).result(), JoinResult::kCannotCreate);
  }
  const std::string quest = wire::encode(games::marker::Parameters{});
  EXPECT_EQ(GameTable::create(party.ada.game(), games::marker::kTypeId, quest).result(),
            JoinResult::kCannotCreate);
  for (const std::size_t size : {0, 15, 16, 5000}) {
    pb::game::Request rubbish;
    rubbish.mutable_game_manager()->set_data(std::string(size, 'x'));
    party.ada.game().send(rubbish);
  }

  GameTable ada = GameTable::join_shared(party.ada.game(), kTypeId, 255);
  ada.send(CreateNumber{"QuabRun1", 0});
  const std::uint32_t variable = ada.expect<NumberCreated>().variable;
  GameTable bram = GameTable::join_shared(party.bram.game(), kTypeId, 255);
  EXPECT_EQ(bram.expect<games::OwnerChange>().owner, party.ada.id().value());
  EXPECT_EQ(bram.expect<NumberCreated>().name, "QuabRun1");
  ada.send(SetNumber{variable, 1});
  EXPECT_EQ(bram.expect<NumberChanged>().value, 1);
  party.ada.leave();
  EXPECT_EQ(bram.expect<games::OwnerChange>().owner, party.bram.id().value());
  bram.send(RequestAll{});
  EXPECT_EQ(bram.expect<NumberCreated>().value, 1);
}

}  // namespace
}  // namespace lattice::testing
