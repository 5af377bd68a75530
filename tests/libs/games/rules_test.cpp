#include <gmock/gmock.h>

#include <map>
#include <random>
#include <set>

#include "games/blue_spiral_messages.h"
#include "games/describe.h"
#include "games/heek_messages.h"
#include "games/manager.h"
#include "games/manager_messages.h"
#include "games/marker_messages.h"
#include "games/stored.h"
#include "games/var_sync_messages.h"

namespace lattice::games {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

// "1,2 WinLose true,0" for a notice to players 1 and 2. UUIDs of types are left out.
std::string line_for(const Players& players, const pb::GameMessage& message) {
  std::string line;
  for (const std::uint32_t player : players)
    line += (line.empty() ? "" : ",") + std::to_string(player);
  std::string json = describe_notice(message);
  json.erase(0, json.find("\"message\":") + 11);
  line += " " + json.substr(0, json.find('"'));
  std::string values = json.substr(json.find('{') + 1);
  values.resize(values.size() - 2);
  if (unpack(message.data())->header.game == 0)
    return line + " " + values.substr(values.find(':') + 1, 1);
  for (std::size_t colon = 0; (colon = values.find("\":")) != std::string::npos;) {
    const std::size_t start = values.rfind('"', colon - 1);
    values.erase(start, colon + 2 - start);
  }
  std::erase(values, '"');
  return values.empty() ? line : line + " " + values;
}

// Each step gives what was sent, joined by "; ", and runs on a manager that was rebuilt from its
// stored games. Players 1 to 9 are in the instance.
class GameTest : public ::testing::Test {
 protected:
  std::string step(std::uint32_t player, const std::function<Status(Manager&, Turn&)>& act) {
    Games stored;
    for (const Game& game : games_) stored.Add()->ParseFromString(game.SerializeAsString());
    Manager manager(stored);
    manager.offer(offered_);
    turn_ = {.time_us = time_us_,
             .seed = ++seed_,
             .player = player,
             .player_name = "P" + std::to_string(player),
             .is_in_instance = [](std::uint32_t other) { return other < 10; }};
    const Status status = act(manager, turn_);
    if (!status.ok()) {
      EXPECT_EQ(bytes_of(manager.games()), bytes_of(games_));
      EXPECT_TRUE(turn_.deliveries.empty() && turn_.to_vault.empty());
      return "refused " + status.message();
    }
    games_ = manager.games();
    if (!games_.empty()) id_ = games_.rbegin()->id();
    std::string all;
    for (const Turn::Delivery& delivery : turn_.deliveries) {
      for (const pb::GameMessage& message : delivery.messages) {
        all += (all.empty() ? "" : "; ") + line_for(delivery.players, message);
      }
    }
    return all;
  }

  std::string send_bytes(std::uint32_t player, const std::string& bytes) {
    return step(player, [&](Manager& manager, Turn& turn) { return manager.handle(bytes, turn); });
  }
  // To the newest game.
  template <class Request>
  std::string send(std::uint32_t player, const Request& request) {
    return send_bytes(player, encode(request, id_));
  }
  std::string create(std::uint32_t player, const CreateGame& request) {
    return send_bytes(player, encode(request, 0, 5));
  }
  std::string join(std::uint32_t player, const JoinGame& request) {
    return send_bytes(player, encode(request, 0, 5));
  }
  std::string share(std::uint32_t player, const Uuid& type, std::uint32_t table = 0) {
    return join(player, {table, option::kShared, type});
  }
  std::string happen(const std::function<void(Manager&, Turn&)>& act) {
    return step(0, [&](Manager& manager, Turn& turn) {
      act(manager, turn);
      return Status();
    });
  }
  std::string vanish(std::uint32_t player) {
    return happen([&](Manager& manager, Turn& turn) { manager.remove(player, turn); });
  }
  std::string wait(std::uint64_t seconds) {
    time_us_ += seconds * 1'000'000;
    return happen([](Manager& manager, Turn& turn) {
      while (const Game* game = manager.due(turn.time_us)) manager.expire(game->id(), turn);
    });
  }
  // The vault's answer to the last request of the last step.
  std::string answer(pb::GameAnswer given = {}) {
    *given.mutable_request() = turn_.to_vault.at(turn_.to_vault.size() - 1);
    return happen([&](Manager& manager, Turn& turn) { manager.take_answer(given, turn); });
  }

  static std::string bytes_of(const Games& games) {
    std::string bytes;
    for (const Game& game : games) bytes += game.SerializeAsString();
    return bytes;
  }

