#include "migrate/import/importer.h"

#include <gmock/gmock.h>

#include <random>

#include "base/random.h"
#include "migrate/dirtsand/dump.h"
#include "migrate/import/homes.h"
#include "migrate/import/vault_graph.h"
#include "services/migrate/dirtsand/old_shard.h"
#include "store/journal/rocks_store.h"
#include "support/files.h"
#include "uru/sdl/text.h"
#include "vault/host/authenticator.h"
#include "vault/rules/accounts/accounts.h"
#include "vault/rules/nodes/graph.h"
#include "vault/rules/nodes/tree_limits.h"

namespace lattice::migrate {
namespace {

using namespace vault;
using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using testing::OldShard;
using ::testing::Pair;
using ::testing::SizeIs;
using Id = OldShard::Id;

class VaultImport : public ::testing::Test {
 protected:
  void import() {
    configured_.mutable_settings()->set_neighborhood_owner_name("DS");
    configured_.mutable_settings()->set_neighborhood_size(3);
    const dirtsand::Notify notify = [&](const dirtsand::Oddity& oddity) {
      odd_[std::string(oddity.kind.name)].push_back(oddity.detail);
    };
    Importer importer({*store_, std::string(32, 'k'), configured_, 1, notify, [](auto...) {}});
    dirtsand::read_dump(
        folder_.write("dump", old_.dump()),
        [&](dirtsand::Record&& record) { importer.add(std::move(record)); }, notify,
        [](auto...) {});
    importer.build();
    counts_ = importer.finish();
  }

  // Its home and its maker.
  std::pair<Id, Id> access(Id node) const {
    const pb::NodeAccessRow row = table::kNodeAccess.get(*store_, NodeId(node));
    return {row.home(), row.maker()};
  }
  bool fixed(Id parent, Id child) const {
    return table::kRefs.find(*store_, NodeId(parent), NodeId(child)).value().fixed();
  }
  pb::InstanceRow instance(const OldShard::Age& age) const {
    return table::kInstances.get(*store_, age.id.bytes());
  }

  OldShard old_;
  const Uuid account_ = old_.account("ada", "a");
  const OldShard::Player ada_ = old_.player(account_, "Ada");
  const OldShard::Player bram_ = old_.player(old_.account("bram", "b"), "Bram");

