// Content that is edited under a shard: when it is taken, and what becomes of the values.

#include <nlohmann/json.hpp>

#include <csignal>

#include "base/random.h"
#include "end_to_end/shard.h"
#include "runtime/settings/secrets.h"
#include "uru/content/cipher.h"
#include "uru/plasma/server_messages.h"
#include "uru/sdl/paths.h"
#include "uru/sdl/text.h"

namespace lattice::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

class EditedContent : public ::testing::Test {
 protected:
  using Values = std::map<std::string, std::string>;

  static constexpr const char* kFirst =
      "STATEDESC Tower { VERSION 1 VAR INT floors[1] DEFAULT=1 VAR INT bats[1] DEFAULT=0\n"
      "  VAR INT bells[1] DEFAULT=2 VAR INT flags[1] DEFAULT=3 }\n"
      "STATEDESC hatch { VERSION 1 VAR INT angle[1] VAR INT rust[1] }\n";
  // `lit` is added, `bats` is removed, `bells` moves, `floors` is retyped, and `flags` has a new
  // default. The hatch's variables trade places, so its old blobs would still be read.
  static constexpr const char* kEdited =
      "STATEDESC Tower { VERSION 1 VAR INT lit[1] DEFAULT=0 VAR INT bells[1] DEFAULT=2\n"
      "  VAR SHORT floors[1] DEFAULT=1 VAR INT flags[1] DEFAULT=9 }\n"
      "STATEDESC hatch { VERSION 1 VAR INT rust[1] VAR INT angle[1] }\n";
  static constexpr const char* kPlayedFirst = R"({"floors":77,"bats":5,"bells":8,"flags":3})";
  static constexpr const char* kPlayedEdited = R"({"lit":0,"bells":8,"floors":77,"flags":9})";

  EditedContent() {
    shard_.scratch().write("game/dat/Tower.age", "SequencePrefix=1200\n");
    write_sdl(kFirst);
  }

  void write_sdl(const std::string& text) { shard_.scratch().write("game/SDL/Tower.sdl", text); }
  Program& up() { return shard_.up({"--content", game_}); }
  Program& start(const std::string& service) { return shard_.start({service, "--content", game_}); }

  static const sdl::Catalog& catalog(const std::string& text) {
    static std::map<std::string, std::shared_ptr<const sdl::Catalog>> parsed;
    return *parsed.try_emplace(text, sdl::Catalog::parse(text).or_throw()).first->second;
  }
  static sdl::Record record(const std::string& text, const std::string& name,
                            const Values& values) {
    sdl::Record made(*catalog(text).latest(name));
    for (const auto& [variable, value] : values) sdl::set(made, variable, value).or_throw();
    return made;
  }
  static std::string read_as(const std::string& text, const std::string& blob) {
    return sdl::values_json(sdl::decode(blob, catalog(text)).or_throw());
  }
  static std::string state(const client::Arrival& arrival, const std::string& object,
                           const std::string& text) {
    const auto* found = arrival.state(object);
    return found == nullptr ? "none" : read_as(text, plasma::unpack(found->payload).or_throw());
  }
  static plasma::Uoid hook() { return plasma::age_sdl_hook(1200); }

  // Sets values in the instance, in an object and for the whole shard, and stays in the age.
  client::Explorer play() {
    client::Explorer ada = shard_.newcomer("Ada");
    age_ = ada.auth().init_age("Tower");
    constexpr std::uint32_t kSdlNode = 27;
    for (const auto& [id, node] : ada.auth().fetch_tree(age_.info_node).nodes) {
      if (node.type() == kSdlNode) node_ = id;
    }
    shard_.must({"sdl", "set", "Tower", "bells=8"});
    ada.link(age_);
    ada.set_state(
        {.location = {(1200 << 16) + 33, 0}, .class_index = 1, .object_id = 7, .name = "Hatch"},
        record(kFirst, "hatch", {{"angle", "45"}}));
    ada.set_state(hook(), record(kFirst, "Tower", {{"floors", "77"}, {"bats", "5"}}));
    await_node(ada, kFirst, R"({"floors":77,"bats":5})");
    return ada;
  }
  void await_node(client::Explorer& reader, const std::string& text, const std::string& values) {
    await(values,
          [&] { return read_as(text, reader.auth().fetch_node(node_).blob_1()) == values; });
  }
  nlohmann::json replayed() {
    return nlohmann::json::parse(shard_.must({"replay", age_.uuid.text(), "--json"}));
  }
  void depart(client::Explorer& explorer) {
    explorer.leave();
    await("an empty instance", [&] { return replayed().at("members").empty(); });
  }
  void expect_shard_has(const std::string& text, const std::string& values) {
    client::Explorer newcomer = shard_.newcomer("Visitor" + std::to_string(++visitors_));
    const auto key = settings::read_secrets(shard_.data() / "keys.toml").file_key;
    const std::string path = newcomer.auth().list_files("SDL", "sdl").at(0).path();
    EXPECT_EQ(content::decrypt(newcomer.auth().download(path), key).or_throw(), text);
    const client::Arrival arrival = newcomer.link(age_);
    EXPECT_EQ(state(arrival, "AgeSDLHook", text), values);
    EXPECT_EQ(state(arrival, "Hatch", text), R"({"angle":45})");
    depart(newcomer);
  }
  void await_services() {
    await("a login", [&] {
      try {
        return shard_.run({"status"}).status == 0 && shard_.try_login("Ada") == pb::NET_SUCCESS;
      } catch (const Failure&) {
        return false;
      }
    });
  }

