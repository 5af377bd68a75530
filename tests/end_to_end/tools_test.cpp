// What the commands refuse, and that they then leave everything as it was.

#include <nlohmann/json.hpp>

#include <fstream>

#include "end_to_end/play.h"
#include "end_to_end/shard.h"
#include "runtime/settings/secrets.h"
#include "store/journal/rocks_store.h"

namespace lattice::testing {
namespace {

namespace fs = std::filesystem;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

// Every path below `folder`, with the bytes of each file.
std::map<fs::path, std::string> contents_of(const fs::path& folder) {
  std::map<fs::path, std::string> contents;
  for (const auto& entry : fs::recursive_directory_iterator(folder)) {
    contents[entry.path()] = entry.is_regular_file() ? read_file(entry.path()).or_throw() : "";
  }
  return contents;
}

// Lets a player visit the sample age, and returns that instance's UUID.
std::string visit_courtyard(Shard& shard) {
  client::Explorer ada = shard.newcomer("Ada");
  const client::AgeInstance age = ada.auth().init_age("Courtyard");
  ada.link(age);
  set_in_age(ada, "bellRings", "1");
  return age.uuid.text();
}

TEST(Tools, OnlyACommandThatAddsToANewShardMakesAStore) {
  Shard shard;
  const auto before = contents_of(shard.data());
  for (const Words& words : std::vector<Words>{{"status"},
                                               {"replay", "all", "--verify"},
                                               {"log", "vault"},
                                               {"account", "list"},
                                               {"account", "ban", "Ada"},
                                               {"worker", "list"},
                                               {"welcome"},
                                               {"backup", shard.data() / "backup"}}) {
    EXPECT_THAT(shard.run(words), FailsWith("holds no shard's stores")) << words[0];
  }
  EXPECT_TRUE(contents_of(shard.data()) == before);
  EXPECT_THAT(shard.run({"account", "add", " Ada"}, kPassword), FailsWith("cannot log in"));
  EXPECT_FALSE(fs::exists(shard.store("vault")));
  EXPECT_THAT(shard.run({"status"}), FailsWith("holds no shard's stores"));
  shard.must({"account", "add", "Ada"}, kPassword);
  EXPECT_THAT(shard.list("account", {"name"}), ElementsAre("Ada"));
}

TEST(Tools, ReadingAStoppedShardWritesNothingAndSoNeedsNoFreeSpace) {
  Shard shard;
  Program& up = shard.up();
  const std::string id = visit_courtyard(shard);
  stop(up);
  const auto before = contents_of(shard.data() / "stores");
  shard.must({"backup", shard.scratch().path() / "backup"});
  shard.must({"replay", "all", "--verify"});
  shard.must({"status"});
  EXPECT_THAT(shard.must({"sdl", "get", id}), HasSubstr("bellRings"));
  EXPECT_TRUE(contents_of(shard.data() / "stores") == before);
}

TEST(Tools, ANumberThatIsAnothersNameIsRefused) {
  Shard shard;
  shard.up();
  const std::string ada = std::to_string(shard.newcomer("Ada").id().value());
  const std::string bram = std::to_string(shard.newcomer("Bram").id().value());
  shard.must({"player", "rename", "Bram", ada});
  for (const Words& words : std::vector<Words>{{"player", "rename", ada, "Mixup"},
                                               {"player", "kick", ada},
                                               {"log", "vault", "--player", ada}}) {
    EXPECT_THAT(shard.run(words), FailsWith("ki:" + ada + " for Ada, or ki:" + bram));
  }
  EXPECT_THAT(shard.must({"log", "vault", "--player", "ki:" + ada}), HasSubstr("Ada"));
  shard.must({"player", "rename", "ki:" + ada, "Adele"});
  EXPECT_THAT(shard.list("player", {"name"}), ElementsAre(ada, "Adele"));
  EXPECT_THAT(shard.run({"player", "kick", "Adel"}), FailsWith("did you mean Adele?"));
}

TEST(Tools, AFutureTimeIsRefusedAndASlipGetsASuggestion) {
  Shard shard;
  shard.up();
  const std::string id = visit_courtyard(shard);
  const std::string later = "9000-01-01";
  const std::vector<std::pair<Words, std::string>> refusals = {
      {{"age", "rollback", id, "--yes", "--at", later}, "in the future"},
      {{"replay", id, "--at", later}, "in the future"},
      {{"replay", id, "--sent", "--at", later}, "in the future"},
      {{"replay", "vault", "--since", later}, "in the future"},
      {{"log", "vault", "--since", later}, "in the future"},
      {{"log", id, "--variable", "belRings"}, "mean bellRings?"},
      {{"log", id, "--class", "plNotfyMsg"}, "mean plNotifyMsg?"},
      {{"log", "vault", "--variable", "gateOpne"}, "mean gateOpen?"},
      {{"log", "vault", "--class", "save_nod"}, "mean save_node?"},
      {{"log", "Cortyard"}, "mean Courtyard?"},
      {{"sdl", "set", id, "gateOpn=true"}, "mean gateOpen?"},
      {{"sdl", "set", "Cortyard", "gateOpen=true"}, "mean Courtyard?"}};
  for (const auto& [words, text] : refusals) EXPECT_THAT(shard.run(words), FailsWith(text));
  EXPECT_THAT(shard.must({"log", id, "--until", later}), HasSubstr("bellRings"));
  EXPECT_EQ(shard.must({"log", id, "--variable", "GATEOPEN", "--class", "plNotifyMsg"}), "");

  const std::vector<std::pair<Words, std::string>> slips = {
      {{"stauts"}, "mean status?"},
      {{"acount", "list"}, "mean account?"},
      {{"account", "ad", "bob"}, "mean add?"},
      {{"worker", "lsit"}, "mean list?"},
      {{"logins", "shut"}, "it has restrict, open"},
      {{"age", "list", "--jsno"}, "mean --json?"}};
  for (const auto& [words, text] : slips) {
    EXPECT_THAT(shard.run(words), ::testing::FieldsAre(2, "", HasSubstr(text)));
  }
}

TEST(Tools, ARestoreTakesOnlyAWholeBackup) {
  Shard shard;
  Program& up = shard.up();
  visit_courtyard(shard);
  const fs::path whole = shard.scratch().path() / "whole";
  const fs::path copy = shard.scratch().path() / "copy";
  shard.must({"backup", whole});
  shard.must({"account", "add", "Bram"}, kPassword);
  stop(up);
  const auto before = contents_of(shard.data());
  const std::string list = read_file(whole / "backup.txt").or_throw();
  const auto write_list = [&](const std::string& text) {
    std::ofstream(copy / "backup.txt") << text;
  };
  const std::vector<std::function<void()>> mishaps = {
      [&] { write_list("# Only the heading\n"); },
      [&] { write_list(list.substr(0, list.find("worker-0"))); },
      [&] { write_list(list.substr(0, list.find("worker-0") + 8)); },
      [&] { write_list(list.substr(0, list.size() - 2)); },
      [&] { fs::remove_all(copy / "worker-0"); },
      [&] { fs::remove(copy / "worker-0/CURRENT"); },
      [&] {
        write_list("vault\n");
        fs::remove_all(copy / "worker-0");
      },
      [&] {
        const auto store = journal::open_store(copy / "worker-0", {"worker", 2});
        store->write({{"another", "row"}});
        store->sync();
      }};
  for (const auto& mishap : mishaps) {
    fs::remove_all(copy);
    fs::copy(whole, copy, fs::copy_options::recursive);
    mishap();
    EXPECT_THAT(shard.run({"restore", copy}), FailsWith("is not whole"));
    EXPECT_THAT(shard.run({"restore", copy, "--store", "vault"}), FailsWith("is not whole"));
  }
  EXPECT_TRUE(contents_of(shard.data()) == before);

  EXPECT_THAT(shard.must({"restore", whole}), HasSubstr("replaced-"));
  EXPECT_THAT(shard.list("account", {"name"}), ElementsAre("Ada"));
  EXPECT_EQ(fs::status(shard.data() / "stores").permissions(), fs::perms::owner_all);
}

TEST(Tools, TheApiRefusesARequestWithoutAFieldThatItDescribesAsRequired) {
  Shard shard;
  shard.up();
  const std::string token = settings::read_secrets(shard.data() / "keys.toml").admin_token;
  const auto send = [&](const char* method, const std::string& path, const std::string& body) {
    return http::send(shard.url(), {method, path, {}, {{"authorization", "Bearer " + token}}, body})
        .or_throw();
  };
  const auto paths = nlohmann::json::parse(send("GET", "/api/v1/openapi.json", "").body)["paths"];
  const auto required = "/post/requestBody/content/application~1json/schema/required"_json_pointer;
  EXPECT_EQ(paths.at("/api/v1/logins").at(required), nlohmann::json::array({"restricted"}));
  for (const auto& [path, operations] : paths.items()) {
    if (!operations.contains(required)) continue;
    EXPECT_THAT(send("POST", path, "{}").body, HasSubstr("missing")) << path;
  }
  EXPECT_EQ(send("POST", "/api/v1/workers/state", R"({"name": "worker-0"})").status, 400);
  EXPECT_EQ(send("POST", "/api/v1/logins", R"({"restricted": false})").status, 200);
}

TEST(Tools, APromotionReachesThePlayersAge) {
  Shard shard;
  shard.up();
  client::Explorer ada = shard.newcomer("Ada");
  const client::AgeInstance age = ada.auth().init_age("Courtyard");
  ada.link(age);
  shard.must({"account", "roles", "Ada", "--admin"});
  await("the promotion", [&] {
    const auto state = nlohmann::json::parse(shard.must({"replay", age.uuid.text(), "--json"}));
    return state.at("members").at(0).at("admin") == true;
  });
}

TEST(Tools, AGatewayThatStopsCleanlyIsNotListedAsDown) {
  Shard shard;
  shard.start({"vault"});
  Program& gateway = shard.start({"gateway", "--name", "brief"});
  const auto is_listed = [&] {
    const std::string status = shard.must({"status"});
    EXPECT_EQ(occurrences(status, " NO"), 0U);
    return occurrences(status, "brief") > 0;
  };
  await("the gateway's report", is_listed);
  stop(gateway);
  await("the gateway's removal", [&] { return !is_listed(); });
}

TEST(Tools, AMistypedClassInTheSettingsGetsASuggestion) {
  EXPECT_THAT(Shard().run({"worker", "--set", "ages.allowed_classes=plWrapMsg"}),
              FailsWith("did you mean plWarpMsg?"));
}

TEST(Tools, Latin1InASettingIsConvertedAndAByteOrderMarkIsNamed) {
  Shard shard;
  shard.up({"--set",
            "vault.neighborhood_name=S\xFC"
            "d"});
  shard.newcomer("Ada");
  EXPECT_THAT(shard.must({"age", "list", "--all"}), HasSubstr("Süd"));

  const fs::path ini = shard.scratch().path() / "server.ini";
  write_file(ini, "\xEF\xBB\xBF" + read_file(shard.data() / "server.ini").or_throw()).or_throw();
  EXPECT_THAT(shard.run({"bots", "--server-ini", ini}), FailsWith("byte-order mark"));
}

}  // namespace
}  // namespace lattice::testing
