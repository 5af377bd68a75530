#include <random>

#include "services/vault/rules/fixture.h"
#include "vault/rules/sessions/watchers.h"
#include "vault/rules/tables.h"

namespace lattice::vault {
namespace {

using namespace pb;
using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;

constexpr NetError kRefused = NET_VAULT_NODE_ACCESS_VIOLATION;

class Nodes : public VaultTest {
 protected:
  Client& ann_ = explorer("Ann");
  Client& bob_ = explorer("Bob");
};

TEST_F(Nodes, ServerKeepsItsOwnFieldsAndSavesChangeOnlyWhatIsSent) {
  const std::uint32_t id =
      create(ann_, "type: 26 id: 5 creator_id: 1 int32_1: 0 string64_1: 'title' text_1: 'old'");
  wait(7);
  EXPECT_EQ(save(ann_, id, "type: 26 text_1: 'new'"), NET_SUCCESS);
  EXPECT_EQ(ann_.replies.back().node_changed().revision(), "my own revision!");
  save(ann_, id, "type: 23 creator_id: 1");
  EXPECT_NE(ann_.replies.back().node_changed().revision(), "my own revision!");
  EXPECT_EQ(fetch(ann_, id).DebugString(),
            parsed<Node>(fmt::format("id: {} create_time: 1800000000 modify_time: 1800000007 "
                                     "creator_account: {} creator_id: {} type: 26 int32_1: 0 "
                                     "string64_1: 'title' text_1: 'new'",
                                     id, literal(ann_.account), ann_.player))
                .DebugString());
  EXPECT_EQ(save(ann_, 7, ""), NET_VAULT_NODE_NOT_FOUND);
  EXPECT_EQ(run(ann_, "create_node", "node {{ type: 23 }}"), NET_INVALID_PARAMETER);

  const std::string megabyte(1'000'000, 'x');
  EXPECT_EQ(save(ann_, id, "blob_1: '" + std::string(5'200'000, 'x') + "'"), NET_SUCCESS);
  EXPECT_EQ(save(ann_, id, "blob_2: '" + megabyte + "'"), NET_INVALID_PARAMETER);
  // Text takes two bytes a letter on the wire.
  EXPECT_EQ(save(ann_, id, "text_2: '" + megabyte.substr(0, 30'000) + "'"), NET_INVALID_PARAMETER);
  EXPECT_EQ(save(ann_, id, "blob_2: '" + megabyte.substr(0, 30'000) + "'"), NET_SUCCESS);
}

TEST_F(Nodes, CyclesAreRefusedAndDuplicatesHarmless) {
  const std::uint32_t a = create(ann_, "type: 22");
  const std::uint32_t b = create(ann_, "type: 22");
  const std::uint32_t c = create(ann_, "type: 22");
  add(ann_, a, b);
  add(ann_, b, c);
  EXPECT_EQ(add(ann_, c, a), NET_CIRCULAR_REFERENCE);
  EXPECT_EQ(add(ann_, a, a), NET_CIRCULAR_REFERENCE);
  EXPECT_EQ(add(ann_, a, bob_.player), NET_INVALID_PARAMETER);
  EXPECT_EQ(add(ann_, a, b), NET_SUCCESS);
  EXPECT_FALSE(changed_);
  EXPECT_THAT(children(ann_, c), IsEmpty());
  EXPECT_EQ(remove(ann_, a, c), NET_VAULT_NODE_NOT_FOUND);

  run(ann_, "set_seen", "parent: {} child: {} seen: true", b, c);
  run(bob_, "set_seen", "parent: {} child: {}", b, c);
  EXPECT_TRUE(ask(ann_, "fetch_refs {{ node_id: {} }}", b).fetch_refs().refs(0).seen());
}

TEST_F(Nodes, FindFollowsSavesAndIsBounded) {
  const std::uint32_t id = create(ann_, "type: 26 string64_1: 'Old' istring64_2: 'Straße'");
  save(ann_, id, "string64_1: 'New'");
  EXPECT_THAT(find(bob_, "string64_1: 'Old'"), IsEmpty());
  EXPECT_THAT(find(bob_, "string64_1: 'new'"), IsEmpty());
  EXPECT_THAT(find(bob_, "string64_1: 'New' int32_2: 0"), IsEmpty());
  EXPECT_THAT(find(bob_, "string64_1: 'New' istring64_2: 'STRASSE'"), ElementsAre(id));
  EXPECT_EQ(run(bob_, "find_nodes", "node {{ text_1: 'x' }}"), NET_SERVICE_FORBIDDEN);

  rebuild_ = false;
  for (int i = 0; i < 4097; ++i) create(ann_, "type: 29");
  EXPECT_EQ(find(bob_, "type: 29").size(), 512U);
  EXPECT_EQ(run(bob_, "find_nodes", "node {{ type: 29 text_1: 'x' }}"), NET_SERVICE_FORBIDDEN);
}

TEST_F(Nodes, NotificationIsOneOutputForEachGateway) {
  Client& cyd = explorer("Cyd", false, "g1");
  save(ann_, ann_.info, "int32_1: 1");
  ASSERT_EQ(effects_.outputs.size(), 3U);
  EXPECT_THAT(effects_.outputs[0].output.connections(),
              ElementsAre(ann_.connection, bob_.connection));
  EXPECT_THAT(effects_.outputs[1].output.connections(), ElementsAre(cyd.connection));
}

TEST_F(Nodes, AgeTreeIsWatchedOnlyFromInside) {
  const Age age = init_age(ann_, "Garden");
  const std::uint32_t chronicles = child(ann_, age.node, 22, 6);
  const std::uint32_t entry = create(ann_, "type: 29");
  enter(ann_, age);
  enter(bob_, age);
  bob_.notices();
  run(ann_, "add_ref", "parent: {} child: {} owner: {}", chronicles, entry, bob_.player);
  EXPECT_THAT(bob_.notices(),
              ElementsAre(fmt::format("added {} {} by {}", chronicles, entry, ann_.player)));
  enter(bob_, owned(bob_, "Personal"));
  bob_.notices();
  save(ann_, entry, "text_1: 'open'");
  EXPECT_THAT(bob_.notices(), IsEmpty());
}

TEST_F(Nodes, ExactlyTheHoldersHearOfAChangeHoweverTheGraphGrew) {
  std::vector<std::uint32_t> nodes;
  for (int i = 0; i < 7; ++i) nodes.push_back(create(ann_, "type: 22"));
  const std::uint32_t journal = child(bob_, bob_.player, 22, 14);
  std::mt19937 random(1);
  const auto any = [&] { return nodes[random() % nodes.size()]; };
  rebuild_ = false;
  for (int round = 0; round < 300; ++round) {
    const bool at_top = random() % 5 == 0;
    Client& actor = at_top ? bob_ : ann_;
    const std::uint32_t parent = at_top ? journal : any();
    const std::uint32_t below = any();
    random() % 3 == 0 ? add(actor, parent, below) : remove(actor, parent, below);

    const std::uint32_t saved = any();
    const auto refs = ask(bob_, "fetch_refs {{ node_id: {} }}", journal).fetch_refs().refs();
    bob_.notices();
    save(ann_, saved, "text_1: 'x'");
    const bool holds = std::ranges::count(refs, saved, &auth::Ref::child) > 0;
    ASSERT_EQ(bob_.notices().size(), holds ? 1U : 0U) << "round " << round;
  }
}

TEST_F(Nodes, OversizedTreeIsCutAtTheSamePlaceAsAfterARestart) {
  journal::Transaction rows(*store_);
  for (std::uint32_t leaf = 0; leaf < kMaxTreeRefs; ++leaf) {
    table::kRefs.put(rows, NodeId(2), NodeId(100'000 + leaf), {});
  }
  const auto last = static_cast<std::uint32_t>(100'000 + kMaxTreeRefs - 1);
  Watchers watchers;
  watchers.watch(rows, NodeId(1), 9);
  table::kRefs.put(rows, NodeId(1), NodeId(2), {});
  watchers.ref_changed(rows, NodeId(1), NodeId(2), true);
  EXPECT_THAT(watchers.of(NodeId(last - 1)), ElementsAre(9));
  EXPECT_THAT(watchers.of(NodeId(last)), IsEmpty());
  table::kRefs.erase(rows, NodeId(2), NodeId(100'000));
  watchers.ref_changed(rows, NodeId(2), NodeId(100'000), false);
  EXPECT_THAT(watchers.of(NodeId(last)), ElementsAre(9));
  EXPECT_THAT(watchers.of(NodeId(100'000)), IsEmpty());
}

// Each test is something that the game client does, beside what it must not be able to do.
class Rights : public Nodes {};

TEST_F(Rights, StrangersReadButDoNotWrite) {
  const std::uint32_t diary = note(ann_, "text_1: 'mine'");
  const std::uint32_t journal = child(bob_, ann_.player, 22, 14);
  EXPECT_EQ(add(bob_, child(bob_, bob_.player, 22, 14), journal), NET_SUCCESS);
  EXPECT_EQ(save(bob_, diary, "text_1: 'theirs'"), kRefused);
  EXPECT_THAT(effects_.notes, ElementsAre(HasSubstr("refused")));
  EXPECT_EQ(remove(bob_, journal, diary), kRefused);
  EXPECT_EQ(add(bob_, journal, create(bob_, "type: 26")), kRefused);
  EXPECT_EQ(remove(bob_, ann_.player, journal), kRefused);
  EXPECT_EQ(remove(ann_, ann_.player, journal), kRefused);
  EXPECT_EQ(fetch(bob_, diary).text_1(), "mine");

  // Attaching a node that is not yet anywhere does not make it one's own either.
  const std::uint32_t loose = create(ann_, "type: 26");
  EXPECT_EQ(add(bob_, child(bob_, bob_.player, 22, 14), loose), NET_SUCCESS);
  EXPECT_EQ(save(bob_, loose, ""), kRefused);

  configure([](VaultSettings& settings) { settings.set_enforce_rights(false); });
  EXPECT_EQ(save(bob_, diary, "text_1: 'theirs'"), NET_SUCCESS);
  EXPECT_THAT(effects_.notes, ElementsAre(HasSubstr("not enforced")));
}

TEST_F(Rights, BuddiesAndOwnPlayerInfo) {
  const std::uint32_t buddies = child(ann_, ann_.player, 30, 2);
  EXPECT_EQ(add(ann_, buddies, bob_.info), NET_SUCCESS);
  EXPECT_EQ(save(ann_, bob_.info, "int32_1: 0"), kRefused);
  EXPECT_EQ(remove(ann_, buddies, bob_.info), NET_SUCCESS);
  EXPECT_EQ(add(ann_, ann_.info, note(ann_)), kRefused);

  save(ann_, ann_.info, "string64_1: 'Cleft' istring64_1: 'Bob' uint32_1: 1 int32_2: 8");
  const Node info = fetch(bob_, ann_.info);
  EXPECT_EQ(std::tuple(info.string64_1(), info.istring64_1(), info.uint32_1(), info.int32_2()),
            std::tuple("Cleft", "Ann", ann_.player, 0));
}

TEST_F(Rights, MailIsForwardedMovedAndUnlinked) {
  Client& cyd = explorer("Cyd");
  const std::uint32_t letter = note(ann_);
  const std::uint32_t inbox = child(bob_, bob_.player, 22, 1);
  run(ann_, "send_node", "node_id: {} player: {}", letter, bob_.player);
  EXPECT_THAT(bob_.notices(),
              ElementsAre(fmt::format("added {} {} by {}", inbox, letter, ann_.player)));
  run(bob_, "send_node", "node_id: {} player: {}", letter, cyd.player);
  EXPECT_THAT(children(cyd, child(cyd, cyd.player, 22, 1)), ElementsAre(letter));
  EXPECT_EQ(add(bob_, child(bob_, bob_.player, 22, 14), letter), NET_SUCCESS);
  EXPECT_EQ(remove(bob_, inbox, letter), NET_SUCCESS);
  EXPECT_EQ(save(bob_, letter, "text_1: 'forged'"), kRefused);
  EXPECT_EQ(add(ann_, letter, note(ann_)), kRefused);
  run(ann_, "send_node", "node_id: {} player: {}", inbox, bob_.player);
  EXPECT_FALSE(changed_);
}

TEST_F(Rights, GuestRegistersAndRevokesAnInvitation) {
  const Age age = init_age(ann_, "Garden");
  own(ann_, age);
  const std::uint32_t visitors = child(bob_, age.info, 30, 18);
  const auto invite = [&](Client& host) {
    const std::uint32_t invitation =
        create(host, fmt::format("type: 26 int32_1: 4 text_1: 'Garden|G|A|a|b|{}|-1|0'",
                                 Uuid::from_bytes(age.id).text()));
    run(host, "send_node", "node_id: {} player: {}", invitation, bob_.player);
    EXPECT_EQ(remove(bob_, child(bob_, bob_.player, 22, 1), invitation), NET_SUCCESS);
  };
  invite(bob_);
  EXPECT_EQ(add(bob_, visitors, bob_.info), kRefused);

  invite(ann_);
  EXPECT_EQ(init_age(bob_, "Garden", "instance: " + literal(age.id)).info, age.info);
  const std::uint32_t link = create(bob_, "type: 28");
  const std::uint32_t books = child(bob_, bob_.player, 34, 24);
  EXPECT_EQ(add(bob_, visitors, bob_.info), NET_SUCCESS);
  EXPECT_EQ(add(bob_, link, age.info), NET_SUCCESS);
  EXPECT_EQ(add(bob_, books, link), NET_SUCCESS);
  EXPECT_EQ(save(bob_, link, "blob_1: 'Default:LinkInPointDefault:;'"), NET_SUCCESS);
  EXPECT_EQ(add(bob_, age.info, note(bob_)), kRefused);
  EXPECT_EQ(add(bob_, child(bob_, age.info, 30, 19), bob_.info), kRefused);

  EXPECT_EQ(remove(bob_, visitors, bob_.info), NET_SUCCESS);
  EXPECT_EQ(remove(bob_, books, link), NET_SUCCESS);
  EXPECT_EQ(add(bob_, visitors, bob_.info), kRefused);
}

TEST_F(Rights, ChangingNeighborhoodAndItsSettings) {
  const Age old = owned(bob_, "Neighborhood");
  const std::uint32_t members = child(bob_, old.info, 30, 19);
  const std::uint32_t shelf = child(bob_, bob_.player, 34, 23);
  EXPECT_EQ(remove(bob_, members, ann_.info), kRefused);
  EXPECT_EQ(remove(bob_, members, bob_.info), NET_SUCCESS);
  EXPECT_EQ(remove(bob_, shelf, children(bob_, shelf).at(1)), NET_SUCCESS);
  EXPECT_EQ(add(ann_, members, bob_.info), kRefused);

  const auto publish = [&](Client& client, const Age& age, bool on) {
    run(client, "set_age_public", "age_info_node: {} is_public: {}", age.info, on);
    return changed_;
  };
  EXPECT_FALSE(publish(bob_, old, true));
  enter(bob_, old);
  EXPECT_TRUE(publish(bob_, old, true));
  EXPECT_FALSE(publish(bob_, old, false));
  EXPECT_EQ(save(bob_, old.info, "string64_4: 'Mine'"), kRefused);
  EXPECT_EQ(save(ann_, old.info, "string64_4: 'Ours' text_1: 'Hi' string64_2: 'city'"),
            NET_SUCCESS);
  EXPECT_EQ(fetch(bob_, old.info).string64_4() + fetch(bob_, old.info).string64_2(),
            "OursNeighborhood");
  EXPECT_TRUE(publish(ann_, old, false));
  EXPECT_FALSE(publish(bob_, old, true));

  // The list of owners may come before the link.
  const Age founded = init_age(ann_, "Neighborhood");
  own(ann_, founded);
  EXPECT_EQ(add(bob_, child(bob_, founded.info, 30, 19), bob_.info), NET_SUCCESS);
  const Age fake_city = init_age(bob_, "city");
  own(bob_, fake_city);
  EXPECT_FALSE(publish(bob_, fake_city, true));
}

TEST_F(Rights, NobodyTakesOverAReltoOrTheCity) {
  const std::uint32_t shelf = child(ann_, ann_.player, 34, 23);
  for (const Age& age : {owned(ann_, "city"), owned(ann_, "Personal")}) {
    enter(bob_, age);
    const std::uint32_t owners = child(bob_, age.info, 30, 19);
    add(bob_, owners, bob_.info);
    EXPECT_THAT(children(bob_, owners), Not(Contains(bob_.info)));
    EXPECT_EQ(remove(bob_, age.info, child(bob_, age.info, 27)), kRefused);
    EXPECT_EQ(save(bob_, age.info, "string64_3: 'Mine'"), kRefused);
  }
  const std::uint32_t book = children(bob_, shelf).at(0);
  EXPECT_EQ(save(bob_, book, "int32_1: 1"), kRefused);
  EXPECT_EQ(remove(bob_, shelf, book), kRefused);
  EXPECT_EQ(save(ann_, book, "int32_1: 1"), NET_SUCCESS);
}

TEST_F(Rights, SubAgesChildAgesAndAgeChronicles) {
  const Age age = init_age(ann_, "Garden");
  own(ann_, age);
  const Age cave = init_age(ann_, "Cave", "parent_instance: " + literal(age.id));
  const auto link_under = [&](Client& client, std::uint32_t list) {
    const std::uint32_t link = create(client, "type: 28");
    EXPECT_EQ(add(client, link, cave.info), NET_SUCCESS);
    return add(client, list, link);
  };
  const std::uint32_t child_ages = child(ann_, age.info, 34, 31);
  const std::uint32_t sub_ages = child(ann_, age.node, 34, 9);
  EXPECT_EQ(link_under(ann_, child_ages), NET_SUCCESS);
  EXPECT_EQ(add(ann_, cave.info, create(ann_, "type: 22")), NET_SUCCESS);
  EXPECT_EQ(link_under(bob_, sub_ages), kRefused);
  enter(bob_, age);
  EXPECT_EQ(link_under(bob_, sub_ages), NET_SUCCESS);
  EXPECT_EQ(link_under(bob_, child_ages), NET_SUCCESS);

  const std::uint32_t data = create(bob_, "type: 22 string64_1: 'AgeData'");
  const std::uint32_t entry = create(bob_, "type: 29");
  EXPECT_EQ(add(bob_, data, entry), NET_SUCCESS);
  EXPECT_EQ(save(ann_, entry, "text_1: 'early'"), kRefused);
  EXPECT_EQ(add(bob_, age.info, data), NET_SUCCESS);
  EXPECT_EQ(save(ann_, entry, "text_1: 'song'"), NET_SUCCESS);
}

TEST_F(Rights, ImagersAreSharedByThoseInTheAge) {
  const Age city = owned(ann_, "city");
  enter(ann_, city);
  const std::uint32_t device = create(ann_, "type: 26");
  const std::uint32_t inbox = create(ann_, "type: 22");
  const std::uint32_t visitors = create(ann_, "type: 26");
  const std::uint32_t picture = note(ann_);
  EXPECT_EQ(add(ann_, child(ann_, city.node, 22, 15), device), NET_SUCCESS);
  EXPECT_EQ(add(ann_, device, inbox), NET_SUCCESS);
  EXPECT_EQ(save(ann_, inbox, "int32_1: 10"), NET_SUCCESS);
  EXPECT_EQ(add(ann_, inbox, visitors), NET_SUCCESS);
  EXPECT_EQ(add(ann_, inbox, picture), NET_SUCCESS);

  EXPECT_EQ(save(bob_, visitors, "text_1: 'Bob'"), kRefused);
  EXPECT_EQ(remove(bob_, inbox, picture), kRefused);
  enter(bob_, city);
  EXPECT_EQ(save(bob_, visitors, "text_1: 'Bob'"), NET_SUCCESS);
  EXPECT_EQ(save(bob_, picture, "text_1: 'defaced'"), kRefused);
  EXPECT_EQ(remove(bob_, inbox, picture), NET_SUCCESS);
}

TEST_F(Rights, MarkerGamesAreFoundByGuidOrId) {
  const std::uint32_t game = create(ann_, "type: 35 uuid_1: 'a marker game id'");
  EXPECT_THAT(find(bob_, "type: 35 uuid_1: 'a marker game id'"), ElementsAre(game));
  EXPECT_THAT(find(bob_, fmt::format("type: 35 id: {}", game)), ElementsAre(game));
  EXPECT_EQ(save(bob_, game, "blob_1: ''"), kRefused);
}

TEST_F(Rights, OnlyAdminsWriteToTheGlobalInbox) {
  const std::uint32_t inbox = child(ann_, child(ann_, ann_.player, 24), 22, 30);
  EXPECT_EQ(add(ann_, inbox, note(ann_)), kRefused);
  Client& boss = explorer("Boss", true);
  const std::uint32_t party = create(boss, "type: 29");
  EXPECT_EQ(add(boss, inbox, party), NET_SUCCESS);
  EXPECT_THAT(bob_.notices(), ElementsAre(fmt::format("added {} {} by 0", inbox, party)));
  EXPECT_EQ(remove(ann_, inbox, party), kRefused);
}

class Scores : public Nodes {
 protected:
  std::uint32_t start(Client& client, std::uint32_t owner, int type, int points,
                      const char* game = "Game") {
    return ask(client, "create_score {{ owner: {} game: '{}' type: {} points: {} }}", owner, game,
               type, points)
        .create_score()
        .score_id();
  }
  int points(std::uint32_t owner, const char* game = "Game") {
    return ask(bob_, "scores {{ owner: {} game: '{}' }}", owner, game)
        .scores()
        .scores()
        .at(0)
        .points();
  }
  NetError change(Client& client, const char* how, std::uint32_t score, int by) {
    return run(client, how, "score_id: {} points: {}", score, by);
  }
  NetError transfer(Client& client, std::uint32_t from, std::uint32_t to, int amount) {
    return run(client, "transfer_points", "from_score_id: {} to_score_id: {} points: {}", from, to,
               amount);
  }
};

TEST_F(Scores, EachTypeKeepsToItsRulesWithoutOverflow) {
  const std::uint32_t fixed = start(ann_, ann_.info, 0, 50, "Time");
  const std::uint32_t heek = start(ann_, ann_.info, 1, 10, "Heek");
  const std::uint32_t golf = start(ann_, ann_.info, 2, -5, "Golf");
  EXPECT_EQ(run(ann_, "create_score", "owner: {} game: 'Time'", ann_.info),
            NET_SCORE_ALREADY_EXISTS);
  EXPECT_EQ(run(ann_, "create_score", "owner: {} type: 3", ann_.info), NET_SCORE_WRONG_TYPE);
  EXPECT_EQ(change(ann_, "add_points", fixed, 1), NET_SCORE_WRONG_TYPE);
  EXPECT_EQ(change(ann_, "set_points", heek, 1), NET_SCORE_WRONG_TYPE);
  EXPECT_EQ(transfer(ann_, heek, fixed, 1), NET_SCORE_WRONG_TYPE);
  change(ann_, "set_points", fixed, 42);
  change(ann_, "add_points", heek, -11);
  change(ann_, "add_points", golf, INT32_MIN);
  EXPECT_EQ(
      std::tuple(points(ann_.info, "Time"), points(ann_.info, "Heek"), points(ann_.info, "Golf")),
      std::tuple(42, 0, INT32_MIN));
  for (int i = 0; i < 2; ++i) change(ann_, "add_points", heek, INT32_MAX);
  EXPECT_EQ(points(ann_.info, "Heek"), INT32_MAX);
  EXPECT_EQ(transfer(ann_, start(ann_, ann_.info, 1, 9), heek, 1), NET_INVALID_PARAMETER);

  EXPECT_EQ(run(bob_, "delete_score", "score_id: {}", fixed), NET_SERVICE_FORBIDDEN);
  EXPECT_EQ(run(ann_, "delete_score", "score_id: {}", fixed), NET_SUCCESS);
  EXPECT_EQ(change(ann_, "set_points", fixed, 1), NET_SCORE_NO_DATA_FOUND);
  EXPECT_NE(start(ann_, ann_.info, 0, 40, "Time"), 0U);
}

TEST_F(Scores, PelletsGoToTheAgeAndTheLakeButNobodyTakesAnothers) {
  const Age hood = init_age(bob_, "Neighborhood");
  const std::uint32_t mine = start(ann_, ann_.info, 1, 10);
  EXPECT_EQ(start(ann_, hood.info, 1, 0), 0U);
  EXPECT_EQ(start(ann_, bob_.info, 1, 0), 0U);
  enter(ann_, hood);
  const std::uint32_t theirs = start(ann_, hood.info, 1, 1);
  EXPECT_EQ(transfer(ann_, mine, theirs, 7), NET_SUCCESS);
  EXPECT_EQ(transfer(ann_, mine, theirs, 7), NET_SCORE_NOT_ENOUGH_POINTS);
  EXPECT_EQ(transfer(ann_, mine, theirs, -1), NET_SERVICE_FORBIDDEN);
  EXPECT_EQ(transfer(ann_, mine, mine, 1), NET_INVALID_PARAMETER);
  EXPECT_EQ(change(ann_, "add_points", theirs, -1), NET_SERVICE_FORBIDDEN);
  EXPECT_EQ(change(bob_, "add_points", mine, 1), NET_SERVICE_FORBIDDEN);
  EXPECT_EQ(std::pair(points(ann_.info), points(hood.info)), std::pair(3, 8));

  const std::uint32_t lake = start(ann_, 0, 2, 5);
  EXPECT_EQ(change(bob_, "add_points", lake, -9), NET_SUCCESS);
  EXPECT_EQ(points(0), -4);
  EXPECT_EQ(run(ann_, "delete_score", "score_id: {}", lake), NET_SERVICE_FORBIDDEN);
}

TEST_F(Scores, HighScoresAndRanksComeInOrder) {
  Client& cyd = explorer("Cyd");
  const Age hood = owned(ann_, "Neighborhood");
  const std::uint32_t members = child(cyd, hood.info, 30, 19);
  remove(cyd, members, cyd.info);
  const std::uint32_t anns = start(ann_, ann_.info, 2, -3);
  const std::uint32_t bobs = start(bob_, bob_.info, 2, -20);
  change(bob_, "add_points", bobs, 40);
  start(cyd, cyd.info, 2, 30);
  start(ann_, hood.info, 2, 0);

  const auto best = [&](std::uint32_t age, int count) {
    std::vector<int> found;
    const auto reply =
        ask(ann_, "high_scores {{ age_info_node: {} max_scores: {} game: 'Game' }}", age, count);
    for (const auto& score : reply.high_scores().scores()) found.push_back(score.points());
    return found;
  };
  EXPECT_THAT(best(0, 3), ElementsAre(30, 20, 0));
  EXPECT_THAT(best(hood.info, 9), ElementsAre(20, -3));

  const auto ranks = [&](const std::string& fields) {
    std::vector<std::string> lines;
    const auto reply = ask(ann_, "ranks {{ game: 'Game' page_size: 2 {} }}", fields);
    for (const auto& rank : reply.ranks().ranks()) {
      lines.push_back(fmt::format("{} {} {}", rank.rank(), rank.name(), rank.points()));
    }
    return lines;
  };
  EXPECT_THAT(ranks(""), ElementsAre("1 Ann -3", "2 Bob 20"));
  EXPECT_THAT(ranks("descending: true page: 1"), ElementsAre("3 Ann -3"));
  EXPECT_THAT(ranks("group: 1"), ElementsAre("1 DRC Hood 0"));
  EXPECT_THAT(ranks(fmt::format("descending: true parent_folder: {}", members)),
              ElementsAre("1 Bob 20", "2 Ann -3"));
  EXPECT_EQ(run(ann_, "ranks", "period: 4"), NET_INVALID_PARAMETER);

  // It is 15 January. The periods are the year, the month and the day.
  constexpr std::uint64_t kDay = 86'400;
  wait(20 * kDay);
  change(ann_, "add_points", anns, 5);
  wait(kDay);
  change(ann_, "add_points", anns, 1);
  change(bob_, "add_points", bobs, 2);
  EXPECT_THAT(ranks("descending: true period: 1"), ElementsAre("1 Cyd 30", "2 Bob 22"));
  EXPECT_THAT(ranks("descending: true period: 2"), ElementsAre("1 Ann 6", "2 Bob 2"));
  EXPECT_THAT(ranks("descending: true period: 3"), ElementsAre("1 Bob 2", "2 Ann 1"));
  wait(365 * kDay);
  EXPECT_THAT(ranks("period: 2"), IsEmpty());
}

}  // namespace
}  // namespace lattice::vault
