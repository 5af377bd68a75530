#include "vault/rules/games/games.h"

#include "services/vault/rules/fixture.h"

namespace lattice::vault {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

class Games : public VaultTest {
 protected:
  void SetUp() override {
    VaultTest::SetUp();
    ann_ = &explorer("Ann");
    bob_ = &explorer("Bob");
    age_ = owned(*ann_, "Personal");
    enter(*ann_, age_);
  }

  pb::GameAnswer request(const Client* from, const std::string& fields) {
    happen(fmt::format(
        "from_instance {{ instance: {} report {{ game {{ player: {} marker_game: {} {} }} }} }}",
        literal(age_.id), from->player, literal(game_), fields));
    EXPECT_EQ(effects_.to_instances.size(), 1U);
    return effects_.to_instances.at(0).message.game();
  }

  void create_game(int markers) {
    game_ = request(ann_, "create { kind: 1 name: 'Tour' }").marker_game().id();
    while (markers-- > 0) request(ann_, "add_marker { x: 1.5 name: 'Arch' age: 'city' }");
  }

  void put_in_ki(Client& client) {
    const std::uint32_t node = create(client, "type: 35 uuid_1: " + literal(game_));
    ASSERT_EQ(add(client, child(client, client.player, 22, folder::kJournals), node),
              pb::NET_SUCCESS);
  }

  std::size_t marker_rows() const {
    return std::ranges::count_if(tables(), [](const auto& row) {
      return row.first.starts_with("t/marker") || row.first.starts_with("t/captures");
    });
  }

