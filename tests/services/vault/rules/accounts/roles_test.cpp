#include "services/vault/rules/fixture.h"
#include "vault/inspect/browse.h"
#include "vault/rules/tables.h"

namespace lattice::vault {
namespace {

class Roles : public VaultTest {
 protected:
  bool lists_all_players(const Client& client) const {
    const NodeId all_players(table::kShard.get(*store_).all_players_node());
    return table::kRefs.has(*store_, NodeId(client.player), all_players);
  }
};

TEST_F(Roles, ADemotedAdminLeavesTheAgeWhoeverDemotedThem) {
  Client& first = explorer("First", true);
  Client& second = explorer("Second", true);
  Client& first_game = enter(first, owned(first, "Personal"));
  Client& second_game = enter(second, owned(second, "Personal"));
  admin("set_roles { name: 'First' tester: true }");
  EXPECT_FALSE(first.closed || first_game.closed);

  EXPECT_EQ(run(second, "set_roles", "account_name: 'First' account_flags: 4"), pb::NET_SUCCESS);
  EXPECT_TRUE(first.closed && first_game.closed);
  EXPECT_FALSE(lists_all_players(first));
  admin("set_roles { name: 'Second' admin: false }");
  EXPECT_TRUE(second.closed && second_game.closed);
}

TEST_F(Roles, OutsideAnAgeTheLoginStaysAndItsPowersFollowTheRole) {
  Client& boss = explorer("Boss", true);
  run(boss, "set_ccr_level", "level: 3");
  ASSERT_TRUE(lists_all_players(boss));
  EXPECT_EQ(run(boss, "set_roles", "account_name: 'Boss'"), pb::NET_SUCCESS);
  EXPECT_FALSE(boss.closed || lists_all_players(boss));
  EXPECT_EQ(fetch(boss, boss.info).int32_2(), 0);
  EXPECT_EQ(run(boss, "set_roles", "account_name: 'Boss' account_flags: 1"),
            pb::NET_SERVICE_FORBIDDEN);

  admin("set_roles { name: 'Boss' admin: true }");
  EXPECT_TRUE(lists_all_players(boss));
}

TEST_F(Roles, ARestrictedShardEndsTheLoginOfOneWhoIsNoLongerATester) {
  Client& ann = explorer("Ann");
  admin("set_roles { name: 'Ann' tester: true }");
  admin("set_roles { name: 'Ann' tester: false }");
  admin("restrict_logins { restricted: true }");
  admin("set_roles { name: 'Ann' tester: true }");
  EXPECT_FALSE(ann.closed);
  admin("set_roles { name: 'Ann' tester: false }");
  EXPECT_TRUE(ann.closed);
}

TEST_F(Roles, VersionOneLeftTheSessionAsItWas) {
  configure([](pb::VaultSettings& settings) { settings.set_rules_version(1); });
  Client& boss = explorer("Boss", true);
  Client& game = enter(boss, owned(boss, "Personal"));
  admin("set_roles { name: 'Boss' admin: false }");
  EXPECT_FALSE(boss.closed || game.closed);
  EXPECT_TRUE(lists_all_players(boss));
}

TEST_F(Roles, AnOperatorMustSayWhichOfTwoNamesakesIsMeant) {
  Client& ann = explorer("Ann");
  Client& bob = explorer("Bob");
  // Only an import can give two players one name.
  journal::Transaction imported(*store_);
  pb::Node node = table::kNodes.get(imported, NodeId(bob.player));
  node.set_istring64_1("ANN");
  table::kNodes.put(imported, NodeId(bob.player), node);
  EXPECT_EQ(find_player(imported, "Ann").value(), ann.player);
  EXPECT_EQ(find_player(imported, "ANN").value(), bob.player);
  EXPECT_THROW(find_player(imported, "ann"), Failure);
}

}  // namespace
}  // namespace lattice::vault
