#include "vault/rules/accounts/growth.h"

#include "services/vault/rules/fixture.h"

namespace lattice::vault {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;

constexpr std::size_t kPictureBytes = 100'000;
constexpr std::uint64_t kDay = 86'400;

class GrowthTest : public VaultTest {
 protected:
  void SetUp() override {
    VaultTest::SetUp();
    allow(1);
  }

  void allow(std::uint32_t megabytes) {
    configure([&](pb::VaultSettings& settings) { settings.set_megabytes_per_day(megabytes); });
  }

  // Returns how many the vault took, up to 30.
  int add_pictures(Client& client) {
    pb::auth::Request request;
    request.mutable_create_node()->mutable_node()->set_type(node_type::kImage);
    request.mutable_create_node()->mutable_node()->set_blob_1(std::string(kPictureBytes, 'x'));
    int taken = 0;
    while (taken < 30 && result(call(client, request)) == pb::NET_SUCCESS) ++taken;
    return taken;
  }

  pb::NetError fill(Client& client, std::uint32_t node, std::size_t bytes) {
    pb::auth::Request request;
    request.mutable_save_node()->set_node_id(node);
    request.mutable_save_node()->mutable_node()->set_blob_1(std::string(bytes, 'x'));
    return result(call(client, request));
  }

  void expect_refused(Client& client, const std::string& name, const std::string& fields) {
    SCOPED_TRACE(name);
    const pb::auth::Reply reply = ask(client, "{} {{ {} }}", name, fields);
    if (name != "send_node") {
      EXPECT_EQ(result(reply), pb::NET_SERVER_BUSY);
    }
    EXPECT_FALSE(changed_);
    EXPECT_THAT(effects_.notes,
                Contains(HasSubstr(name + " is refused (limits.vault_megabytes_per_day)")));
  }