  Shard shard_;
  const std::filesystem::path game_ = shard_.scratch().path() / "game";
  client::AgeInstance age_;
  NodeId node_;
  int visitors_ = 0;
};

TEST_F(EditedContent, NoCrashUnderUpChangesWhatWasAccepted) {
  up();
  client::Explorer ada = play();
  depart(ada);
  const auto crash_all = [&] {
    for (const char* name : {"vault", "worker-0", "gateway-0"}) shard_.kill_child(name);
    await_services();
  };
  write_sdl(kEdited);
  EXPECT_THAT(shard_.run({"content", "reload"}), FailsWith("was changed"));
  crash_all();
  expect_shard_has(kFirst, kPlayedFirst);

  shard_.must({"content", "reload", "--force"});
  std::filesystem::remove_all(game_);
  crash_all();
  expect_shard_has(kEdited, kPlayedEdited);
}

TEST_F(EditedContent, SingleServicesKeepItThroughACrashAndFollowTheVaultsCleanStart) {
  std::map<std::string, Program*> running;
  const Words services = {"vault", "worker", "gateway"};
  for (const std::string& name : services) running[name] = &start(name);
  client::Explorer ada = play();
  depart(ada);
  write_sdl(kEdited);
  for (const std::string& name : services) running[name]->kill_group();
  for (const std::string& name : services) running[name] = &start(name);
  EXPECT_THAT(running["vault"]->err(), HasSubstr("keeps the content that it had"));
  expect_shard_has(kFirst, kPlayedFirst);

  stop(*running["vault"]);
  start("vault").await_output("Tower version 1 was edited in place");
  for (const char* name : {"worker", "gateway"})
    running[name]->await_output("reloaded the content");
  expect_shard_has(kEdited, kPlayedEdited);
}

TEST_F(EditedContent, ADamagedCopyIsNamedAndGivesWayToTheFolder) {
  Program& shard = up();
  play();
  write_file(shard_.data() / "run/vault.content", "rubbish").or_throw();
  shard_.kill_child("vault");
  shard.await_output("vault.content cannot be used");
  await_services();
  expect_shard_has(kFirst, kPlayedFirst);
}

TEST_F(EditedContent, AFullStartAnnouncesAnEditAndCarriesEveryValueOver) {
  Program& first = up();
  play();
  const std::string offset =
      nlohmann::json::parse(shard_.must({"replay", "vault", "--json"})).at("offset").dump();
  stop(first);
  // This waits in the vault's stream to the instance, written in the first definition.
  shard_.must({"sdl", "set", age_.uuid.text(), "flags=4"});
  write_sdl(kEdited);
  EXPECT_THAT(shard_.run({"content", "check"}).out, HasSubstr("Tower version 1 is published"));
  up().await_output("Tower version 1 was edited in place");
  client::Explorer ada = shard_.returning("Ada");
  await_node(ada, kEdited, R"({"floors":77,"flags":4})");
  expect_shard_has(kEdited, R"({"lit":0,"bells":8,"floors":77,"flags":4})");
  EXPECT_THAT(shard_.must({"content", "check"}), AllOf(HasSubstr(game_), HasSubstr("no problems")));

  shard_.must({"vault", "restore", std::to_string(node_.value()), "--to", offset, "--yes"});
  expect_shard_has(kEdited, kPlayedEdited);
  expect_verified(shard_);
}

TEST_F(EditedContent, ValuesOutlastAStartAtWhichTheirDescriptorDidNotLoad) {
  Program& first = up();
  play();
  stop(first);
  write_sdl("STATEDESC Tower { VERSION 1 VAR INTEGER lit[1] }");
  Program& second = up();
  EXPECT_EQ(state(shard_.returning("Ada").link(age_), "Hatch", kFirst), "none");
  shard_.must({"content", "reload", "--force"});
  stop(second);
  write_sdl(kEdited);
  up().await_output("Tower version 1 was edited in place");
  client::Explorer ada = shard_.returning("Ada");
  await_node(ada, kEdited, R"({"floors":77})");
  expect_shard_has(kEdited, kPlayedEdited);
  expect_verified(shard_);
}

