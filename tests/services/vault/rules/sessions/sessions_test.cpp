#include "services/vault/rules/fixture.h"
#include "vault/inspect/browse.h"

namespace lattice::vault {
namespace {

auto occupied_in(const journal::Rows& rows) {
  pb::InstanceQuery query;
  query.set_occupied(true);
  return list_instances(rows, query, true).instances();
}

using namespace pb;
using ::testing::ElementsAre;
using ::testing::IsEmpty;

class Logins : public VaultTest {
 protected:
  std::string changed(std::uint32_t node) { return fmt::format("changed {}", node); }
};

TEST_F(Logins, OnlineFlagFollowsTheConnectionAndTheAge) {
  Client& ann = explorer("Ann");
  Client& bob = explorer("Bob");
  const Age relto = owned(ann, "Personal");
  const auto presence = [&] {
    const Node info = fetch(bob, ann.info);
    return std::tuple(info.int32_1(), info.string64_1(), info.uuid_1());
  };
  enter(ann, relto);
  EXPECT_EQ(presence(), std::tuple(1, "Relto", relto.id));
  bob.notices();
  hang_up(ann);
  EXPECT_EQ(presence(), std::tuple(0, "", Uuid().bytes()));
  EXPECT_THAT(bob.notices(), ElementsAre(changed(ann.info)));
  Client& back = resume(ann);
  EXPECT_EQ(presence(), std::tuple(1, "Relto", relto.id));
  EXPECT_EQ(run(back, "set_player", "player: 0"), NET_SUCCESS);
  EXPECT_EQ(presence(), std::tuple(0, "", Uuid().bytes()));
}

TEST_F(Logins, AdminsHoldTheListOfThoseOnline) {
  Client& boss = explorer("Boss", true);
  Client& ann = explorer("Ann");
  const std::uint32_t list = child(boss, boss.player, 30, 12);
  EXPECT_THAT(children(boss, list), ElementsAre(boss.info, ann.info));
  hang_up(ann);
  EXPECT_THAT(children(boss, list), ElementsAre(boss.info));
}

TEST_F(Logins, ResumeKeepsPlayerGameConnectionAndMissedNews) {
  Client& ann = explorer("Ann");
  Client& bob = explorer("Bob");
  Client& game = enter(ann, owned(ann, "Personal"));
  const std::uint32_t inbox = child(ann, ann.player, 22, 1);
  const std::uint32_t letter = note(bob);
  hang_up(ann);
  run(bob, "send_node", "node_id: {} player: {}", letter, ann.player);
  wait(29);
  EXPECT_FALSE(changed_);

  Client& back = resume(ann, "g1");
  EXPECT_EQ(back.identity.player_name(), "Ann");
  EXPECT_THAT(
      back.notices(),
      ElementsAre(changed(ann.info), fmt::format("added {} {} by {}", inbox, letter, bob.player),
                  changed(ann.info)));
  wait(60);
  EXPECT_FALSE(game.closed || back.closed);
  note(back);
  // The old token is spent, and the new connection's works.
  EXPECT_TRUE(resume(ann).closed);
  hang_up(back);
  EXPECT_FALSE(resume(back).closed);
}

TEST_F(Logins, ResumeMayOvertakeTheOldConnectionsEnd) {
  Client& ann = explorer("Ann");
  Client& back = resume(ann, "g1");
  EXPECT_TRUE(ann.closed);
  hang_up(ann);
  EXPECT_FALSE(changed_);
  EXPECT_EQ(fetch(back, ann.info).int32_1(), 1);
}

TEST_F(Logins, SessionEndsWhenNobodyResumesIt) {
  Client& ann = explorer("Ann");
  Client& game = enter(ann, owned(ann, "Personal"));
  hang_up(ann);
  wait(30);
  EXPECT_TRUE(game.closed);
  Client& late = resume(ann);
  EXPECT_THAT(late.notices(), ElementsAre("kicked 6"));
  EXPECT_TRUE(late.closed);
  for (const auto& [key, value] : tables()) {
    EXPECT_FALSE(key.starts_with("t/session/") || key.starts_with("t/missed/") ||
                 key.starts_with("t/connection/"));
  }
}

TEST_F(Logins, SessionsThatWaitTogetherShareWhatTheyMissAndEachGetsItOnce) {
  Client& ann = explorer("Ann");
  Client& bob = explorer("Bob");
  Client& neighbor = explorer("Cat");
  const auto rows_kept = [&] {
    return std::ranges::count_if(tables(),
                                 [](auto& row) { return row.first.starts_with("t/missed/"); });
  };
  hang_up(ann);
  hang_up(bob);
  const auto before = rows_kept();
  save(neighbor, neighbor.info, "string64_1: 'here'");
  EXPECT_EQ(rows_kept(), before + 1);

  Client& back = resume(ann);
  EXPECT_THAT(back.notices(), ::testing::Contains(changed(neighbor.info)).Times(1));
  // The row is still there for Bob, and still names her.
  hang_up(back);
  EXPECT_THAT(resume(back).notices(), ::testing::Not(::testing::Contains(changed(neighbor.info))));
  EXPECT_THAT(resume(bob).notices(), ::testing::Contains(changed(neighbor.info)).Times(1));
  EXPECT_EQ(rows_kept(), 0);
}

TEST_F(Logins, SessionThatMissedTooMuchIsNotResumed) {
  Client& ann = explorer("Ann");
  Client& bob = explorer("Bob");
  hang_up(ann);
  rebuild_ = false;
  for (int i = 0; i < 1024; ++i) save(bob, bob.info, "string64_1: 'here'");
  rebuild_ = true;
  EXPECT_THAT(resume(ann).notices(), ElementsAre("kicked 6"));
}

TEST_F(Logins, OnlyWhatCannotOutliveItsConnectionGoesWithoutASync) {
  add_account("Ann");
  Client& ann = logged_in("Ann");
  EXPECT_TRUE(needs_no_sync_);
  const std::uint32_t player = create_player(ann, "Ann");
  EXPECT_FALSE(needs_no_sync_);
  // Were it lost, the client would be resumed without its player.
  run(ann, "set_player", "player: {}", player);
  EXPECT_FALSE(needs_no_sync_);

  const Age age = init_age(ann, "Cleft");
  request_age(ann, age);
  EXPECT_FALSE(needs_no_sync_);
  const std::uint32_t mcp = request_age(ann, age).mcp_id();
  EXPECT_TRUE(needs_no_sync_);
  const Client& game = join(ann, mcp);
  EXPECT_TRUE(needs_no_sync_);
  hang_up(game);
  EXPECT_TRUE(needs_no_sync_);
  log_in(ann, "Ann");
  EXPECT_FALSE(needs_no_sync_);
}

TEST_F(Logins, NewerLoginTakesThePlayer) {
  Client& ann = explorer("Ann");
  Client& game = enter(ann, owned(ann, "Personal"));
  ann.notices();
  Client& newer = logged_in("Ann");
  EXPECT_FALSE(ann.closed);
  EXPECT_EQ(run(newer, "set_player", "player: {}", ann.player), NET_SUCCESS);
  EXPECT_THAT(ann.notices(), ElementsAre("kicked 17"));
  EXPECT_TRUE(ann.closed && game.closed);
  hang_up(ann);
  EXPECT_TRUE(resume(ann).closed);
  EXPECT_EQ(fetch(newer, ann.info).int32_1(), 1);
}

TEST_F(Logins, KickReachesAClientThatWasAwayOrHadNotHeardIt) {
  Client& ann = explorer("Ann");
  Client& bob = explorer("Bob");
  hang_up(ann);
  admin("kick_player { player: 'Ann' }");
  run(logged_in("Bob"), "set_player", "player: {}", bob.player);
  wait(29);
  EXPECT_THAT(resume(ann).notices(), ElementsAre("kicked 39"));
  EXPECT_THAT(resume(bob).notices(), ElementsAre("kicked 17"));
  wait(1);
  EXPECT_THAT(resume(ann).notices(), ElementsAre("kicked 6"));
  for (const auto& [key, value] : tables()) EXPECT_FALSE(key.starts_with("t/kicked/"));
}

TEST_F(Logins, JoinOfAPlayerWhoWasKickedWhileLinkingIsClosedAndNotOnlyRefused) {
  Client& ann = explorer("Ann");
  Client& bob = explorer("Bob");
  const std::uint32_t mcp = request_age(ann, owned(ann, "Personal")).mcp_id();
  admin("kick_player { player: 'Ann' }");
  const Client& game = join(ann, mcp);
  EXPECT_EQ(game.ticket.result(), NET_AUTHENTICATION_FAILED);
  EXPECT_TRUE(game.closed);
  EXPECT_FALSE(join(bob, mcp).closed);
}

TEST_F(Logins, ReasonForAGameConnectionsEndGoesToTheAuthConnection) {
  Client& ann = explorer("Ann", false, "g1");
  const Age relto = owned(ann, "Personal");
  const Client& replaced = enter(ann, relto);
  const Client& game = enter(ann, relto);
  ann.notices();
  const auto stopped = parsed<VaultInput>("closed { reason: NET_REMOTE_SHUTDOWN }");
  input(replaced, stopped);
  EXPECT_THAT(ann.notices(), IsEmpty());
  input(game, stopped);
  EXPECT_THAT(ann.notices(), ElementsAre("kicked 9"));
}

TEST_F(Logins, LargeNodeIsDeferredOnlyIfTheGatewayAsks) {
  Client& ann = explorer("Ann");
  const auto defers = [&](std::uint32_t node, bool asked) {
    input(ann, parsed<VaultInput>(fmt::format(
                   "defer_if_large: {} request {{ fetch_node {{ node_id: {} }} }}", asked, node)));
    return effects_.outputs.at(0).output.deferred().node_id() == node;
  };
  // Text takes two bytes a letter on the wire.
  const std::uint32_t large = note(ann, fmt::format("text_1: '{:600000}'", ""));
  EXPECT_TRUE(defers(large, true));
  EXPECT_FALSE(defers(large, false));
  EXPECT_FALSE(defers(note(ann, fmt::format("blob_1: '{:600000}'", "")), true));
}

TEST_F(Logins, LostGatewayLeavesNobodyOnlineOrInAnAge) {
  Client& ann = explorer("Ann", false, "g1");
  Client& bob = explorer("Bob");
  const Age hood = owned(ann, "Neighborhood");
  enter(ann, hood);
  join(bob, request_age(bob, hood).mcp_id(), "g1");
  EXPECT_EQ(occupied_in(*store_).at(0).players(), 2U);
  happen("gateway_gone { gateway: 'g1' }");
  EXPECT_THAT(occupied_in(*store_), IsEmpty());
  EXPECT_EQ(fetch(bob, ann.info).int32_1(), 0);
  EXPECT_EQ(fetch(bob, bob.info).int32_1(), 1);
  happen("gateway_gone { gateway: 'g1' }");
  EXPECT_FALSE(changed_);
  EXPECT_EQ(resume(ann).identity.player(), ann.player);
}

TEST_F(Logins, JoinNeedsALiveLoginAndAnAgeRequest) {
  Client& ann = explorer("Ann");
  Client& bob = explorer("Bob");
  const Age hood = owned(ann, "Neighborhood");
  const std::uint32_t mcp = request_age(ann, hood).mcp_id();
  EXPECT_EQ(join(bob, mcp).ticket.result(), NET_AGE_NOT_FOUND);
  EXPECT_EQ(join(bob, 999).ticket.result(), NET_AGE_NOT_FOUND);
  Client impostor = bob;
  impostor.player = ann.player;
  EXPECT_EQ(join(impostor, mcp).ticket.result(), NET_AUTHENTICATION_FAILED);
  // Nor can the account's id be read from the vault.
  EXPECT_FALSE(fetch(bob, ann.player).has_uuid_1());
  EXPECT_EQ(fetch(bob, ann.info).creator_account(), Uuid().bytes());

  Client& first = join(ann, mcp);
  EXPECT_EQ(std::tuple(first.ticket.result(), first.ticket.instance(), first.ticket.worker(),
                       first.ticket.admission().player_name(), first.ticket.admission().admin()),
            std::tuple(0U, hood.id, "w0", "Ann", false));
  Client& second = enter(ann, owned(ann, "Personal"));
  EXPECT_TRUE(first.closed);
  hang_up(first);
  const auto running = occupied_in(*store_);
  ASSERT_EQ(running.size(), 1);
  EXPECT_EQ(std::tuple(running[0].instance(), running[0].age(), running[0].worker()),
            std::tuple(Uuid::from_bytes(second.ticket.instance()).text(), "Personal", "w0"));
  run(ann, "set_player", "player: 0");
  EXPECT_TRUE(second.closed);

  request_age(bob, hood);
  hang_up(bob);
  EXPECT_EQ(join(bob, mcp).ticket.result(), NET_AUTHENTICATION_FAILED);
}

TEST_F(Logins, ConfigurationChangesOnlyWhatDiffers) {
  Client& ann = explorer("Ann");
  configure();
  EXPECT_FALSE(changed_);
  happen("worker_up { address { name: 'w0' endpoint: 'ipc://w0' } }");
  EXPECT_FALSE(changed_);
  catalog_ = "STATEDESC {";
  configure();
  EXPECT_FALSE(changed_);
  EXPECT_EQ(effects_.notes.size(), 1U);
  EXPECT_THAT(ann.notices(), IsEmpty());
  configure([](VaultSettings& settings) { settings.set_build_id(919); });
  EXPECT_THAT(ann.notices(), ElementsAre("new build"));
}

}  // namespace
}  // namespace lattice::vault
