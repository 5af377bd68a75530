// Running a shard from a terminal, and through the admin API.

#include <nlohmann/json.hpp>

#include "base/random.h"
#include "end_to_end/play.h"
#include "end_to_end/shard.h"
#include "runtime/settings/secrets.h"
#include "uru/sdl/paths.h"
#include "uru/sdl/text.h"

namespace lattice::testing {
namespace {

namespace fs = std::filesystem;
using nlohmann::json;
using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;

http::Response call(const Shard& shard, http::Request request) {
  request.headers["authorization"] =
      "Bearer " + settings::read_secrets(shard.data() / "keys.toml").admin_token;
  return http::send(shard.url(), request).or_throw();
}

TEST(Administration, PlayersAreListedAddressedRenamedKickedAndBanned) {
  Shard shard;
  const Port status_port;
  Program& up = shard.up({"--gateways", "2", "--set", "http.status_port=" + status_port.text()});
  client::Explorer ada = shard.newcomer("Ada");
  client::Explorer bram = shard.newcomer("Bram");
  ada.link(ada.auth().init_age("Courtyard"));
  EXPECT_THAT(rows_of(shard.must({"player", "online", "--json"}), {"name", "age", "address"}),
              ElementsAre("Ada Courtyard 127.0.0.1", "Bram  127.0.0.1"));
  EXPECT_THAT(rows_of(shard.must({"account", "list", "BR", "--json"}), {"name", "players"}),
              ElementsAre("Bram [" + std::to_string(bram.id().value()) + "]"));

  EXPECT_EQ(shard.must({"announce", "[Back, soon\x1b[2J]"}), "sent to 1 players\n");
  const plasma::KiMessage heard = ada.expect_chat();
  EXPECT_EQ(heard.player_name + ": " + heard.text, "Shard: [Back, soon\x1b[2J]");
  EXPECT_TRUE(heard.flags & plasma::KiMessage::kAdmin);
  EXPECT_THAT(shard.run({"announce", std::string(2000, 'a')}), FailsWith("1024"));

  EXPECT_EQ(shard.must({"welcome", "Kenen gor"}), "Kenen gor\n");
  EXPECT_EQ(get(shard.url(), "/welcome").body, "Kenen gor");
  await("the gateway's welcome",
        [&] { return get(status_port.url("http"), "/welcome").body == "Kenen gor"; });
  EXPECT_THAT(shard.run({"welcome", std::string(256, 'a')}), FailsWith("255"));

  EXPECT_THAT(shard.run({"player", "rename", "Bram", "ada"}), FailsWith("already"));
  EXPECT_THAT(shard.run({"player", "rename", "Bram", "Bram\x1b[31m\u202e"}),
              FailsWith("cannot name"));
  shard.must({"player", "rename", "bram", "<b>Gehn</b>"});
  EXPECT_EQ(ada.auth().fetch_node(info_node(ada, bram.id())).istring64_1(), "<b>Gehn</b>");
  shard.must({"player", "kick", std::to_string(bram.id().value())});
  EXPECT_FALSE(is_online(ada, bram.id()));
  EXPECT_THAT(shard.run({"player", "kick", "<b>Gehn</b>"}), FailsWith("not online"));
  EXPECT_THAT(shard.run({"player", "kick", "Nobody"}), FailsWith("no player"));
  shard.must({"account", "ban", "Bram"});
  EXPECT_EQ(shard.try_login("Bram"), pb::NET_ACCOUNT_BANNED);
  shard.must({"account", "unban", "Bram"});
  EXPECT_EQ(shard.try_login("Bram"), pb::NET_SUCCESS);

  await("all services' reports", [&] {
    return json::parse(shard.must({"status", "--json"})).at("services").size() == 4;
  });
  EXPECT_THAT(shard.must({"status"}),
              AllOf(HasSubstr("1 players online, in 1 instances"), HasSubstr("gateway-1  yes")));

  stop(up);
  EXPECT_THAT(shard.must({"status"}), AllOf(HasSubstr("is stopped"), HasSubstr("Kenen gor")));
  EXPECT_THAT(shard.list("player", {"name", "online"}),
              ElementsAre("<b>Gehn</b> false", "Ada false"));
  EXPECT_THAT(shard.run({"restore", shard.data(), "--url", "http://127.0.0.1:1"}),
              FailsWith("leave out --url"));
  EXPECT_EQ(shard.must({"welcome", "--reset"}), "Shorah, and welcome.\n");
  // Each action that was done is an event, also one that changes no row.
  const std::string log = shard.must({"log", "vault", "--player", "operator"});
  for (const char* kind : {"announce", "rename_player", "kick_player"}) {
    EXPECT_EQ(occurrences(log, kind), 1U) << kind;
  }
  EXPECT_THAT(log,
              AllOf(HasSubstr("set_welcome"), Not(HasSubstr("\x1b")), Not(HasSubstr(kPassword))));
}

TEST(Administration, InstanceValuesLieOverShardWideOnesAndArriveLive) {
  Shard shard;
  shard.up();
  client::Explorer ada = shard.newcomer("Ada");
  for (const client::AgeInstance& age :
       {ada.auth().init_age("Courtyard"), client::AgeInstance{"Courtyard", random_uuid()}}) {
    shard.must({"sdl", "set", "Courtyard", "bellRings=3", "gateOpen=true"});
    ada.link(age);
    EXPECT_THAT(rows_of(shard.must({"sdl", "set", age.uuid.text(), "bellRings=4",
                                    "lanterns=1,0,0,1", "--all", "--json"}),
                        {"name", "type", "value", "source"}),
                ElementsAre("gateOpen BOOL[1] true shard", "bellRings INT[1] 4 instance",
                            "lanterns BOOL[4] true,false,false,true instance",
                            "notice STRING32[1] Welcome default"));
    EXPECT_EQ(next_value(ada, courtyard(), "bellRings"), "4");
    EXPECT_THAT(shard.run({"sdl", "set", age.uuid.text(), "lanterns=1"}), FailsWith("takes 4"));
    shard.must({"sdl", "set", age.uuid.text(), "bellRings"});
    EXPECT_EQ(next_value(ada, courtyard(), "bellRings"), "3");
  }
  EXPECT_THAT(
      rows_of(shard.must({"sdl", "set", "Courtyard", "gateOpen", "--json"}), {"name", "value"}),
      ElementsAre("bellRings 3"));
}

TEST(Api, RefusesOtherSitesAndChangesNothingOnGet) {
  Shard shard;
  shard.up({"--set", "log.format=json"});
  for (const char* name : {"Ada", "Bram", "Cleo"}) shard.must({"account", "add", name}, kPassword);
  const json description = json::parse(call(shard, {.path = "/api/v1/openapi.json"}).body);
  EXPECT_EQ(description, json::parse(read_file(source_dir() / "docs/openapi.json").or_throw()))
      << "Replace docs/openapi.json with the answer to GET /api/v1/openapi.json.";

  const auto newest = [&] {
    return json::parse(call(shard, {.path = "/api/v1/vault/state"}).body).at("newest");
  };
  const json before = newest();
  for (const auto& [path, operations] : description.at("paths").items()) {
    if (!path.starts_with("/api/")) continue;
    for (const char* method : {"GET", "POST"}) {
      EXPECT_EQ(http::send(shard.url(), {method, path}).or_throw().status, 401) << path;
      EXPECT_EQ(call(shard, {method, path, {}, {{"origin", "http://other.example"}}}).status, 403);
      EXPECT_EQ(call(shard, {method, path, {}, {{"sec-fetch-site", "same-site"}}}).status, 403);
    }
    const int status = call(shard, {.path = path}).status;
    if (!operations.contains("get")) {
      EXPECT_EQ(status, 404) << path;
    }
  }
  EXPECT_EQ(newest(), before);
  EXPECT_EQ(call(shard, {"GET", "/api/v1/status", {}, {{"origin", shard.url()}}}).status, 200);

  const json first = json::parse(call(shard, {"GET", "/api/v1/accounts", {{"limit", "2"}}}).body);
  const json rest =
      json::parse(call(shard, {"GET", "/api/v1/accounts", {{"after", first.at("next")}}}).body);
  EXPECT_EQ(first.at("accounts").size(), 2U);
  EXPECT_EQ(rest.at("accounts").size(), 1U);
  EXPECT_EQ(rest.at("next"), "");
  EXPECT_THAT(call(shard, {"GET", "/api/v1/log", {{"from", "-1"}}}).body,
              HasSubstr("from: it must be a whole"));
  EXPECT_THAT(call(shard, {"POST", "/api/v1/welcome", {}, {}, std::string(100'000, '[')}).body,
              HasSubstr("nests"));
}

TEST(Logs, AreJsonOnRequest) {
  Shard shard;
  Program& up = shard.up({"--set", "log.format=json"});
  shard.must({"account", "add", R"(a"b\c)"}, kPassword);
  stop(up);
  Words messages;
  std::istringstream lines(up.err());
  for (std::string line; std::getline(lines, line);) {
    messages.push_back(rows_of("[" + line + "]", {"service", "level", "message"}).at(0));
  }
  EXPECT_THAT(messages, ::testing::Contains(AllOf(HasSubstr(R"(vault info account a"b\)"),
                                                  HasSubstr("is created"))));
}

class Reload : public ::testing::Test {
 protected:
  Reload() {
    fs::copy(source_dir() / "deploy/sample", content_, fs::copy_options::recursive);
    shard_.scratch().write("content/dat/Cellar.age", "SequencePrefix=4101\n");
    shard_.up({"--content", content_, "--workers", "2"});
  }

  static std::string cellar(int version, const std::string& more = "") {
    return "STATEDESC Cellar { VERSION " + std::to_string(version) +
           " VAR INT casks[1] DEFAULT=5 " + more + " }\n";
  }
  void publish(const std::string& text) {
    shard_.scratch().write("content/SDL/Cellar.sdl", text);
    catalog_ = sdl::Catalog::parse(text).or_throw();
  }
  // As "v2 5", or "none".
  std::string shown(const client::Arrival& arrival) const {
    const auto* state = arrival.state("AgeSDLHook");
    if (state == nullptr) return "none";
    const auto record =
        sdl::decode(plasma::unpack(state->payload).or_throw(), *catalog_).or_throw();
    return "v" + std::to_string(record.descriptor->version) + " " + *sdl::get(record, "casks");
  }

  Shard shard_;
  const fs::path content_ = shard_.scratch().path() / "content";
  std::shared_ptr<const sdl::Catalog> catalog_;
};

TEST_F(Reload, NewVersionsComeWithoutARestartAndPlayersKeepTheirs) {
  client::Explorer ada = shard_.newcomer("Ada");
  client::Explorer bram = shard_.newcomer("Bram");
  const client::AgeInstance age = ada.auth().init_age("Cellar");
  const auto depart = [&](client::Explorer& explorer) {
    explorer.leave();
    await("an empty instance", [&] {
      return json::parse(shard_.must({"replay", age.uuid.text(), "--json"})).at("members").empty();
    });
  };
  EXPECT_EQ(shown(ada.link(age)), "none");
  depart(ada);

  const std::string first = cellar(1, "VAR INT vats[1]");
  publish(first);
  EXPECT_THAT(shard_.must({"content", "reload"}), HasSubstr("new: Cellar version 1"));
  const client::Arrival arrival = ada.link(age);
  EXPECT_EQ(shown(arrival), "v1 5");
  const plasma::Uoid hook = arrival.state("AgeSDLHook")->object;

  publish(first + cellar(2, "VAR BOOL damp[1] DEFAULT=0 VAR INT vats[1]"));
  shard_.must({"content", "reload"});
  EXPECT_EQ(shown(bram.link(age)), "v1 5");
  // Bram has logged in since, and his game speaks the new version.
  sdl::Record change(*catalog_->latest("Cellar"));
  sdl::set(change, "casks", "6").or_throw();
  bram.set_state(hook, change);
  const sdl::Record told = ada.expect_state(hook, *catalog_);
  EXPECT_EQ(std::pair(told.descriptor->version, *sdl::get(told, "casks")),
            std::pair(std::uint16_t{1}, std::string("6")));

  // So does the vault.
  shard_.must({"sdl", "set", "Cellar", "damp=true", "vats=2"});
  EXPECT_EQ(sdl::values_json(ada.expect_state(hook, *catalog_)), R"({"casks":6,"vats":2})");
  shard_.must({"sdl", "set", age.uuid.text(), "casks=7"});
  EXPECT_EQ(sdl::values_json(ada.expect_state(hook, *catalog_)), R"({"casks":7,"vats":2})");

  bram.leave();
  depart(ada);
  EXPECT_EQ(shown(ada.link(age)), "v2 7");
  EXPECT_EQ(json::parse(shard_.must({"replay", age.uuid.text(), "--json"})).at("sdl").at("damp"),
            true);
  pb::auth::Request request;
  request.mutable_list_files()->set_directory("SDL");
  request.mutable_list_files()->set_extension("sdl");
  EXPECT_THAT(ada.auth().require(request).DebugString(), HasSubstr("Cellar.sdl"));
  expect_verified(shard_);
}

TEST_F(Reload, AResetZeroesAVariableWithoutADefault) {
  publish(cellar(1, "VAR INT rats[1]"));
  shard_.must({"content", "reload"});
  client::Explorer ada = shard_.newcomer("Ada");
  const client::AgeInstance age = ada.auth().init_age("Cellar");
  shard_.must({"sdl", "set", age.uuid.text(), "rats=7"});
  const plasma::Uoid hook = ada.link(age).state("AgeSDLHook")->object;
  shard_.must({"age", "reset", age.uuid.text(), "--yes"});
  EXPECT_EQ(sdl::values_json(ada.expect_state(hook, *catalog_)), R"({"casks":5,"rats":0})");
}

TEST_F(Reload, AChangedVersionIsRefusedUnlessForced) {
  publish(cellar(1));
  shard_.must({"content", "reload"});
  publish(cellar(1, "VAR BOOL damp[1] DEFAULT=0"));
  EXPECT_THAT(shard_.run({"content", "reload"}), FailsWith("Cellar.sdl"));
  EXPECT_THAT(shard_.run({"sdl", "set", "Cellar", "damp=1"}), FailsWith("no variable damp"));
  shard_.must({"content", "reload", "--force"});
  shard_.must({"sdl", "set", "Cellar", "damp=1"});
  EXPECT_THAT(json::parse(shard_.must({"content", "reload", "--json"})).at("problems"), IsEmpty());
}

}  // namespace
}  // namespace lattice::testing