  testing::TempFolder folder_;
  const std::unique_ptr<journal::Store> store_ =
      journal::open_store(folder_.path() / "vault", {"vault", 1});
  pb::VaultEvent::Configured configured_;
  std::map<std::string, std::vector<std::string>> odd_;
  ImportCounts counts_;
};

TEST_F(VaultImport, ANodeBelongsWhereItWasFirstAttached) {
  const Id diary = old_.child(bram_.journal, 22, 0, bram_.id);
  const Id page = old_.child(diary, 26);
  const Id sent = old_.child(bram_.journal, 26);
  old_.ref(ada_.inbox, sent, bram_.id);
  const Id only_received = old_.child(ada_.inbox, 26, 0, bram_.id);
  const Id game = old_.node(35, {{"CreatorIdx", std::to_string(bram_.id)}});
  const Id imager = old_.child(old_.hood.devices, 22);
  const Id picture = old_.child(imager, 25, 0, ada_.id);
  const Id news = old_.child(old_.global_inbox, 26, 0, ada_.id);
  const Id loose = old_.node(26);
  for (const Id coveted : {diary, page, bram_.inbox, bram_.info, game, imager, news}) {
    old_.ref(ada_.id, coveted, ada_.id);
  }
  import();

  EXPECT_THAT(access(bram_.inbox), Pair(bram_.id, 0));
  EXPECT_THAT(access(bram_.shelf), Pair(bram_.id, 0));
  EXPECT_THAT(access(bram_.info), Pair(bram_.id, 0));
  for (const Id node : {diary, page, sent, only_received, game}) {
    EXPECT_THAT(access(node), Pair(bram_.id, bram_.id)) << node;
  }
  EXPECT_THAT(access(old_.hood.owners), Pair(old_.hood.node, 0));
  EXPECT_THAT(access(imager), Pair(old_.hood.node, old_.hood.node));
  EXPECT_THAT(access(picture), Pair(old_.hood.node, ada_.id));
  EXPECT_THAT(access(news), Pair(old_.system, old_.system));
  EXPECT_THAT(access(loose), Pair(0, 0));
  EXPECT_TRUE(table::kNodeAccess.get(*store_, NodeId(sent)).mailed());
  EXPECT_FALSE(table::kNodeAccess.get(*store_, NodeId(page)).mailed());
  EXPECT_TRUE(fixed(ada_.id, ada_.inbox) && fixed(ada_.id, old_.system));
  EXPECT_TRUE(fixed(ada_.relto.node, ada_.shelf) && fixed(old_.hood.info, old_.hood.sdl));
  EXPECT_FALSE(fixed(ada_.id, bram_.inbox) || fixed(old_.hood.owners, ada_.info));
  EXPECT_EQ(table::kPlayers.get(*store_, PlayerId(ada_.id)).inbox_node(), ada_.inbox);
  EXPECT_EQ(table::kNodes.get(*store_, NodeId(page)).modify_time(), 1'500'000'000);
  EXPECT_THAT(odd_, ElementsAre(Pair("all_players", SizeIs(1))));
}

TEST_F(VaultImport, BadReferencesAreLeftOutAndNamed) {
  const Id outer = old_.child(ada_.journal, 22);
  const Id inner = old_.child(outer, 22);
  old_.ref(inner, outer);
  old_.ref(inner, inner);
  old_.ref(old_.global_inbox, ada_.id);
  old_.ref(outer, inner, bram_.id);
  old_.ref(outer, 99);
  old_.ref(98, outer);
  import();

  EXPECT_THAT(odd_["cycle"], SizeIs(3));
  EXPECT_THAT(odd_["cycle"],
              Contains(HasSubstr(fmt::format("{} -> {} by 0 closes", inner, outer))));
  EXPECT_THAT(odd_["doubled_reference"], SizeIs(1));
  EXPECT_THAT(odd_["dangling_reference"],
              ElementsAre(HasSubstr("no node 98"), HasSubstr("no node 99")));
  EXPECT_EQ(table::kRefs.find(*store_, NodeId(outer), NodeId(inner)).value().owner(), 0);
  EXPECT_FALSE(table::kParents.has(*store_, NodeId(outer), NodeId(inner)));
  EXPECT_FALSE(table::kRefs.has(*store_, NodeId(old_.global_inbox), NodeId(ada_.id)));
  // Two more listed the players as online.
  EXPECT_EQ(counts_.references.read - counts_.references.imported, 6 + 2);
}

TEST_F(VaultImport, ClashesKeepEveryAccountAndPlayer) {
  const OldShard::Player namesake = old_.player(old_.account("ADA", "c"), "ada", true);
  old_.row("auth.\"Accounts\"", "broken\tnone\t" + account_.text() + "\t0\t1");
  old_.row("auth.\"Players\"", account_.text() + "\t77\tGhost\tmale\t1");
  const Id bare = old_.node(2, {{"IString64_1", "Before"}});
  old_.row("auth.\"Players\"", fmt::format("{}\t{}\tAfter\tfemale\t1", account_.text(), bare));
  for (const int points : {5, 6})
    old_.row("auth.\"Scores\"", fmt::format("0\t1\tLake\t{}", points));
  import();

  EXPECT_THAT(account_named(*store_, "ada")->players(), ElementsAre(ada_.id, bare));
  EXPECT_THAT(account_named(*store_, "ada-2")->players(), ElementsAre(namesake.id));
  EXPECT_THAT(account_named(*store_, "broken")->players(), IsEmpty());
  EXPECT_EQ(table::kPlayerByName.get(*store_, "ada"), PlayerId(ada_.id));
  EXPECT_EQ(table::kNodes.get(*store_, NodeId(namesake.info)).int32_1(), 0);
  const pb::PlayerRow repaired = table::kPlayers.get(*store_, PlayerId(bare));
  EXPECT_EQ(repaired.info_node(), OldShard::kLastNode + 1);
  EXPECT_EQ(table::kNodes.get(*store_, NodeId(bare)).istring64_1(), "After");
  EXPECT_TRUE(fixed(bare, repaired.inbox_node()));
  EXPECT_EQ(
      table::kScores.get(*store_, table::kScoreByOwner.get(*store_, NodeId(), "Lake")).points(), 5);
  for (const char* kind : {"account", "account_name_clash", "password", "player_name_clash",
                           "player_without_node", "online_player", "doubled_score"}) {
    EXPECT_THAT(odd_[kind], SizeIs(1)) << kind;
  }
}

TEST_F(VaultImport, InstancesGetTheirKinds) {
  const OldShard::Age pub = old_.age("GreatTreePub", {{"Int32_2", "1"}});
  old_.own(ada_, pub);
  configured_.add_public_ages()->set_age("greattreepub");
  const OldShard::Age chosen =
      old_.age("Neighborhood", {{"Int32_2", "1"}, {"String64_4", "Ada's"}});
  const OldShard::Age twin = old_.age("Personal", {}, ada_.relto.id);
  const Id temporary = old_.row("game.\"Servers\"", random_uuid().text() + "\tNexus\t0\t0");
  old_.state(temporary + 5, "object", "blob");
  import();

  EXPECT_EQ(instance(old_.city).kind(), pb::InstanceRow::SHARD);
  EXPECT_EQ(table::kShard.get(*store_).city(), old_.city.id.bytes());
  EXPECT_EQ(instance(pub).kind(), pb::InstanceRow::SHARD);
  EXPECT_EQ(table::kShardInstances.get(*store_, "greattreepub"), pub.id.bytes());
  EXPECT_EQ(instance(old_.hood).kind(), pb::InstanceRow::ASSIGNED_NEIGHBORHOOD);
  EXPECT_EQ(instance(chosen).kind(), pb::InstanceRow::ORDINARY);
  EXPECT_EQ(instance(twin).age_node(), ada_.relto.node);
  EXPECT_EQ(instance(ada_.relto).mcp(), ada_.relto.server);
  EXPECT_EQ(table::kSequences.get(*store_, "mcp"), temporary + 5);
  EXPECT_EQ(table::kSequences.get(*store_, "age"), 7);
  EXPECT_THAT(odd_["doubled_instance"], SizeIs(1));
  EXPECT_THAT(odd_["instance_without_tree"], ElementsAre(HasSubstr("is temporary")));
  EXPECT_EQ(counts_.instances.read - counts_.instances.imported, 2);
}

TEST_F(VaultImport, OnlyAdminsKeepTheListOfAllPlayersAndANewGrantGivesIt) {
  const OldShard::Player keeper = old_.player(old_.account("keeper", "k", role::kAdmin), "Keeper");
  old_.ref(keeper.id, old_.all_players);
  old_.ref(bram_.id, old_.all_players);
  import();
  EXPECT_THAT(odd_["all_players_holder"], ElementsAre(HasSubstr("'Bram' of account 'bram'")));

  const pb::VaultEvent event;
  journal::Transaction rows(*store_);
  Memory memory(rows);
  Effects effects;
  Step step(event, rows, memory, effects);
  pb::AccountRow account = account_named(rows, "keeper").value();
  for (const std::uint32_t roles : {role::kAdmin | role::kTester, role::kTester}) {
    replace_roles(step, account, roles);
    EXPECT_TRUE(table::kWithoutAllPlayers.has(rows, PlayerId(keeper.id)));
  }
  replace_roles(step, account, role::kAdmin);
  EXPECT_FALSE(table::kWithoutAllPlayers.has(rows, PlayerId(keeper.id)));
}

TEST_F(VaultImport, ANodeLosesOnlyWhatDoesNotFit) {
  const auto blob = [](std::size_t bytes) { return crypto::to_base64(std::string(bytes, 'x')); };
  const Id picture = old_.node(25, {{"Blob_1", blob(4 << 20)}});
  const Id too_large = old_.node(25, {{"Blob_1", blob(6 << 20)}, {"String64_1", "Title"}});
  const Id essay = old_.node(26, {{"Text_1", std::string(20'000, 'x')}});
  const Id tome = old_.node(26, {{"Text_1", std::string(3 << 20, 'x')}, {"Blob_1", blob(5)}});
  const OldShard::Age hood = old_.age("Neighborhood", {{"Text_1", std::string(20'000, 'x')}});
  import();

  const auto node = [&](Id id) { return table::kNodes.get(*store_, NodeId(id)); };
  EXPECT_EQ(node(picture).blob_1().size(), 4U << 20);
  EXPECT_FALSE(node(too_large).has_blob_1());
  EXPECT_EQ(node(too_large).string64_1(), "Title");
  EXPECT_EQ(node(essay).text_1().size(), 20'000U);
  EXPECT_EQ(node(tome).text_1().size(), 16'384U);
  EXPECT_EQ(node(tome).blob_1(), "xxxxx");
  EXPECT_EQ(node(hood.info).text_1().size(), 16'384U);
  EXPECT_THAT(odd_["oversized_node"], SizeIs(1));
  EXPECT_THAT(odd_["oversized_text"], SizeIs(2));
}

TEST_F(VaultImport, AStringWithoutAnEndDoesNotMakeAnAgesValuesUnreadable) {
  const std::string text = "STATEDESC Personal { VERSION 1 VAR STRING32 song[1] }";
  configured_.set_catalog(text);
  const auto catalog = sdl::Catalog::parse(text).or_throw();
  sdl::Record values(*catalog->latest("Personal"));
  values.values.push_back({.count = 1, .data = std::string(32, 'x')});
  const OldShard::Age relto = old_.age("Personal", {}, random_uuid(), sdl::encode(values));
  import();

  const std::string kept = table::kNodes.get(*store_, NodeId(relto.sdl)).blob_1();
  EXPECT_EQ(sdl::get(sdl::decode(kept, *catalog).or_throw(), "song").or_throw(),
            std::string(31, 'x'));
  EXPECT_THAT(odd_["mended_sdl"], SizeIs(1));
}

TEST_F(VaultImport, ALoginListsNoMorePlayersThanAClientCanHold) {
  for (int number = 2; number <= 7; ++number) old_.player(account_, fmt::format("Ada{}", number));
  import();
  ASSERT_THAT(account_named(*store_, "ada")->players(), SizeIs(7));

  pb::VaultEvent event = new_event(1);
  event.mutable_credentials()->set_verdict(pb::VaultEvent::Credentials::PROVEN);
  pb::VaultInput& input = *event.mutable_from_gateway()->mutable_input();
  input.mutable_request()->mutable_login()->set_account_name("ada");
  journal::Transaction rows(*store_);
  Effects effects;
  Memory memory(rows);
  memory.rules = RulesVersion::k2;
  Step step(event, rows, memory, effects);
  pb::auth::LoginReply reply;
  log_in(step, input.request().login(), reply);
  const auto lists = [](const auto& sent) { return sent.output.reply().has_player_info(); };
  EXPECT_EQ(std::ranges::count_if(effects.outputs, lists), 6);
}

TEST_F(VaultImport, ATreeThatIsTooDeepIsNamed) {
  Id last = ada_.journal;
  for (std::size_t depth = 1; depth < kMaxTreeDepth; ++depth) last = old_.child(last, 22);
  old_.ref(bram_.journal, ada_.journal);
  import();
  EXPECT_THAT(odd_["oversized_tree"],
              ElementsAre(fmt::format("player {} has more than 32 levels", bram_.id)));
}

TEST(TreeSizes, AReferenceCountsOnceHoweverManyPathsLeadToIt) {
  VaultGraph graph;
  Id last = 0;
  const auto add = [&](std::uint32_t type, const std::vector<Id>& children) {
    pb::Node node = node_of_type(type);
    node.set_id(++last);
    graph.add(node);
    for (const Id child : children) graph.add(dirtsand::Ref{0, last, child});
    return last;
  };
  std::vector<Id> notes(kMaxTreeRefs - 3);
  for (Id& note : notes) note = add(node_type::kNote, {});
  const Id full = add(node_type::kFolder, notes);
  const Id again = add(node_type::kFolder, {full});
  add(node_type::kPlayer, {full, again});
  const Id large = add(node_type::kAge, {full, again, notes[0]});
  std::vector<Id> forks = {notes[0], notes[1]};
  for (int level = 0; level < 20; ++level) {
    forks = {add(node_type::kFolder, forks), add(node_type::kFolder, forks)};
  }
  const Id tangled = add(node_type::kPlayer, forks);
  graph.connect([](auto&) {});

  std::vector<std::string> details;
  report_oversized_trees(graph, [&](const auto& oddity) { details.push_back(oddity.detail); });
  EXPECT_THAT(details, ElementsAre(fmt::format("age {} has more than 50000 references", large),
                                   fmt::format("player {} has more than 1000000 paths", tangled)));
}

// Whether `to` can be reached by the references that `counts` accepts.
bool reaches(VaultGraph& graph, Id from, Id to,
             const std::function<bool(const VaultGraph::Ref&)>& counts) {
  std::set<Id> seen = {from};
  for (std::size_t known = 0; std::exchange(known, seen.size()) != seen.size();) {
    for (const VaultGraph::Ref& ref : graph.refs()) {
      if (counts(ref) && seen.contains(ref.parent)) seen.insert(ref.child);
    }
  }
  return seen.contains(to);
}

TEST(Cycles, NoneRemainsAndOnlyTheNewestReferenceOfOneIsDropped) {
  for (unsigned seed = 0; seed < 200; ++seed) {
    std::mt19937 random(seed);
    const auto any = [&] { return static_cast<Id>(1 + random() % 12); };
    VaultGraph graph;
    pb::Node node;
    for (Id id = 1; id <= 12; ++id) {
      node.set_id(id);
      graph.add(node);
    }
    for (Id row = 0; row < seed % 40; ++row) graph.add(dirtsand::Ref{row, any(), any()});
    graph.connect([](auto&) {});
    graph.break_cycles([](auto&) {});
    for (const VaultGraph::Ref& ref : graph.refs()) {
      const auto counts = [&](const VaultGraph::Ref& other) {
        return ref.dropped ? other.row < ref.row : !other.dropped;
      };
      ASSERT_EQ(reaches(graph, ref.child, ref.parent, counts), ref.dropped) << "seed " << seed;
    }
  }
}

}  // namespace
}  // namespace lattice::migrate