TEST_F(EditedContent, ARenumberedVersionKeepsItsValues) {
  Program& first = up();
  play();
  stop(first);
  std::string renumbered = kEdited;
  renumbered.replace(renumbered.find("VERSION 1"), 9, "VERSION 2");
  write_sdl(renumbered);
  up().await_output("Tower version 1 gave way to version 2");
  client::Explorer ada = shard_.returning("Ada");
  await_node(ada, renumbered, R"({"floors":77})");
  expect_shard_has(renumbered, kPlayedEdited);
}

TEST_F(EditedContent, APlayerWhoStaysThroughAForcedEditGoesOnInTheFormerDefinition) {
  up();
  client::Explorer ada = play();
  write_sdl(kEdited);
  EXPECT_THAT(shard_.run({"content", "reload", "--force"}).err,
              AllOf(HasSubstr("carry over by name"), Not(HasSubstr("undo"))));
  client::Explorer bram = shard_.newcomer("Bram");
  await_node(bram, kEdited, R"({"floors":77})");
  await_node(ada, kFirst, R"({"floors":77})");

  ada.set_state(hook(), record(kFirst, "Tower", {{"bells", "6"}}));
  await_node(bram, kEdited, R"({"bells":6,"floors":77})");
  pb::Node save;
  save.set_blob_1(sdl::encode(record(kFirst, "Tower", {{"floors", "78"}})));
  ada.auth().save_node(node_, save);
  await_node(bram, kEdited, R"({"bells":6,"floors":78})");
  EXPECT_EQ(sdl::values_json(ada.expect_state(hook(), catalog(kFirst))),
            R"({"floors":78,"bats":5,"bells":6,"flags":3})");

  // The instance has no place for this until it is empty.
  shard_.must({"sdl", "set", age_.uuid.text(), "lit=1"});
  ada.set_state(hook(), record(kFirst, "Tower", {{"flags", "4"}}));
  ada.settle();
  depart(ada);
  expect_shard_has(kEdited, R"({"lit":1,"bells":6,"floors":78,"flags":4})");
  await_node(bram, kEdited, R"({"lit":1,"bells":6,"floors":78,"flags":4})");
  expect_verified(shard_);
}

TEST_F(EditedContent, AnInstanceStopsWaitingForAnEditThatIsUndone) {
  up();
  client::Explorer ada = play();
  write_sdl(kEdited);
  shard_.must({"content", "reload", "--force"});
  shard_.must({"sdl", "set", age_.uuid.text(), "lit=1", "flags=4"});
  await("the save", [&] {
    return shard_.must({"log", age_.uuid.text(), "--json"}).find("\"saved\"") != std::string::npos;
  });
  write_sdl(kFirst);
  shard_.must({"content", "reload", "--force"});
  depart(ada);
  expect_shard_has(kFirst, R"({"floors":77,"bats":5,"bells":8,"flags":4})");
  await_node(ada, kFirst, R"({"floors":77,"bats":5,"flags":4})");
}

TEST_F(EditedContent, AnInstanceWithoutAVaultTreeShowsItsValuesAfterAnEdit) {
  up();
  client::Explorer ada = shard_.newcomer("Ada");
  age_ = {"Tower", random_uuid()};
  ada.link(age_);
  ada.set_state(hook(), record(kFirst, "Tower", {{"floors", "77"}}));
  ada.settle();
  write_sdl(kEdited);
  shard_.must({"content", "reload", "--force"});
  EXPECT_THAT(shard_.must({"sdl", "get", age_.uuid.text()}),
              ::testing::ContainsRegex("floors +77"));
}

TEST_F(EditedContent, AReloadNamesATypoInAPublishedVersionByItsLine) {
  up();
  write_sdl("STATEDESC Tower {\nVERSION 1\nVAR INTEGER floors[1] }\n");
  EXPECT_THAT(shard_.run({"content", "reload"}).err,
              AllOf(HasSubstr("SDL/Tower.sdl:3: Tower version 1"), HasSubstr("INTEGER")));
}

TEST_F(EditedContent, AFolderWithoutDescriptorsGetsAWarning) {
  std::filesystem::remove_all(game_ / "SDL");
  EXPECT_THAT(shard_.must({"content", "check", "--content", game_}),
              HasSubstr("SDL: warning: there is no such folder"));
}

}  // namespace
}  // namespace lattice::testing