  std::vector<Game::Type> offered_ = {Game::BLUE_SPIRAL, Game::HEEK, Game::MARKER, Game::VAR_SYNC};
  Games games_;
  Turn turn_;
  std::uint32_t id_ = 0;
  std::uint64_t time_us_ = 1'800'000'000'000'000;
  std::uint64_t seed_ = 0;
};

class GameManager : public GameTest {};

TEST_F(GameManager, SharedGameIsOwnedByWhoHasBeenInItLongestAndEndsWithItsLastMember) {
  EXPECT_EQ(share(1, heek::kTypeId), "1 GameInstance 0; 1 PlayerJoined 1; 1 OwnerChange 1");
  EXPECT_EQ(turn_.deliveries[0].messages[0].data(),
            encode(GameInstance{JoinResult::kSuccess, 1, heek::kTypeId, id_}, 0, 5));
  EXPECT_EQ(share(2, heek::kTypeId),
            "2 GameInstance 0; 2 PlayerJoined 1; 1,2 PlayerJoined 2; 2 OwnerChange 1");
  EXPECT_EQ(share(2, heek::kTypeId), "2 GameInstance 6");
  share(3, heek::kTypeId);
  EXPECT_THAT(describe_games(games_), HasSubstr(R"("members":[1,2,3])"));
  EXPECT_EQ(send(1, LeaveGame{}), "2,3 PlayerLeft 1; 2,3 OwnerChange 2");
  EXPECT_THAT(send(1, heek::SitDown{}), HasSubstr("refused the player is in no game"));
  EXPECT_EQ(vanish(3), "2 PlayerLeft 3");
  EXPECT_EQ(vanish(2), "");
  EXPECT_EQ(describe_games(games_), "[]");
}

TEST_F(GameManager, GamesThatAreUnknownOrTurnedOffAreRefused) {
  EXPECT_EQ(create(1, {Uuid::random()}), "1 GameInstance 2");
  EXPECT_EQ(share(1, Uuid::random()), "1 GameInstance 2");
  EXPECT_EQ(share(1, marker::kTypeId), "1 GameInstance 2");
  EXPECT_EQ(join(1, {.game = 77}), "1 GameInstance 1");
  share(1, heek::kTypeId);
  offered_ = {Game::VAR_SYNC};
  EXPECT_EQ(share(2, heek::kTypeId), "2 GameInstance 2");
  EXPECT_EQ(join(2, {.game = id_}), "2 GameInstance 1");
  EXPECT_EQ(send(1, heek::SitDown{}), "1 Seated true,true,false");
}

TEST_F(GameManager, PrivateGameTakesAnInvitation) {
  create(1, {heek::kTypeId});
  EXPECT_EQ(join(2, {.game = id_}), "2 GameInstance 7");
  EXPECT_EQ(send(1, Invite{2}), "2 InviteReceived 1");
  EXPECT_EQ(send(1, Invite{2}), "1 InviteFailed 2,1,2");
  EXPECT_EQ(send(1, Invite{1}), "1 InviteFailed 1,1,3");
  EXPECT_EQ(send(1, Invite{10}), "1 InviteFailed 10,1,7");
  EXPECT_THAT(join(2, {.game = id_}), HasSubstr("2 GameInstance 0"));
  EXPECT_EQ(send(2, Invite{3}), "2 InviteFailed 3,1,1");
  send(1, Invite{3});
  EXPECT_EQ(send(2, Uninvite{3}), "2 InviteFailed 3,2,1");
  EXPECT_EQ(send(1, Uninvite{3}), "3 InviteRevoked 1");
  EXPECT_EQ(join(3, {.game = id_}), "3 GameInstance 7");
  send(1, Invite{3});
  vanish(1);
  EXPECT_EQ(vanish(2), "3 InviteRevoked 1");
}

TEST_F(GameManager, OptionsOpenAGameAndNoInvitationCostsItsGuestAnother) {
  share(4, var_sync::kTypeId);
  create(1, {heek::kTypeId, option::kAnyoneJoins | option::kAnyoneInvites});
  EXPECT_THAT(join(2, {.game = id_}), HasSubstr("2 GameInstance 0"));
  EXPECT_EQ(send(2, Invite{3}), "3 InviteReceived 2");
  EXPECT_EQ(send(2, Invite{4}), "2 InviteFailed 4,1,7");
}

TEST_F(GameManager, GamesAreBounded) {
  for (std::uint32_t table = 0; table < 32; ++table) share(1 + table / 8, heek::kTypeId, table);
  EXPECT_EQ(games_.size(), 32);
  EXPECT_EQ(share(5, heek::kTypeId, 32), "5 GameInstance 2");
  EXPECT_EQ(share(1, heek::kTypeId, 31), "1 GameInstance 5");
  EXPECT_THAT(share(5, heek::kTypeId, 31), HasSubstr("5 GameInstance 0"));
}

TEST_F(GameManager, RubbishChangesNothing) {
  std::mt19937 random(1);
  int refused = 0;
  for (const Uuid& type : {blue_spiral::kTypeId, heek::kTypeId, var_sync::kTypeId}) {
    for (int round = 0; round < 300; ++round) {
      if (round % 30 == 0) share(1 + round / 30 % 3, type);
      std::string body(std::array{0, 1, 1, 4, 12, 517, 520}[random() % 7], '\0');
      if (!body.empty()) body[0] = static_cast<char>(random() % 8);
      const std::string bytes = pack(static_cast<std::uint32_t>(1 + random() % 7), 0, id_, body);
      refused +=
          send_bytes(static_cast<std::uint32_t>(1 + random() % 4), bytes).starts_with("refused");
      if (round % 20 == 0) wait(5);
    }
  }
  EXPECT_GT(refused, 450);
  EXPECT_LT(refused, 900);
  EXPECT_THAT(send_bytes(1, "abc"), HasSubstr("refused header"));
}

TEST_F(GameManager, StoredGamesThatNoPlayLeadsToAreRefused) {
  share(1, blue_spiral::kTypeId);
  send(1, blue_spiral::StartGame{});
  share(1, heek::kTypeId);
  send(1, heek::SitDown{});
  using Damage = void (*)(Game& spiral, Game::Heek::Seat& seat);
  for (const Damage damage : std::initializer_list<Damage>{
           [](Game& spiral, Game::Heek::Seat&) { spiral.clear_members(); },
           [](Game& spiral, Game::Heek::Seat&) { spiral.mutable_blue_spiral()->add_order(0); },
           [](Game& spiral, Game::Heek::Seat&) { spiral.mutable_blue_spiral()->clear_order(); },
           [](Game& spiral, Game::Heek::Seat&) { spiral.mutable_blue_spiral()->set_hits(7); },
           [](Game&, Game::Heek::Seat& seat) { seat.clear_wins(); },
           [](Game&, Game::Heek::Seat& seat) { seat.set_choice(3); }}) {
    Games stored = games_;
    damage(stored[0], *stored[1].mutable_heek()->mutable_seats(0));
    EXPECT_NE(check_stored(stored[0]).ok(), check_stored(stored[1]).ok());
  }
}

class BlueSpiral : public GameTest {
 protected:
  void SetUp() override {
    share(1, blue_spiral::kTypeId);
    share(2, blue_spiral::kTypeId);
  }
  std::string start() {
    std::string sent = send(2, blue_spiral::StartGame{});
    order_ = turn_.deliveries.at(0).messages.at(0).data().substr(Header::kSize);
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
    for (const pb::GameRequest& request : turn_.to_vault) {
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

  const Uuid uuid_ = Uuid::random();
};

TEST_F(MarkerGame, NewGameIsDescribedBeforeItsPlayerJoins) {
  for (const std::string& none : {std::string(), Uuid().text()}) {
    EXPECT_EQ(open({marker::Kind::kMission, "Tour", 0, none}), "");
    EXPECT_EQ(turn_.to_vault.at(0).create().name(), "Tour");
    EXPECT_EQ(load(), "1 GameInstance 0; 1 TemplateCreated " + uuid_.text() +
                          "; 1 GameType 1; 1 GameNameChanged Tour; 1 TeamAssigned 1; "
                          "1 PlayerJoined 1; 1 OwnerChange 1");
  }
}

TEST_F(MarkerGame, OldGameGivesMarkersThenNameThenCaptures) {
  open({.uuid = uuid_.text()});
  EXPECT_EQ(turn_.to_vault.at(0).marker_game(), uuid_.bytes());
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

class VarSync : public GameTest {};

TEST_F(VarSync, EveryMemberSeesEveryVariable) {
  using namespace var_sync;
  EXPECT_EQ(share(1, kTypeId), "1 GameInstance 0; 1 PlayerJoined 1; 1 OwnerChange 1; 1 AllSent");
  EXPECT_EQ(send(1, CreateNumber{"run", 0}), "1 NumberCreated run,1,0.0");
  EXPECT_THAT(share(2, kTypeId),
              HasSubstr("2 OwnerChange 1; 2 NumberCreated run,1,0.0; 2 AllSent"));
  EXPECT_EQ(send(2, CreateNumber{"run", 5}), "2 NumberCreated run,1,0.0");
  EXPECT_EQ(send(2, CreateString{"mood", ""}), "1,2 StringCreated mood,2,");
  EXPECT_EQ(send(1, SetNumber{1, 2.5}), "1,2 NumberChanged 1,2.5");
  EXPECT_EQ(send(1, SetString{2, "calm"}), "1,2 StringChanged 2,calm");
  EXPECT_THAT(send(1, SetString{1, "x"}), HasSubstr("no string variable 1"));
  for (const std::uint32_t id : {0U, 2U, 3U, ~0U}) {
    EXPECT_THAT(send(1, SetNumber{id, 1}), HasSubstr("no number variable"));
  }
  vanish(1);
  EXPECT_EQ(send(2, RequestAll{}),
            "2 NumberCreated run,1,2.5; 2 StringCreated mood,2,calm; 2 AllSent");
}

TEST_F(VarSync, VariablesAreBounded) {
  share(1, var_sync::kTypeId);
  for (int count = 0; count < 256; ++count) send(1, var_sync::CreateNumber{std::to_string(count)});
  EXPECT_EQ(games_[0].var_sync().variables_size(), 256);
  EXPECT_THAT(send(1, var_sync::CreateNumber{"more"}), HasSubstr("at most 256 variables"));
}

}  // namespace
}  // namespace lattice::games
