// A DIRTSAND shard moves in, and its players play on.

#include <nlohmann/json.hpp>
#include <sys/stat.h>

#include <csignal>
#include <fstream>

#include "base/random.h"
#include "end_to_end/play.h"
#include "end_to_end/shard.h"
#include "runtime/settings/secrets.h"
#include "runtime/settings/settings.h"
#include "services/migrate/dirtsand/old_shard.h"
#include "store/journal/rocks_store.h"
#include "uru/content/content.h"
#include "uru/sdl/merge.h"
#include "uru/sdl/text.h"

namespace lattice::testing {
namespace {

namespace fs = std::filesystem;
using nlohmann::json;
using ::testing::AllOf;
using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::StartsWith;
using ::testing::ThrowsMessage;
using ::testing::UnorderedElementsAre;

const auto kForbidden = ThrowsMessage<Failure>(HasSubstr("NET_VAULT_NODE_ACCESS_VIOLATION"));

fs::path sample() { return source_dir() / "deploy/sample"; }

// With values that were set at that time.
std::string blob(const std::string& descriptor, const std::map<std::string, std::string>& values,
                 std::uint32_t seconds = 100) {
  static const content::Content kSample = content::load_content(sample());
  sdl::Record change(*kSample.catalog->latest(descriptor));
  sdl::Record stamped = change;
  for (const auto& [name, value] : values) sdl::set(change, name, value).or_throw();
  sdl::merge(stamped, change, {seconds}).or_throw();
  return sdl::encode(stamped);
}

Words kinds_in(const std::string& report) {
  return rows_of(json::parse(report).at("oddities").dump(), {"kind"});
}

Words files_in(const fs::path& folder) {
  Words names;
  for (const fs::path& path : fs::directory_iterator(folder)) names.push_back(path.filename());
  return names;
}

std::vector<pb::auth::PublicAge> public_ages(client::Explorer& asker, const std::string& age) {
  pb::auth::Request request;
  request.mutable_public_ages()->set_file_name(age);
  const auto ages = asker.auth().require(request).public_ages().ages();
  return {ages.begin(), ages.end()};
}

pb::auth::Score score_of(client::Explorer& asker, std::uint32_t owner, const std::string& game) {
  pb::auth::Request request;
  request.mutable_scores()->set_owner(owner);
  request.mutable_scores()->set_game(game);
  return asker.auth().require(request).scores().scores().at(0);
}

class Import : public ::testing::Test {
 protected:
  fs::path dump() { return shard_.scratch().write("dump.sql", old_.dump()); }
  std::string import() {
    return shard_.must({"import", "dirtsand", dump(), "--content", sample(), "--json"});
  }
  client::AgeInstance yard() const { return {"Courtyard", yard_.id}; }

