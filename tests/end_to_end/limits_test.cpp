#include <fmt/core.h>

#include <algorithm>
#include <iostream>

#include "end_to_end/play.h"
#include "end_to_end/shard.h"
#include "uru/plasma/server_messages.h"
#include "uru/sdl/merge.h"
#include "uru/wire/writer.h"

namespace lattice::testing {
namespace {

using client::Explorer;
using ::testing::HasSubstr;

// For the peaks of all services together.
constexpr std::size_t kMaxMegabytes = 512;
// Four share the work that would outlast one connection's burst.
constexpr std::size_t kGang = 4;

const Words kBots = {"bots", "--json", "--count", "8", "--instances", "2", "--rate", "20"};

Words with(Words words, const Words& more) {
  words.insert(words.end(), more.begin(), more.end());
  return words;
}

std::string figures(const std::string& report, const Words& names) {
  return rows_of("[" + report + "]", names).at(0);
}

plasma::Uoid numbered_crate(std::size_t number) {
  plasma::Uoid object = crate();
  object.object_id = static_cast<std::uint32_t>(number + 1);
  object.name += std::to_string(number);
  return object;
}

// A shard with its default limits, and clients that go past each of them.
class Limits : public ::testing::Test {
 protected:
  bool logged(const std::string& text) const { return occurrences(up_.err(), text) > 0; }

  // Gives them an instance to themselves.
  std::vector<Explorer> gang(std::size_t size) {
    std::vector<Explorer> members;
    while (members.size() < size) {
      members.push_back(shard_.newcomer(fmt::format("Rogue{}", ++rogues_)));
    }
    const client::AgeInstance age = members.front().auth().init_age("Courtyard");
    for (Explorer& member : members) member.link(age);
    return members;
  }

  client::Socket connect() const {
    return {{"127.0.0.1", shard_.ini().port}, client::after(kPatience)};
  }

  void flood() {
    std::vector<Explorer> pair = gang(2);
    int said = 0;
    const auto say = [&](int count) {
      for (; count > 0; --count) pair[0].say(std::to_string(said++));
    };
    // With the 500 that linking in counts for, this is past the burst.
    say(5000);
    await("a flood to be slowed", [&] {
      say(20);
      return logged(pair[0].name() + ") (limits.messages_per_second)");
    });
    for (int heard = 0; heard < said; ++heard) {
      ASSERT_EQ(pair[1].expect_chat().text, std::to_string(heard));
    }
  }

  void flood_by_inflating() {
    std::vector<Explorer> alone = gang(1);
    const plasma::net::GameMessage small{plasma::pack(std::string(1 << 20, '\0'))};
    for (int sent = 0; sent < 12; ++sent) alone[0].game().post(small);
    up_.await_output(alone[0].name() + ") (limits.bytes_per_second)");
  }

  void stop_reading() {
    std::vector<Explorer> talkers = gang(kGang + 1);
    Explorer deaf = std::move(talkers.back());
    talkers.pop_back();
    await("the end of a client that does not read", [&] {
      for (Explorer& talker : talkers) {
        const plasma::Creatable chat =
            client::chat(talker.id(), talker.name(), std::string(4000, 'x'));
        const plasma::net::DirectedMessage message{{plasma::pack_uncompressed(encode(chat))},
                                                   {deaf.id().value()}};
        for (int sent = 0; sent < 50; ++sent) talker.game().post(message);
        talker.settle();
      }
      return logged(deaf.name() + "): it has left more than 20971520 bytes unread");
    });
    EXPECT_EQ(deaf.auth().expect(pb::auth::Reply::kKickedOff).kicked_off().reason(),
              pb::NET_SERVER_BUSY);
    EXPECT_TRUE(deaf.game().wait_until_closed(kPatience));
  }