  std::uint64_t paid_at(const Client& client) const {
    return table::kGrowthPaidAt.get(*store_, client.account);
  }
};

TEST_F(GrowthTest, AnAccountThatIsOverCannotAddAnything) {
  Client& ada = explorer("Ada");
  Client& bram = explorer("Bram");
  const std::uint32_t letter = note(ada);
  const std::uint32_t other = note(ada);
  // The last one takes it over.
  EXPECT_EQ(add_pictures(ada), 11);

  const std::string unknown = "file_name: 'Garden' instance: " + literal(std::string(16, 'u'));
  expect_refused(ada, "create_node", "node { type: 26 }");
  expect_refused(
      ada, "save_node",
      fmt::format("node_id: {} node {{ text_1: '{}' }}", letter, std::string(2000, 'x')));
  expect_refused(ada, "add_ref", fmt::format("parent: {} child: {}", letter, other));
  expect_refused(ada, "send_node", fmt::format("node_id: {} player: {}", letter, bram.player));
  expect_refused(ada, "init_age", unknown);
  expect_refused(ada, "age", unknown);
  expect_refused(ada, "age_ex", unknown);
  expect_refused(ada, "create_score", fmt::format("owner: {} game: 'Pellets'", ada.info));
  expect_refused(logged_in("Ada"), "create_player", "name: 'Another' avatar_shape: 'male'");
  EXPECT_EQ(add_pictures(bram), 11);
}

TEST_F(GrowthTest, ItCanStillPlay) {
  Client& ada = explorer("Ada");
  const std::uint32_t letter = note(ada);
  const std::uint32_t journal = child(ada, ada.player, node_type::kFolder, folder::kJournals);
  const Age garden = init_age(ada, "Garden");
  const std::string cave = "file_name: 'Cave' parent_instance: " + literal(garden.id);
  ASSERT_EQ(run(ada, "init_age", "{}", cave), pb::NET_SUCCESS);
  ASSERT_EQ(fill(ada, letter, 5000), pb::NET_SUCCESS);
  add_pictures(ada);

  EXPECT_EQ(fill(ada, letter, 5000 + kSmallSaveBytes), pb::NET_SUCCESS);
  EXPECT_EQ(fill(ada, letter, 4000), pb::NET_SUCCESS);
  EXPECT_EQ(fetch(ada, letter).blob_1().size(), 4000U);
  EXPECT_EQ(add(ada, journal, letter), pb::NET_SUCCESS);
  EXPECT_EQ(remove(ada, journal, letter), pb::NET_SUCCESS);
  EXPECT_EQ(run(ada, "init_age", "file_name: 'Garden' instance: {}", literal(garden.id)),
            pb::NET_SUCCESS);
  EXPECT_EQ(run(ada, "init_age", "{}", cave), pb::NET_SUCCESS);
  EXPECT_EQ(enter(ada, garden).ticket.result(), pb::NET_SUCCESS);
  EXPECT_EQ(add_pictures(ada), 0);
}

TEST_F(GrowthTest, SmallSavesHaveABoundToo) {
  Client& ada = explorer("Ada");
  std::vector<std::uint32_t> notes(100);
  for (std::uint32_t& id : notes) id = note(ada);
  add_pictures(ada);
  rebuild_ = false;
  constexpr std::size_t kStep = 1000;
  std::size_t saves = 0;
  while (saves < 5000 && fill(ada, notes[saves % 100], (saves / 100 + 1) * kStep) == 0) ++saves;
  EXPECT_LE(saves * kStep, kSmallSavesReserveBytes);
  EXPECT_GT(saves * kStep, kSmallSavesReserveBytes - 2 * kPictureBytes);
  EXPECT_EQ(fill(ada, notes[0], kStep), pb::NET_SUCCESS);
}

TEST_F(GrowthTest, TheBucketRunsEmptyInADayAndHoldsNoMoreThanADays) {
  Client& ada = explorer("Ada");
  add_pictures(ada);
  wait(kDay / 2);
  EXPECT_EQ(add_pictures(ada), 5);
  wait(10 * kDay);
  EXPECT_EQ(add_pictures(ada), 11);
}

TEST_F(GrowthTest, OnlyNetGrowthCounts) {
  Client& ada = explorer("Ada");
  const std::uint32_t letter = note(ada);
  for (int round = 0; round < 20; ++round) {
    ASSERT_EQ(fill(ada, letter, 500'000), pb::NET_SUCCESS);
    ASSERT_EQ(fill(ada, letter, 1), pb::NET_SUCCESS);
  }
  EXPECT_EQ(add_pictures(ada), 11);
}

TEST_F(GrowthTest, EachKindOfGrowthIsChargedAndALinkIsNot) {
  Client& ada = explorer("Ada");
  Client& bram = explorer("Bram");
  std::uint64_t before = time_us_;
  const auto charged = [&] { return std::exchange(before, paid_at(ada)) < paid_at(ada); };
  EXPECT_TRUE(charged());
  const std::uint32_t letter = create(ada, "type: 26");
  EXPECT_TRUE(charged());
  add(ada, child(ada, ada.player, node_type::kFolder, folder::kJournals), letter);
  EXPECT_TRUE(charged());
  ask(ada, "send_node {{ node_id: {} player: {} }}", letter, bram.player);
  EXPECT_TRUE(charged());
  run(ada, "create_score", "owner: {} game: 'Pellets'", ada.info);
  EXPECT_TRUE(charged());
  request_age(ada, {"Garden", std::string(16, 'u')});
  EXPECT_TRUE(charged());
  const Age garden = init_age(ada, "Garden");
  EXPECT_TRUE(charged());
  enter(ada, garden);
  EXPECT_EQ(paid_at(ada), before);
}

TEST_F(GrowthTest, AdminsAreExemptAndZeroTurnsItOff) {
  EXPECT_EQ(add_pictures(explorer("Keeper", true)), 30);
  Client& ada = explorer("Ada");
  add_pictures(ada);
  allow(0);
  EXPECT_EQ(add_pictures(ada), 30);
}

}  // namespace
}  // namespace lattice::vault