  Shard shard_;
  OldShard old_;
  const OldShard::Player ada_ = old_.player(old_.account("ada", kPassword), "Ada");
  const OldShard::Player bram_ = old_.player(old_.account("Bram@example.org", kPassword), "Bram");
  const OldShard::Age yard_ = old_.age("Courtyard", {}, random_uuid(),
                                       blob("Courtyard", {{"bellRings", "3"}, {"notice", "Old"}}));
};

// Only an import can bring such a name, since new ones must be printable.
TEST_F(Import, ANameWithHtmlAndTerminalEscapesShowsAsText) {
  const std::string name = "<b>Eve\x1b[31m\u009b\u202e";
  const std::string id = std::to_string(old_.player(old_.account("eve", kPassword), name).id);
  std::string shown = import();
  Program& up = shard_.up();
  client::Explorer eve = shard_.returning("eve");
  eve.link(yard());
  set_in_age(eve, "notice", "\x1b]0;owned\a");
  // Refused, which puts the name into the shard's own log.
  eve.game().post(client::load_avatar(PlayerId(ada_.id)));
  eve.settle();
  for (Words words : std::initializer_list<Words>{{"player", "online"},
                                                  {"player", "list"},
                                                  {"log", yard_.id.text(), "--sent"},
                                                  {"log", "vault"},
                                                  {"replay", yard_.id.text()},
                                                  {"replay", yard_.id.text(), "--from", "1"},
                                                  {"replay", "vault"},
                                                  {"vault", "show", id}}) {
    const std::string text = shard_.must(words);
    words.emplace_back("--json");
    const std::string as_json = shard_.must(words);
    EXPECT_THAT(text, HasSubstr("<b>Eve")) << words.front();
    EXPECT_THAT(as_json, HasSubstr(R"(<b>Eve\u001b[31m\u009b\u202e)")) << words.front();
    shown += text + as_json;
  }
  shown += shard_.must({"sdl", "get", yard_.id.text()});
  shown += shard_.must({"age", "reset", yard_.id.text(), "--yes"});
  shown += shard_.must({"player", "kick", id});
  stop(up);
  EXPECT_THAT(up.err(), HasSubstr("<b>Eve"));
  for (const char* raw : {"\x1b", "\a", "\u009b", "\u202e"}) {
    EXPECT_THAT(shown + up.err(), Not(HasSubstr(raw)));
  }
}

TEST_F(Import, PlayersGoOnAsIfTheyHadAlwaysBeenHere) {
  old_.account("outlaw", kPassword, 0x10000);
  old_.own(ada_, yard_);
  const NodeId diary(old_.child(ada_.journal, 26));
  const OldShard::Age garden = old_.age("Garden", {{"Uuid_2", old_.hood.id.text()}});
  old_.ref(old_.child(old_.hood.children, 28), garden.info);
  const std::string invitation = "Courtyard|||a|b|" + yard_.id.text() + "|0|0";
  old_.ref(bram_.inbox, old_.node(26, {{"Int32_1", "4"}, {"Text_1", invitation}}), ada_.id);
  old_.row("auth.\"Scores\"", fmt::format("{}\t2\tHeek\t-4", ada_.info));
  old_.row("auth.\"Scores\"", fmt::format("{}\t2\tHeek\t9", bram_.info));
  import();
  shard_.up();
  EXPECT_EQ(shard_.try_login("ada", "wrong"), pb::NET_AUTHENTICATION_FAILED);
  EXPECT_EQ(shard_.try_login("outlaw"), pb::NET_ACCOUNT_BANNED);
  client::Explorer ada = shard_.returning("ADA");
  client::Explorer bram = shard_.returning("bram@example.org");
  ASSERT_EQ(ada.id().value(), ada_.id);

  ada.auth().save_node(diary, note("Dear diary"));
  EXPECT_THAT([&] { bram.auth().save_node(diary, note("Forged")); }, kForbidden);
  EXPECT_THAT([&] { ada.auth().remove_ref(NodeId(ada_.id), NodeId(ada_.inbox)); }, kForbidden);
  EXPECT_THAT([&] { bram.auth().add_ref(NodeId(yard_.owners), NodeId(bram_.info)); }, kForbidden);
  bram.auth().add_ref(NodeId(yard_.visitors), NodeId(bram_.info));
  ada.auth().add_ref(NodeId(ada_.buddies), info_node(ada, bram.id()));
  pb::auth::Request request;
  request.mutable_send_node()->set_node_id(diary.value());
  request.mutable_send_node()->set_player(bram_.id);
  ada.auth().send(request);
  ada.auth().fetch_node(diary);
  EXPECT_EQ(bram.fetch_vault().nodes.at(diary).text_1(), "Dear diary");
  EXPECT_EQ(bram.auth().init_age("Garden", Uuid(), old_.hood.id).info_node.value(), garden.info);
  bram.auth().save_node(NodeId(old_.hood.info), note("Our hood"));

  request.mutable_add_points()->set_score_id(score_of(ada, ada_.info, "Heek").id());
  request.mutable_add_points()->set_points(20);
  ada.auth().require(request);
  request.mutable_high_scores()->set_game("Heek");
  request.mutable_high_scores()->set_max_scores(9);
  const auto points = [](int value) {
    return ::testing::Property(&pb::auth::Score::points, value);
  };
  EXPECT_THAT(ada.auth().require(request).high_scores().scores(),
              ElementsAre(points(16), points(9)));

  client::Explorer cleo = shard_.newcomer("Cleo");
  EXPECT_GT(cleo.id().value(), OldShard::kLastNode);
  EXPECT_TRUE(cleo.fetch_vault().nodes.contains(NodeId(old_.city.info)));
  EXPECT_THAT([&] { cleo.create_player("ada"); }, ThrowsMessage<Failure>(HasSubstr("EXISTS")));
  EXPECT_EQ(public_ages(cleo, "city").size(), 1);
  ASSERT_EQ(public_ages(cleo, "Neighborhood").size(), 1);
  EXPECT_EQ(public_ages(cleo, "Neighborhood")[0].owners(), 3);

  request.mutable_delete_player()->set_player(ada_.id);
  ada.auth().require(request);
  EXPECT_EQ(public_ages(cleo, "Neighborhood")[0].owners(), 2);
  EXPECT_THROW(cleo.auth().fetch_node(NodeId(ada_.journal)), Failure);
  EXPECT_EQ(bram.auth().fetch_node(diary).text_1(), "Dear diary");
  cleo.create_player("ada");
}

TEST_F(Import, AnAgeLooksAsItDidAndKeepsItsChanges) {
  old_.own(ada_, yard_);
  old_.row("vault.\"GlobalStates\"",
           "Courtyard\t" + crypto::to_base64(blob("Courtyard", {{"notice", "Newer"}}, 200)));
  plasma::Uoid statue = crate();
  statue.name = "Statue";
  const std::string unreadable = blob("crate", {{"position", "7,7,7"}}) + "?";
  old_.state(yard_.server, wire::encode(crate()), blob("crate", {{"position", "9,9,9"}}));
  old_.state(yard_.server, wire::encode(crate()), blob("crate", {{"position", "1,2,3"}}));
  old_.state(yard_.server, wire::encode(statue), unreadable);
  old_.state(999, wire::encode(crate()), unreadable);
  EXPECT_THAT(kinds_in(import()),
              UnorderedElementsAre("all_players", "overridden_sdl", "unreadable_sdl",
                                   "unused_state", "unused_state"));
  EXPECT_THAT(*read_file(shard_.data() / "import-report.jsonl"),
              HasSubstr(crypto::to_base64(unreadable)));
  bool kept = false;
  journal::open_read_only(shard_.store("worker-0"))->scan("i/", [&](auto, std::string_view value) {
    return !(kept = value.find(unreadable) != std::string::npos);
  });
  EXPECT_TRUE(kept);

  Program& up = shard_.up({"--workers", "3"});
  client::Explorer ada = shard_.returning("ada");
  pb::Node save;
  save.set_blob_1(blob("Courtyard", {{"gateOpen", "true"}}));
  ada.auth().save_node(NodeId(yard_.sdl), save);
  const client::Arrival first = ada.link(yard());
  EXPECT_EQ(seen(first, crate(), "position"), "1,2,3");
  EXPECT_EQ(seen(first, statue, "position"), "none");
  EXPECT_EQ(seen(first, courtyard(), "bellRings"), "3");
  EXPECT_EQ(seen(first, courtyard(), "gateOpen"), "true");
  EXPECT_EQ(seen(first, courtyard(), "notice"), "Newer");
  move_crate(ada, "4,5,6");
  shard_.must({"worker", "drain", "worker-0"});
  stop(up);
  shard_.up();
  EXPECT_EQ(seen(shard_.returning("ada").link(yard()), crate(), "position"), "4,5,6");
}

TEST_F(Import, ChangesInAnImportedInstanceReachItsSdlNode) {
  old_.state(yard_.server, wire::encode(crate()), blob("crate", {{"position", "1,2,3"}}));
  EXPECT_THAT(shard_.must({"import", "dirtsand", "-"}, old_.dump()),
              HasSubstr("carried over unread"));
  shard_.up();
  client::Explorer ada = shard_.returning("ada");
  EXPECT_EQ(seen(ada.link(yard()), crate(), "position"), "1,2,3");
  set_in_age(ada, "notice", "Changed");
  await("the report", [&] {
    return ada.auth().fetch_node(NodeId(yard_.sdl)).blob_1().find("Changed") != std::string::npos;
  });
}

TEST_F(Import, ASettingThatIsWrittenOutStaysThoughItIsOurDefault) {
  const fs::path file = shard_.data() / "lattice.toml";
  write_file(file, "[Games]\nmarker = true\n[vault]\nneighborhood_name = 'Hood'\n").or_throw();
  import();
  const settings::Settings written = settings::load(file, {});
  EXPECT_TRUE(written.games.marker);
  EXPECT_EQ(written.vault.neighborhood_name, "Hood");
  EXPECT_EQ(written.vault.neighborhood_owner_name, "DS");
}

TEST_F(Import, TheIniKeepsPlayersFilesValid) {
  const fs::path keys = shard_.scratch().path() / "old keys.toml";
  fs::rename(shard_.data() / "keys.toml", keys);
  const settings::Secrets old = settings::read_secrets(keys);
  std::string ini = "Sdl.Path = " + (sample() / "SDL").string() +
                    "\nAge.Path = ages\nWelcome.Msg = Back again\nStatus.Enabled = false\n";
  for (const auto& [name, pair] :
       {std::pair{"Auth", old.auth}, {"Game", old.game}, {"Gate", old.gatekeeper}}) {
    ini += fmt::format("Key.{0}.N = {1}\nKey.{0}.K = {2}\n", name,
                       crypto::to_base64(pair.public_key.n), crypto::to_base64(pair.k));
  }
  shard_.scratch().write("old/ages/Courtyard.age", *read_file(sample() / "dat/Courtyard.age"));
  shard_.scratch().write("old/static_ages.ini", "[auto]\nFilename = Courtyard\nInstance = Ours\n");
  shard_.must({"import", "dirtsand", dump(), "--ini",
               shard_.scratch().write("old/dirtsand.ini", ini), "--neighborhood-size", "2"});
  fs::remove_all(shard_.scratch().path() / "old");
  EXPECT_FALSE(settings::load(shard_.data() / "lattice.toml", {}).games.marker);

  shard_.up();
  EXPECT_EQ(shard_.ini().auth_key, old.auth.public_key);
  EXPECT_EQ(shard_.ini().game_key, old.game.public_key);
  EXPECT_EQ(shard_.ini().gate_key, old.gatekeeper.public_key);
  EXPECT_EQ(get(shard_.url(), "/welcome").body, "Back again");
  client::Explorer cleo = shard_.newcomer("Cleo");
  EXPECT_EQ(seen(cleo.link(yard()), courtyard(), "bellRings"), "3");
  EXPECT_EQ(public_ages(cleo, "Courtyard").at(0).instance_name(), "Ours");
  EXPECT_EQ(public_ages(cleo, "Kveer").size(), 0);
  const pb::auth::PublicAge newest = public_ages(cleo, "Neighborhood").at(0);
  EXPECT_EQ(newest.user_name(), "DS");
  EXPECT_EQ(newest.sequence_number(), 8);
}

TEST_F(Import, IsAllOrNothing) {
  const std::string whole = old_.dump();
  const fs::path cut = shard_.scratch().write("cut.sql", whole.substr(0, whole.size() - 200));
  EXPECT_THAT(shard_.run({"import", "dirtsand", cut}), FailsWith("cut short"));
  EXPECT_THAT(
      shard_.must({"import", "dirtsand", dump(), "--dry-run"}),
      AllOf(HasSubstr("dry run"), StartsWith("               READ  IMPORTED\naccounts       2 ")));
  const fs::path fresh = shard_.scratch().path() / "new/shard";
  const Words limited = {"/bin/sh",
                         "-c",
                         "ulimit -f 16; exec \"$@\"",
                         "sh",
                         LATTICE_PROGRAM,
                         "import",
                         "dirtsand",
                         dump(),
                         "--data",
                         fresh};
  EXPECT_THAT(Program(limited).finish(), FailsWith("cannot write"));
  EXPECT_FALSE(fs::exists(fresh.parent_path()));

  const fs::path pipe = shard_.scratch().path() / "pipe";
  ASSERT_EQ(mkfifo(pipe.c_str(), 0600), 0);
  for (const int number : {SIGTERM, SIGKILL}) {
    EXPECT_THAT(files_in(shard_.data()), ElementsAre("keys.toml"));
    std::fstream never_ends(pipe);
    Program& running = shard_.launch({"import", "dirtsand", pipe});
    running.await_output("reading the dump");
    running.signal(number);
    never_ends << "--" << std::endl;
    const Outcome outcome = running.finish();
    EXPECT_NE(outcome.status, 0);
    if (number == SIGTERM) {
      EXPECT_THAT(outcome, FailsWith("lattice: interrupted, so nothing"));
    }
  }
  EXPECT_THAT(shard_.run({"up"}), FailsWith("has not finished"));

  EXPECT_EQ(json::parse(import()).at("counts").at("players"), json({{"read", 2}, {"imported", 2}}));
  EXPECT_THAT(files_in(shard_.data()), Not(Contains("importing")));
  EXPECT_THAT(shard_.run({"import", "dirtsand", dump()}), FailsWith("already holds a shard"));
  std::string stored;
  journal::open_read_only(shard_.store("vault"))->scan("", [&](auto, std::string_view value) {
    stored += value;
    return true;
  });
  EXPECT_NE(stored.find("Bram@example.org"), std::string::npos);
  for (const std::string& hash : {crypto::sha1(kPassword), crypto::sha1_password_hash(kPassword),
                                  crypto::sha0_password_hash("Bram@example.org", kPassword)}) {
    EXPECT_EQ(stored.find(hash), std::string::npos);
    EXPECT_EQ(stored.find(to_hex(hash)), std::string::npos);
  }
}

TEST(ReferenceImport, TheSampleHoldsWhatIsExpected) {
  const fs::path folder = reference_dir() / "dirtsand-sample";
  const json expected = json::parse(read_file(folder / "expected.json").or_throw());
  const fs::path game = reference_dir() / "content";
  Shard shard;
  EXPECT_THAT(kinds_in(shard.must(
                  {"import", "dirtsand", folder / "dump.sql", "--content", game, "--json"})),
              UnorderedElementsAre("all_players", "deleted_player"));
  shard.up({"--workers", "2"});

  std::optional<client::Explorer> explorer;
  for (const json& player : expected.at("players")) {
    explorer.emplace(shard.ini(), player.at("account"), expected.at("password"), kPatiently);
    ASSERT_EQ(explorer->login().players.size(), 1);
    EXPECT_EQ(explorer->login().players[0].name(), player.at("name").get<std::string>());
    const auto id = player.at("id").get<std::uint32_t>();
    EXPECT_EQ(explorer->login().players[0].player(), id);
    explorer->select_player(PlayerId(id));
    std::multiset<std::array<std::uint32_t, 3>> refs;
    for (const pb::auth::Ref& ref : explorer->fetch_vault().refs) {
      refs.insert({ref.parent(), ref.child(), ref.owner()});
    }
    EXPECT_EQ(json(refs), player.at("refs"));
  }

  const json& mail = expected.at("note");
  const pb::Node node = explorer->auth().fetch_node(NodeId(mail.at("node").get<std::uint32_t>()));
  EXPECT_EQ(node.string64_1(), mail.at("title").get<std::string>());
  EXPECT_EQ(node.text_1(), mail.at("text").get<std::string>());
  const json& score = expected.at("score");
  EXPECT_EQ(score_of(*explorer, score.at("owner"), score.at("game")).points(),
            score.at("points").get<int>());

  const json& cleft = expected.at("cleft");
  const client::Arrival arrival =
      explorer->link({"Cleft", Uuid::parse(cleft.at("instance").get<std::string>()).value()});
  const content::Content content = content::load_content(game);
  const auto values_of = [&](std::string_view object) {
    if (arrival.state(object) == nullptr) throw Failure("no state came");
    const std::string state = plasma::unpack(arrival.state(object)->payload).or_throw();
    return sdl::decode(state, *content.catalog).or_throw();
  };
  const auto value = [&](std::string_view object, const std::string& name) {
    return json::parse("[" + sdl::get(values_of(object), name).or_throw() + "]");
  };
  EXPECT_EQ(value("Cone", "position"), cleft.at("cone_position"));
  EXPECT_EQ(value("AgeSDLHook", "clftImagerPanelN").at(0), cleft.at("clftImagerPanelN"));
  for (const auto& [name, wanted] : cleft.at("shard_wide").items()) {
    EXPECT_EQ(value("AgeSDLHook", name).at(0), wanted != 0);
    EXPECT_THAT(rows_of(shard.must({"sdl", "get", "Cleft", "--json"}), {"name"}), Contains(name));
  }
}

}  // namespace
}  // namespace lattice::testing