  Client* ann_ = nullptr;
  Client* bob_ = nullptr;
  Age age_;
  std::string game_;
};

TEST_F(Games, MarkersCountFromZeroAndNoNumberComesAgain) {
  create_game(2);
  request(ann_, "erase_marker: 1");
  EXPECT_EQ(request(ann_, "add_marker {}").request().add_marker().id(), 2U);
  request(ann_, "rename_marker { id: 0 name: 'Gate' }");
  request(ann_, "rename: 'Trip'");
  EXPECT_THAT(request(ann_, "erase_marker: 1").refusal(), HasSubstr("no such marker"));
  EXPECT_THAT(request(ann_, "rename_marker { id: 1 }").refusal(), HasSubstr("no such marker"));

  const pb::GameAnswer opened = request(bob_, "open {}");
  EXPECT_FALSE(changed_);
  EXPECT_EQ(opened.marker_game().name(), "Trip");
  EXPECT_EQ(opened.marker_game().kind(), 1U);
  ASSERT_EQ(opened.markers_size(), 2);
  EXPECT_EQ(opened.markers(0).ShortDebugString(), R"(x: 1.5 name: "Gate" age: "city")");
  EXPECT_EQ(opened.markers(1).id(), 2U);
}

TEST_F(Games, OnlyTheCreatorOrAnAdminChangesAGame) {
  create_game(1);
  for (const std::string change : {"rename: 'Mine'", "set_time_limit: 5", "add_marker {}",
                                   "rename_marker { name: 'x' }", "erase_marker: 0", "erase {}"}) {
    EXPECT_THAT(request(bob_, change).refusal(), HasSubstr("only its creator")) << change;
    EXPECT_FALSE(changed_);
    EXPECT_EQ(request(bob_, "admin: true " + change).refusal(), "") << change;
    EXPECT_TRUE(changed_);
  }
  EXPECT_THAT(request(ann_, "open {}").refusal(), HasSubstr("there is no marker game"));
}

TEST_F(Games, EachPlayerHasTheirOwnProgress) {
  create_game(3);
  EXPECT_FALSE(request(bob_, "capture: 2").finished());
  EXPECT_THAT(request(bob_, "capture: 2").refusal(), HasSubstr("already"));
  EXPECT_THAT(request(bob_, "capture: 3").refusal(), HasSubstr("no such marker"));
  request(bob_, "capture: 1");
  EXPECT_THAT(request(ann_, "open {}").captured(), IsEmpty());
  request(ann_, "erase_marker: 2");
  EXPECT_THAT(request(bob_, "open {}").captured(), ElementsAre(1));
  EXPECT_TRUE(request(ann_, "capture: 2").request().has_erase_marker());
  EXPECT_TRUE(request(bob_, "capture: 0").finished());
  request(ann_, "capture: 0");
  request(bob_, "reset {}");
  EXPECT_THAT(request(bob_, "open {}").captured(), IsEmpty());
  EXPECT_THAT(request(ann_, "open {}").captured(), ElementsAre(0));
  request(bob_, "capture: 0");
  request(ann_, "erase {}");
  EXPECT_EQ(marker_rows(), 0U);
}

TEST_F(Games, DeletingAGameSparesItWhileAnotherKiHoldsIt) {
  create_game(1);
  const std::uint32_t journal = child(*ann_, ann_->player, 22, folder::kJournals);
  const std::uint32_t inbox = child(*bob_, bob_->player, 22, folder::kInbox);
  const std::uint32_t node = create(*ann_, "type: 35 uuid_1: " + literal(game_));
  ASSERT_EQ(add(*ann_, journal, node), pb::NET_SUCCESS);
  ask(*ann_, "send_node {{ node_id: {} player: {} }}", node, bob_->player);
  ASSERT_THAT(children(*bob_, inbox), ElementsAre(node));
  EXPECT_EQ(request(ann_, "erase {}").refusal(), "");
  EXPECT_EQ(request(bob_, "open {}").markers_size(), 1);

  // Her own reference may be gone by now, or not.
  ASSERT_EQ(remove(*ann_, journal, node), pb::NET_SUCCESS);
  EXPECT_EQ(request(ann_, "erase {}").refusal(), "");
  EXPECT_EQ(request(bob_, "open {}").markers_size(), 1);
  put_in_ki(*ann_);
  ASSERT_EQ(remove(*bob_, inbox, node), pb::NET_SUCCESS);
  EXPECT_EQ(request(ann_, "erase {}").refusal(), "");
  EXPECT_EQ(marker_rows(), 0U);
}

TEST_F(Games, AtTheLimitTheOldestGameThatNoKiHoldsMakesWay) {
  rebuild_ = false;
  create_game(0);
  put_in_ki(*bob_);
  const std::string kept = game_;
  time_us_ += kMicrosPerSecond;
  create_game(0);
  const std::string forgotten = game_;
  time_us_ += kMicrosPerSecond;
  for (std::size_t count = 2; count <= kMaxMarkerGamesPerPlayer; ++count) create_game(0);
  EXPECT_EQ(marker_rows(), 2 * kMaxMarkerGamesPerPlayer);
  game_ = kept;
  EXPECT_EQ(request(ann_, "open {}").refusal(), "");
  game_ = forgotten;
  EXPECT_NE(request(ann_, "open {}").refusal(), "");
}

TEST_F(Games, DeletedPlayerLeavesOnlyTheGamesThatOthersHold) {
  create_game(1);
  put_in_ki(*ann_);
  request(bob_, "capture: 0");
  create_game(1);
  put_in_ki(*bob_);
  request(ann_, "capture: 0");
  ASSERT_EQ(run(*ann_, "delete_player", "player: {}", ann_->player), pb::NET_SUCCESS);
  // The second game, its marker, and its entry under its creator.
  EXPECT_EQ(marker_rows(), 3U);
  EXPECT_EQ(request(bob_, "open {}").markers_size(), 1);
}

TEST_F(Games, MarkersAreBounded) {
  rebuild_ = false;
  create_game(kMaxMarkers);
  EXPECT_THAT(request(ann_, "add_marker {}").refusal(), HasSubstr("at most 1000 markers"));
  request(ann_, "erase_marker: 7");
  EXPECT_EQ(request(ann_, "add_marker {}").refusal(), "");
}

TEST_F(Games, HeekPointsAreAScoreThatStartsFromTheClaim) {
  const auto scores = [&] {
    return ask(*bob_, "scores {{ owner: {} game: 'HeekPoints' }}", ann_->info).scores();
  };
  EXPECT_EQ(request(ann_, "heek_points { claimed: 4000000000 }").points(), 0x7FFFFFFFU);
  EXPECT_THAT(scores().scores(), IsEmpty());
  EXPECT_EQ(request(ann_, "heek_points { claimed: 1 change: -1 }").points(), 0U);
  EXPECT_EQ(request(ann_, "heek_points { claimed: 500 change: -1 }").points(), 0U);
  EXPECT_EQ(request(ann_, "heek_points { claimed: 500 change: 3 }").points(), 3U);
  ASSERT_EQ(scores().scores_size(), 1);
  EXPECT_EQ(scores().scores(0).points(), 3);
  EXPECT_EQ(scores().scores(0).type(), 1U);
}

}  // namespace
}  // namespace lattice::vault