  void send_too_much_at_once() {
    std::vector<Explorer> pair = gang(2);
    Explorer& rogue = pair[0];
    const auto expect_dropped = [&](plasma::Payload payload, const std::string& reason) {
      rogue.game().post(plasma::net::GameMessage{std::move(payload)});
      up_.await_output(reason);
    };

    plasma::Payload bomb = plasma::pack(std::string(8 << 20, '\0'));
    expect_dropped(bomb, "an inflated size of 8388606 is over the limit of 1048574");
    bomb.uncompressed_size = 1000;
    expect_dropped(bomb, "does not inflate to its stated size");

    plasma::LoadCloneMessage nested;
    for (int depth = 0; depth < 100; ++depth) nested.trigger = plasma::Creatable(nested);
    expect_dropped(plasma::pack(encode(plasma::Creatable(nested))), "nested too deeply");

    std::string long_list;
    wire::Writer list(long_list);
    list.number(plasma::KiMessage::kClass.index);
    list.number<std::uint8_t>(0);  // It has no sender.
    list.number<std::uint32_t>(2'000'000'000);
    expect_dropped(plasma::pack(long_list),
                   "receivers: a length of 2000000000 is over the limit of 1024");
    expect_heard(rogue, pair[1], "None of that reached you");

    // The length alone is enough. The gateway does not wait for the rest.
    std::string oversized;
    wire::Writer frame(oversized);
    frame.number<std::uint16_t>(pb::game::Request::kPropagateBufferFieldNumber - 1);
    frame.number<std::uint32_t>(plasma::net::GameMessage::kClass.index);
    frame.number<std::uint32_t>(268435457);
    rogue.game().send_raw(oversized);
    EXPECT_TRUE(rogue.game().wait_until_closed(kPatience));
    up_.await_output("a length of 268435457 is over the limit of 268435456");
  }

  void fill_states() {
    constexpr std::size_t kStates = 16'000;
    std::vector<Explorer> members = gang(kGang);
    const std::string text = read_file(source_dir() / "deploy/sample/SDL/objects.sdl").or_throw();
    const auto catalog = sdl::Catalog::parse(text).or_throw();
    const sdl::Record record = sdl::defaults(*catalog->latest("crate"));
    const auto store = [&](std::size_t number) {
      const plasma::net::SdlState state =
          client::state_change(numbered_crate(number), record, client::StateKind::kLasting);
      members[number % kGang].game().post(state);
    };
    for (std::size_t number = 0; number < kStates; ++number) store(number);
    for (Explorer& member : members) member.settle();
    const std::string refusal = "an instance holds at most 16000 states";
    EXPECT_FALSE(logged(refusal));
    store(kStates);
    up_.await_output(refusal);
  }

  void fill_clones() {
    std::vector<Explorer> alone = gang(1);
    Explorer& rogue = alone.front();
    const auto load = [&](std::uint32_t number) {
      plasma::Uoid object = client::avatar_of(rogue.id());
      object.clone_id += number;
      plasma::LoadAvatarMessage message = plasma::unload_avatar(object, rogue.id());
      message.is_loading = true;
      message.is_player = false;
      rogue.game().post(plasma::net::LoadClone{client::game_message(message), object, false, true});
    };
    for (std::uint32_t number = 1; number <= 2048; ++number) load(number);
    rogue.settle();
    const std::string refusal = "an instance holds at most 2048 clones";
    EXPECT_FALSE(logged(refusal));
    load(2049);
    up_.await_output(refusal);
  }

  void fill_locks() {
    std::vector<Explorer> pair = gang(2);
    for (std::size_t held = 0; held < 256; ++held) ASSERT_TRUE(pair[0].lock(numbered_crate(held)));
    EXPECT_FALSE(pair[0].lock(crate()));
    up_.await_output("a player holds at most 256 locks");
    EXPECT_TRUE(pair[1].lock(crate()));
  }

  void grow_the_vault() {
    constexpr int kNodesInABurst = 9;
    Explorer hoarder = shard_.newcomer("Hoarder");
    const client::AgeInstance age = hoarder.auth().init_age("Courtyard");
    pb::auth::Request request;
    *request.mutable_create_node()->mutable_node() = note("");
    request.mutable_create_node()->mutable_node()->set_blob_1(std::string(1'000'000, 'x'));
    int taken = 0;
    while (taken < 100 && hoarder.auth().call(request).create_node().result() == pb::NET_SUCCESS) {
      // The limit is the account's, so a new login does not help against it.
      if (++taken % kNodesInABurst == 0) hoarder = shard_.returning("Hoarder");
    }
    // The last one takes it over 64 MiB.
    EXPECT_EQ(taken, 68);
    up_.await_output("its create_node is refused (limits.vault_megabytes_per_day)");
    hoarder.fetch_vault();
    hoarder.link(age);
  }

  void open_too_many_connections() {
    std::vector<client::Socket> sockets;
    await("a refused connection", [&] {
      if (sockets.size() < 300) {
        for (int count = 0; count < 10; ++count) sockets.push_back(connect());
      }
      for (client::Socket& socket : sockets) socket.transfer();
      return std::ranges::any_of(sockets, &client::Socket::closed);
    });
    up_.await_output("it has 256 connections (limits.connections_per_address)");
  }

  std::size_t peak_megabytes() const {
    std::size_t kilobytes = 0;
    for (const std::string& pid : services()) {
      const std::string status = read_file("/proc/" + pid + "/status").or_throw();
      const std::string label = "VmHWM:";
      kilobytes += std::stoul(status.substr(status.find(label) + label.size()));
    }
    return kilobytes >> 10;
  }

  Words services() const {
    Words pids;
    for (const char* file : {"gateway-0.pid", "worker-0.pid", "vault.pid"}) {
      pids.push_back(std::to_string(std::stoi(read_file(shard_.data() / "run" / file).or_throw())));
    }
    return pids;
  }

  Shard shard_;
  Program& up_ = shard_.up();
  int rogues_ = 0;
};

TEST_F(Limits, AbuseIsRefusedByNameAndCostsTheOthersNothing) {
  const Words first_services = services();
  const std::string calm = shard_.must(with(kBots, {"--seconds", "2"}));
  Program& bots = shard_.launch(with(kBots, {"--seconds", "0"}));
  bots.await_output("bots are in");

  client::Socket stalled = connect();
  stalled.queue("\x0A");
  stalled.flush();
  flood();
  flood_by_inflating();
  stop_reading();
  send_too_much_at_once();
  fill_states();
  fill_clones();
  fill_locks();
  grow_the_vault();
  open_too_many_connections();

  stop(bots);
  EXPECT_EQ(figures(bots.out(), {"lost", "duplicated", "out_of_order", "disconnected"}), "0 0 0 0");
  EXPECT_NE(figures(bots.out(), {"delivered"}), "0");
  up_.await_output("no handshake in 10 s (limits.handshake_seconds)");
  stalled.wait(client::after(kPatience));
  EXPECT_TRUE(stalled.closed());
  ASSERT_EQ(services(), first_services);
  if (!kSanitized) {
    EXPECT_LT(peak_megabytes(), kMaxMegabytes);
  }
  const Words delays = {"p50_ms", "p99_ms", "max_ms"};
  std::cout << fmt::format(
      "The bots' delay in ms (median, p99, most): {} in calm, {} under abuse. Peak: {} MB.\n",
      figures(calm, delays), figures(bots.out(), delays), peak_megabytes());
  expect_verified(shard_);
}

TEST(HonestClient, LargeNodesAreStoredAndAllComeBackAtOnce) {
  constexpr int kPictures = 6;
  Shard shard;
  shard.up({"--no-rate-limits"});
  Explorer ada = shard.newcomer("Ada");
  pb::Node picture = note("");
  picture.set_blob_1(std::string(4 << 20, 'x'));
  pb::auth::Request request;
  request.mutable_fetch_node()->set_node_id(ada.auth().create_node(picture).value());

  // Together they are more than a client's queue holds.
  std::vector<std::uint32_t> fetches;
  while (fetches.size() < kPictures) fetches.push_back(ada.auth().start(request));
  for (const std::uint32_t fetch : fetches) {
    EXPECT_TRUE(ada.auth().finish(fetch, "a fetch").fetch_node().node().blob_1() ==
                picture.blob_1());
  }

  const NodeId id(request.fetch_node().node_id());
  const auto refused = ::testing::ThrowsMessage<Failure>(HasSubstr("NET_INVALID_PARAMETER"));
  pb::Node more;
  more.set_blob_2(std::string(2 << 20, 'y'));
  EXPECT_THAT([&] { ada.auth().save_node(id, more); }, refused);
  picture.MergeFrom(more);
  EXPECT_THAT([&] { ada.auth().create_node(picture); }, refused);
  ada.auth().save_node(id, note("It still takes a title"));
  expect_verified(shard);
}

TEST(HonestClient, LongTextsAreKeptOrRefusedAndTheConnectionStays) {
  Shard shard;
  shard.up();
  Explorer ada = shard.newcomer("Ada");
  pb::auth::Request request;
  request.mutable_init_age()->set_file_name("Courtyard");
  request.mutable_init_age()->set_description(std::string(16'384, 'x'));
  const NodeId info(ada.auth().require(request).init_age().age_info_node());
  EXPECT_EQ(ada.auth().fetch_node(info).text_1(), std::string(16'384, 'x'));

  request.mutable_create_player()->set_name(std::string(63, 'x'));
  EXPECT_EQ(ada.auth().call(request).create_player().result(), pb::NET_PLAYER_NAME_INVALID);
  shard.must({"account", "add", std::string(63, 'x')}, kPassword + "\n");
  EXPECT_EQ(shard.try_login(std::string(64, 'x')), pb::NET_AUTHENTICATION_FAILED);
}

TEST(AnyShard, BotsNeedOnlyItsServerIniAndACommandThatAddsAccounts) {
  Shard shard;
  shard.up();
  const Words bots = {LATTICE_PROGRAM, "bots",
                      "--data",        shard.scratch().path() / "nowhere",
                      "--server-ini",  shard.data() / "server.ini",
                      "--content",     source_dir() / "deploy/sample",
                      "--count",       "3",
                      "--visitors",    "2",
                      "--seconds",     "0.5",
                      "--rush",        "--add-account"};
  const std::string command =
      fmt::format("'{}' account add --data '{}'", LATTICE_PROGRAM, shard.data().string());
  const Outcome outcome = Program(with(bots, {command})).finish();
  EXPECT_EQ(outcome.status, 0) << outcome;
  EXPECT_THAT(outcome.out, ::testing::AllOf(HasSubstr("Visits: 0 of"), HasSubstr("Rush: 0 of 3"),
                                            ::testing::Not(HasSubstr("will not"))));
  EXPECT_THAT(Program(with(bots, {"false"})).finish(), FailsWith("--add-account failed: false"));
}

}  // namespace
}  // namespace lattice::testing
