// What players and their launchers meet, and what a bad client can do to them.

#include <fmt/core.h>

#include <random>

#include "client/launcher.h"
#include "end_to_end/play.h"
#include "end_to_end/shard.h"
#include "libs/client/file_connection.h"
#include "uru/content/cipher.h"
#include "uru/protocol/codec.h"
#include "uru/wire/formats.h"

namespace lattice::testing {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;
using ::testing::SizeIs;
using ::testing::ThrowsMessage;

auto Refused(const std::string& result) { return ThrowsMessage<Failure>(HasSubstr(result)); }

std::string noise(std::size_t size) {
  std::mt19937 random(1);
  std::string bytes(size, '\0');
  std::ranges::generate(bytes, [&] { return static_cast<char>(random()); });
  return bytes;
}

std::string download_secure(client::Explorer& explorer, const std::string& path) {
  const std::string file = explorer.auth().download(path);
  EXPECT_TRUE(file.starts_with("notthedroids")) << path;
  const auto key = wire::decode<content::DroidKey>(explorer.login().reply.file_key()).or_throw();
  return content::decrypt(file, key).or_throw();
}

client::AgeInstance relto_of(client::Explorer& explorer) {
  constexpr std::uint32_t kAgeInfoNode = 33;
  for (const auto& [id, node] : explorer.fetch_vault().nodes) {
    if (node.type() != kAgeInfoNode || node.string64_2() != "Personal") continue;
    return {"Personal", Uuid::from_bytes(node.uuid_1()), NodeId(node.uint32_1()), id};
  }
  throw Failure("the player owns no Relto");
}

TEST(Playing, AnEveningFromTheLauncherToTheLastLink) {
  Shard shard;
  const std::filesystem::path game = shard.scratch().path() / "game";
  std::filesystem::copy(source_dir() / "deploy/sample", game,
                        std::filesystem::copy_options::recursive);
  shard.scratch().write("game/dat/Personal.age", "SequencePrefix=13\n");
  Program& up = shard.up({"--content", game, "--gateways", "2", "--workers", "2"});
  const protocol::ServerIni ini = shard.ini();

  ASSERT_EQ(ini.status_url, shard.url() + "/welcome");
  EXPECT_EQ(get(shard.url(), "/welcome").body, "Shorah, and welcome.");
  EXPECT_THAT(client::GatekeeperConnection(ini, kPatiently).file_host(), HasSubstr("127.0.0.1"));
  client::FileConnection files(ini, kPatiently);
  EXPECT_EQ(files.build_id(), 918);
  for (const char* name :
       {"ExternalPatcher", "ThinExternal", "CustomAvatars", "GlobalAnimations", "GlobalAvatars",
        "GlobalClothing", "GlobalMarkers", "GUI", "StartUp", "Personal", "courtyard"}) {
    EXPECT_THAT(files.manifest(name), IsEmpty()) << name;
  }
  EXPECT_THAT([&] { files.manifest("SecurePreloader"); }, Refused("NET_FILE_NOT_FOUND"));

  client::Explorer ada = shard.newcomer("Ada");
  EXPECT_THAT(ada.auth().list_files("Python", "pak"), IsEmpty());
  const auto descriptors = ada.auth().list_files("SDL", "sdl");
  ASSERT_THAT(descriptors, SizeIs(2));
  EXPECT_EQ(descriptors[0].path(), "SDL\\Courtyard.sdl");
  EXPECT_EQ(download_secure(ada, descriptors[0].path()), *read_file(game / "SDL/Courtyard.sdl"));
  const client::AgeInstance relto = relto_of(ada);
  const client::Arrival at_home = ada.link(relto);
  EXPECT_EQ(at_home.age.age_node(), relto.age_node.value());
  EXPECT_EQ(at_home.is_owner, true);

  client::Explorer bram = shard.newcomer("Bram");
  const client::AgeInstance age = bram.auth().init_age("Courtyard");
  bram.link(age);
  bram.tell({ada.id()}, "Come and see");
  EXPECT_EQ(ada.expect_chat().text, "Come and see");
  move_crate(bram, "1,2,3");
  const client::Arrival visit = ada.link(age);
  EXPECT_THAT(visit.members, SizeIs(1));
  EXPECT_EQ(visit.clones.at(0).object, client::avatar_of(bram.id()));
  EXPECT_EQ(visit.is_owner, false);
  EXPECT_EQ(seen(visit, crate(), "position"), "1,2,3");
  expect_heard(ada, bram, "Schön hier");

  EXPECT_TRUE(bram.lock(crate()));
  EXPECT_FALSE(ada.lock(crate()));
  set_in_age(bram, "bellRings", "3");
  EXPECT_EQ(next_value(ada, courtyard(), "bellRings"), "3");
  shard.must({"sdl", "set", "Courtyard", "notice=Closed, sorry"});
  EXPECT_EQ(next_value(ada, courtyard(), "notice"), "Closed, sorry");
  EXPECT_THAT(rows_of(shard.must({"sdl", "get", "Courtyard", "--json"}), {"name", "value"}),
              ElementsAre("notice Closed, sorry"));

  const client::Arrival elsewhere = bram.link(bram.auth().init_age("Courtyard"));
  EXPECT_EQ(seen(elsewhere, courtyard(), "notice"), "Closed, sorry");
  EXPECT_EQ(seen(elsewhere, courtyard(), "bellRings"), "0");
  expect_departure(ada, bram.id());
  EXPECT_TRUE(ada.lock(crate()));
  shard.must({"sdl", "set", "Courtyard", "notice"});
  EXPECT_EQ(next_value(ada, courtyard(), "notice"), "Welcome");
  EXPECT_THAT(up.err(), AllOf(Not(HasSubstr("dropped")), Not(HasSubstr("error"))));
}

TEST(Playing, FilesArriveAsTheyAreAndNoPathLeavesItsFolder) {
  Shard shard;
  const TempFolder& scratch = shard.scratch();
  const std::map<std::string, std::string> contents = {
      {"empty", ""}, {"one", "x"}, {"big", noise(3'000'001)}};
  for (const auto& [name, bytes] : contents) {
    scratch.write("files/dat/" + name + ".Prp", bytes);
    scratch.write("secure/Python/" + name + ".pak", bytes);
  }
  std::string manifest;
  for (int line = 0; line < 250; ++line) {
    manifest += fmt::format("dat/{0}.prp,dat/{0}.prp.gz,{1:032},{1:032},{0},9,0\r\n", line, 7);
  }
  scratch.write("files/Courtyard.mfs", manifest);
  scratch.write("secure/Python_pak.list", "Python/big.pak,3000001\n");
  const std::string secret = scratch.write("secret", "not for players");
  scratch.write("shard/lattice.toml", "[files]\nroot = '../files'\nsecure_root = '../secure'\n");
  shard.up();

  client::FileConnection files(shard.ini(), kPatiently);
  const auto entries = files.manifest("COURTYARD");
  ASSERT_THAT(entries, SizeIs(250));
  EXPECT_EQ(entries.back().download_path(), "dat\\249.prp.gz");
  EXPECT_EQ(entries.back().file_size(), 249);
  EXPECT_THAT([&] { files.manifest("GUI"); }, Refused("NET_FILE_NOT_FOUND"));
  client::Explorer ada = shard.newcomer("Ada");
  EXPECT_EQ(ada.auth().list_files("Python", "pak").at(0).path(), "Python\\big.pak");
  for (const auto& [name, bytes] : contents) {
    EXPECT_TRUE(files.download("DAT\\" + name + ".pRP") == bytes) << name;
    EXPECT_TRUE(download_secure(ada, "python\\" + name + ".PAK") == bytes) << name;
  }
  for (const std::string& path : Words{"..\\secret", "../secret", "dat/../../secret", secret,
                                       "../shard/keys.toml", "dat", ""}) {
    EXPECT_THAT([&] { files.download(path); }, Refused("NET_FILE_NOT_FOUND")) << path;
    EXPECT_THAT([&] { ada.auth().download(path); }, Refused("NET_FILE_NOT_FOUND")) << path;
  }
  client::AuthConnection stranger(shard.ini(), kPatiently);
  EXPECT_THAT([&] { stranger.download("Python\\one.pak"); }, Refused("NET_SERVICE_FORBIDDEN"));
}

TEST(Playing, AHugeFilePassesThroughInBoundedMemory) {
  Shard shard;
  const std::string huge = noise(200'000'000);
  shard.scratch().write("files/huge", huge);
  shard.scratch().write("shard/lattice.toml",
                        "[files]\nroot = '../files'\nsecure_root = '../files'\n");
  shard.up();

  EXPECT_TRUE(client::FileConnection(shard.ini(), kPatiently).download("huge") == huge);
  client::Explorer ada = shard.newcomer("Ada");
  EXPECT_TRUE(download_secure(ada, "huge") == huge);

  const int gateway = std::stoi(read_file(shard.data() / "run/gateway-0.pid").or_throw());
  const std::string status = read_file(fmt::format("/proc/{}/status", gateway)).or_throw();
  const int peak_kilobytes = std::stoi(status.substr(status.find("VmHWM:") + 6));
  EXPECT_LT(peak_kilobytes, 100'000);
}

TEST(Playing, RubbishIsLoggedOnceAndReachesNobody) {
  Shard shard;
  Program& up = shard.up();
  client::Explorer ada = shard.newcomer("Ada");
  client::Explorer bram = shard.newcomer("Bram");
  const client::AgeInstance age = ada.auth().init_age("Courtyard");
  ada.link(age);
  bram.link(age);
  bram.settle();
  bram.game().messages().clear();
  const std::string player = fmt::format("player {} (Ada)", ada.id().value());

  pb::auth::Request report;
  report.mutable_python_traceback()->set_text("Traceback\n\x1B[2Jforged line");
  ada.auth().send(report);
  up.await_output("forged line");
  EXPECT_THAT(up.err(), AllOf(HasSubstr("Python traceback from " + player + ": Traceback\\"),
                              Not(HasSubstr("\x1B"))));

  // Cut short at each of the two layers, and a state that no client could read.
  const plasma::Creatable chat = client::chat(ada.id(), "Ada", "cut short");
  const std::string whole = plasma::encode(plasma::NetMessage{{}, client::game_message(chat)});
  std::string frame;
  protocol::append_propagate_buffer(whole.substr(0, whole.size() - 4), frame);
  ada.game().send_raw(frame);
  const std::string inner = plasma::encode(chat);
  ada.game().post(plasma::net::GameMessage{plasma::pack(inner.substr(0, inner.size() - 2))});
  ada.game().post(plasma::net::SdlStateBroadcast{{crate(), plasma::pack("rubbish")}});
  ada.say("whole");
  const plasma::NetMessage first =
      bram.game().expect_message("anything", [](const auto&) { return true; });
  ASSERT_NE(client::payload_of(first).get<plasma::KiMessage>(), nullptr);
  EXPECT_EQ(client::payload_of(first).get<plasma::KiMessage>()->text, "whole");
  up.await_output(player, 4);
  EXPECT_EQ(occurrences(up.err(), player), 4);
  EXPECT_THAT(up.err(),
              AllOf(HasSubstr(player + ": plNetMsgGameMessage.stream.data: ends 3 bytes early"),
                    HasSubstr("pfKIMsg.value: ends 2 bytes early"),
                    HasSubstr("plNetMsgSDLStateBCast: stream: state header")));

  // After an unknown type, nothing tells where the next message starts.
  ada.game().send_raw("\xEE\xEE");
  EXPECT_TRUE(ada.game().wait_until_closed(kPatience));
  expect_departure(bram, ada.id());
  EXPECT_EQ(occurrences(up.err(), "closed " + player), 1);

  protocol::ServerIni keyless = shard.ini();
  keyless.auth_key = {};
  EXPECT_THAT([&] { client::AuthConnection(keyless, kPatiently); }, Refused("was refused"));
  up.await_output("gateway.allow_unencrypted");
}

TEST(Playing, AClientThatStopsReadingIsDroppedAlone) {
  Shard shard;
  Program& up = shard.up({"--no-rate-limits"});
  client::Explorer ada = shard.newcomer("Ada");
  client::Explorer deaf = shard.newcomer("Deaf");
  client::Explorer bram = shard.newcomer("Bram");
  const client::AgeInstance age = ada.auth().init_age("Courtyard");
  for (client::Explorer* explorer : {&ada, &deaf, &bram}) explorer->link(age);

  // Not compressed, so that few fill the gateway's queue.
  plasma::net::DirectedMessage loud;
  loud.payload.data =
      plasma::encode(plasma::Creatable(client::chat(ada.id(), "Ada", std::string(4000, 'x'))));
  loud.receivers = {deaf.id().value()};
  for (int megabytes = 0; ada.settle().size() == 2; ++megabytes) {
    ASSERT_LT(megabytes, 100);
    for (int count = 0; count < 250; ++count) ada.game().post(loud);
    expect_heard(ada, bram, "still here");
  }
  expect_departure(bram, deaf.id());
  EXPECT_THAT(up.err(), HasSubstr("(Deaf): it has left more than"));
}

TEST(Playing, AClientThatFloodsHoldsUpOnlyItself) {
  Shard shard;
  shard.up({"--set", "limits.messages_per_second=100"});
  client::Explorer ada = shard.newcomer("Ada");
  client::Explorer bram = shard.newcomer("Bram");
  client::Explorer loud = shard.newcomer("Loud");
  const client::AgeInstance age = ada.auth().init_age("Courtyard");
  for (client::Explorer* explorer : {&ada, &bram, &loud}) explorer->link(age);

  // At the limit, these take far longer than the test may.
  constexpr std::size_t kFlood = 30'000;
  std::string frame;
  protocol::append_propagate_buffer(
      plasma::encode(
          plasma::NetMessage{{}, client::game_message(client::input_state(loud.id(), 1))}),
      frame);
  loud.game().never_wait_to_send();
  for (std::size_t count = 0; count < kFlood; ++count) loud.game().send_raw(frame);
  await("the flood's start", [&] {
    ada.settle();
    return ada.game().messages().size() > 100;
  });
  expect_heard(bram, ada, "can you hear me?");
  expect_heard(ada, bram, "yes");
  EXPECT_LT(ada.game().messages().size(), kFlood);
}

TEST(Playing, AnIdleInstanceIsUnloadedAndComesBackAsItWas) {
  Shard shard;
  const Port health;
  shard.start({"vault"});
  shard.start({"worker", "--set", "ages.max_linger_seconds=1", "--set",
               "http.health_port=" + health.text()});
  shard.start({"gateway"});
  const auto loaded = [&](const std::string& count) {
    return occurrences(get(health.url("http"), "/metrics").body,
                       "\nlattice_instances_loaded " + count + "\n") == 1;
  };
  client::Explorer ada = shard.newcomer("Ada");
  const client::AgeInstance age = ada.auth().init_age("Courtyard");
  ada.link(age);
  move_crate(ada, "4,5,6");
  set_in_age(ada, "bellRings", "2");
  EXPECT_TRUE(loaded("1"));
  ada.leave();
  await("the unloading", [&] { return loaded("0"); });

  shard.must({"sdl", "set", "Courtyard", "notice=Back soon"});
  const client::Arrival again = ada.link(age);
  EXPECT_EQ(seen(again, crate(), "position"), "4,5,6");
  EXPECT_EQ(seen(again, courtyard(), "bellRings"), "2");
  EXPECT_EQ(seen(again, courtyard(), "notice"), "Back soon");
}

}  // namespace
}  // namespace lattice::testing
