#include <random>

#include "age/inspect/moment.h"
#include "age/rules/games/rules.h"
#include "base/random.h"
#include "game_test.h"
#include "uru/games/blue_spiral_messages.h"
#include "uru/games/heek_messages.h"
#include "uru/games/marker_messages.h"
#include "uru/games/var_sync_messages.h"

namespace lattice::games {
namespace {

using ::testing::HasSubstr;

class GameManager : public GameTest {};

TEST_F(GameManager, SharedGameIsOwnedByWhoHasBeenInItLongestAndEndsWithItsLastMember) {
  EXPECT_EQ(share(1, heek::kTypeId), "1 GameInstance 0; 1 PlayerJoined 1; 1 OwnerChange 1");
  EXPECT_EQ(step_.deliveries[0].messages[0].data(),
            encode(GameInstance{JoinResult::kSuccess, 1, heek::kTypeId, id_}, 0, 5));
  EXPECT_EQ(share(2, heek::kTypeId),
            "2 GameInstance 0; 2 PlayerJoined 1; 1,2 PlayerJoined 2; 2 OwnerChange 1");
  EXPECT_EQ(share(2, heek::kTypeId), "2 GameInstance 6");
  share(3, heek::kTypeId);
  EXPECT_THAT(
      age::describe_games(games_),
      HasSubstr(R"("members":[1,2,3],"invitations":[],"deadline_us":0,"blue_spiral":null,)"));
  EXPECT_EQ(send(1, LeaveGame{}), "2,3 PlayerLeft 1; 2,3 OwnerChange 2");
  EXPECT_THAT(send(1, heek::SitDown{}), HasSubstr("refused the player is in no game"));
  EXPECT_EQ(vanish(3), "2 PlayerLeft 3");
  EXPECT_EQ(vanish(2), "");
  EXPECT_EQ(age::describe_games(games_), "[]");
}

TEST_F(GameManager, GamesThatAreUnknownOrTurnedOffAreRefused) {
  EXPECT_EQ(create(1, {random_uuid()}), "1 GameInstance 2");
  EXPECT_EQ(share(1, random_uuid()), "1 GameInstance 2");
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

TEST_F(GameManager, IsDescribedInAsciiWhateverPlayersWrite) {
  share(1, var_sync::kTypeId);
  send(1, var_sync::CreateString{"Zoé", ""});
  EXPECT_THAT(age::describe_games(games_), HasSubstr(R"("name":"Zo\u00e9")"));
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

}  // namespace
}  // namespace lattice::games
