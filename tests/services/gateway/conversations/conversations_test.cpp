#include "gateway/conversations/conversations.h"

#include <fmt/core.h>
#include <gmock/gmock.h>
#include <google/protobuf/text_format.h>
#include <gtest/gtest.h>

#include "base/random.h"
#include "gateway/conversations/net_decoding.h"
#include "gateway/downloads/served_files.h"
#include "gateway/uplinks/uplinks.h"
#include "proto/file.pb.h"
#include "proto/game.pb.h"
#include "services/gateway/dead_network.h"
#include "services/gateway/wire_end.h"
#include "support/files.h"
#include "uru/plasma/net_message.h"
#include "uru/protocol/sizes.h"

namespace lattice::gateway {
namespace {

using ::testing::ElementsAre;

template <class Message>
Message parsed(const std::string& text) {
  Message message;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(text, &message)) << text;
  return message;
}

class ConversationTest : public ::testing::Test {
 protected:
  static settings::Settings serving(const testing::TempFolder& folder) {
    settings::Settings settings;
    settings.files.root = folder.path();
    return settings;
  }

  template <class Request>
  void say(const std::string& text, int times = 1) {
    std::string bytes;
    while (times-- > 0) protocol::encode(parsed<Request>(text), bytes);
    client_.say(bytes);
    run_disk();
  }

  // In pieces, as a socket gives them. Returns the most that the connection held meanwhile.
  std::size_t upload(const protocol::Envelope& request) {
    constexpr std::size_t kPieceBytes = 64 << 10;
    std::string bytes;
    protocol::encode(request, bytes);
    std::size_t held = 0;
    for (std::size_t at = 0; at < bytes.size(); at += kPieceBytes) {
      client_.say(bytes.substr(at, kPieceBytes));
      held = std::max(held, connection_.held_bytes());
    }
    return held;
  }

  void from_vault(const std::string& output) {
    connection_.mark_dirty();
    connection_.conversation()->on_vault(parsed<pb::VaultOutput>(output));
    client_.settle();
  }

  void run_disk() {
    while (disk_job_) {
      std::exchange(disk_job_, {})();
      client_.settle();
    }
  }

  // The whole messages that have arrived since the last call.
  template <class Reply>
  std::vector<Reply> replies() {
    std::vector<Reply> all;
    for (Reply reply;;) {
      const protocol::Decoded decoded = protocol::decode(client_.heard, reply);
      if (!decoded.complete()) return all;
      client_.heard.erase(0, decoded.size);
      all.push_back(std::exchange(reply, {}));
    }
  }

  testing::TempFolder folder_;
  settings::Settings settings_ = serving(folder_);
  settings::Secrets secrets_;
  content::Content content_;
  ServedFiles files_{settings_.files, content_, secrets_.file_key};
  DeadNetwork network_;
  Uplinks uplinks_{"g", settings_, network_, [](ConnectionId) { return nullptr; }};
  std::function<void()> disk_job_;
  Context context_{settings_,
                   secrets_,
                   0xC0000202,
                   files_,
                   uplinks_,
                   [this](const auto& work, const auto& done) {
                     disk_job_ = [work, done] {
                       work();
                       done();
                     };
                   }};
  WireEnd client_{settings_.limits};
  Connection& connection_ = client_.connection;
};

class Auth : public ConversationTest {
 protected:
  void ask(const std::string& text, int times = 1) { say<pb::auth::Request>(text, times); }

  std::vector<std::string> heard() {
    std::vector<std::string> names;
    for (const auto& reply : replies<pb::auth::Reply>()) {
      names.emplace_back(protocol::name_of(reply));
    }
    return names;
  }

  std::size_t create_picture(std::size_t bytes) {
    auto request = parsed<pb::auth::Request>("create_node { transaction: 9 }");
    request.mutable_create_node()->mutable_node()->set_blob_1(std::string(bytes, 'x'));
    return upload(request);
  }

  void acknowledge_all() {
    while (connection_.unacknowledged() > 0) connection_.acknowledge(0);
    client_.settle();
  }

  void greet(int build, const Uuid& token = {}) {
    connection_.start(begin_auth(connection_, context_, token));
    ask(fmt::format("register_client {{ build_id: {} }}", build));
  }

  void log_in() {
    greet(918);
    ask("login {}");
    from_vault("identity { account_name: 'ann' }");
    acknowledge_all();
    client_.heard.clear();
  }
};

TEST_F(Auth, NewClientOfAnotherBuildIsTurnedAway) {
  greet(917);
  EXPECT_THAT(heard(), ElementsAre("server_caps", "kicked_off"));
  EXPECT_TRUE(client_.heard_the_end);
}

TEST_F(Auth, CapabilitiesNameTheGamesThatAreOn) {
  settings_.games.marker = false;
  settings_.games.blue_spiral = false;
  greet(918);
  // Leaderboards, Heek and VarSync are bits 0, 3 and 6 in the client's EServerCaps.
  EXPECT_EQ(replies<pb::auth::Reply>().at(0).server_caps().bits(), 0b1001001U);
}

TEST_F(Auth, BlueSpiralCanBeHostedUnannounced) {
  settings_.games.announce_blue_spiral = false;
  greet(918);
  EXPECT_EQ(replies<pb::auth::Reply>().at(0).server_caps().bits(), 0b1011001U);
}

TEST_F(Auth, PlayerFromBeforeAnUpdateResumesAndHearsOfIt) {
  greet(917, random_uuid());
  EXPECT_EQ(connection_.unacknowledged(), 1U);
  from_vault("reply { new_build {} }");
  EXPECT_THAT(heard(),
              ElementsAre("server_caps", "register_client", "server_address", "new_build"));
}

TEST_F(Auth, SecureFilesNeedALogin) {
  greet(918);
  client_.heard.clear();
  ask("list_files { transaction: 5 directory: 'SDL' extension: 'sdl' }");
  EXPECT_EQ(replies<pb::auth::Reply>().at(0).list_files().result(), pb::NET_SERVICE_FORBIDDEN);
}

TEST_F(Auth, ScriptThatFailsOnEveryFrameDoesNotStallTheGame) {
  log_in();
  ask("python_traceback { text: 'NameError' }", 600);
  ask("ping {}");
  EXPECT_THAT(heard(), ElementsAre("ping"));
}

TEST_F(Auth, FetchesWaitForAnswersAndNotOnlyForAcknowledgements) {
  log_in();
  ask("fetch_node { node_id: 1 }", 40);
  EXPECT_EQ(connection_.unacknowledged(), 16U);
  acknowledge_all();
  EXPECT_EQ(connection_.unacknowledged(), 0U);
  from_vault("reply { fetch_node {} }");
  EXPECT_EQ(connection_.unacknowledged(), 1U);
}

TEST_F(Auth, NodeOverTheLimitIsRefusedUnreadAndTheConnectionStays) {
  log_in();
  EXPECT_EQ(create_picture(protocol::kMaxNodeRequestBytes), 0U);
  ask("ping {}");
  const auto all = replies<pb::auth::Reply>();
  ASSERT_EQ(all.size(), 2U);
  EXPECT_EQ(all[0].create_node().transaction(), 9U);
  EXPECT_EQ(all[0].create_node().result(), pb::NET_INVALID_PARAMETER);
  EXPECT_TRUE(all[1].has_ping());
  EXPECT_EQ(connection_.unacknowledged(), 0U);
  create_picture(4 << 20);
  EXPECT_EQ(connection_.unacknowledged(), 1U);
}

TEST_F(Auth, LargeNodeIsNotHeldBeforeALogin) {
  greet(918);
  client_.heard.clear();
  EXPECT_EQ(create_picture(2 << 20), 0U);
  ask("ping {}");
  EXPECT_THAT(heard(), ElementsAre("create_node", "ping"));
}

TEST_F(Auth, LargeNodesAreFetchedOneAtATimeAsTheClientReads) {
  log_in();
  ask("fetch_node { node_id: 1 }", 2);
  acknowledge_all();
  from_vault("deferred { node_id: 1 }");
  EXPECT_EQ(connection_.unacknowledged(), 0U);
  from_vault("deferred { node_id: 1 }");
  EXPECT_EQ(connection_.unacknowledged(), 1U);
  acknowledge_all();

  client_.room = 0;
  from_vault(fmt::format("reply {{ fetch_node {{ node {{ blob_1: '{:2000000}' }} }} }}", ""));
  ask("ping {}");
  EXPECT_EQ(connection_.unacknowledged(), 0U);
  client_.make_room(SIZE_MAX);
  EXPECT_EQ(connection_.unacknowledged(), 1U);
  from_vault("reply { fetch_node {} }");
  EXPECT_THAT(heard(), ElementsAre("fetch_node", "fetch_node", "ping"));
}

TEST_F(Auth, PlayerWithoutAnAgeIsNotKickedOffWhenTheGatewayEnds) {
  log_in();
  from_vault("identity { account_name: 'ann' player: 7 }");
  connection_.conversation()->on_gateway_closing(pb::NET_TIMEOUT);
  client_.settle();
  EXPECT_THAT(heard(), ElementsAre());

  WireEnd game(settings_.limits);
  uplinks_.ages.join(game.connection, parsed<pb::VaultOutput::Ticket>("admission { player: 7 }"));
  connection_.conversation()->on_gateway_closing(pb::NET_TIMEOUT);
  client_.settle();
  EXPECT_EQ(replies<pb::auth::Reply>().at(0).kicked_off().reason(), pb::NET_TIMEOUT);
}

TEST_F(Auth, DrainAnswersFirstAndLeavesTheClientItsWholeTimeToReconnect) {
  log_in();
  ask("fetch_node { node_id: 1 }");
  const auto drain = [&] {
    for (int tick = 0; tick < 2 && client_.is_open(); ++tick) {
      acknowledge_all();
      connection_.conversation()->on_drain();
    }
    client_.settle();
  };
  drain();
  ASSERT_TRUE(client_.is_open());
  from_vault("reply { fetch_node {} }");
  drain();
  EXPECT_THAT(heard(), ElementsAre("fetch_node", "ping"));
  EXPECT_TRUE(client_.heard_the_end);
}

class Game : public ConversationTest {
 protected:
  Game() {
    connection_.start(begin_game(connection_, context_));
    say<pb::game::Request>("join { player: 7 }");
  }

  void from_age(const std::string& output) {
    connection_.conversation()->on_age(parsed<pb::AgeOutput>(output), {});
  }

  void enter() {
    from_vault("ticket { admission { player: 7 } }");
    from_age("join_result: 0");
    client_.settle();
    client_.heard.clear();
  }

  void close_by_vault() {
    from_vault("close {}");
    connection_.close();
    client_.settle();
  }
};

TEST_F(Game, KickedPlayerLeavesAtOnceButTheSocketWaitsForTheReason) {
  enter();
  close_by_vault();
  EXPECT_FALSE(uplinks_.ages.has_player(PlayerId(7)));
  say<pb::game::Request>("ping {}");
  client_.tick(Connection::kLingerTicks - 1);
  EXPECT_FALSE(client_.heard_the_end);
  client_.tick(1);
  EXPECT_TRUE(client_.heard_the_end);
  EXPECT_EQ(client_.heard, "");
}

TEST_F(Game, ClientThatHasReadTheReasonEndsTheWait) {
  enter();
  close_by_vault();
  client_.hang_up();
  EXPECT_TRUE(connection_.finished());
}

TEST_F(Game, RefusalByAFullInstanceWaitsForTheReasonToo) {
  from_vault("ticket { admission { player: 7 } }");
  from_age("join_result: 47 close: 'full'");
  connection_.close();
  client_.tick(Connection::kLingerTicks - 1);
  EXPECT_EQ(client_.heard, "");
  client_.tick(1);
  EXPECT_EQ(replies<pb::game::Reply>().at(0).join().result(), pb::NET_SERVER_BUSY);
}

TEST_F(Game, FullQueueIsFreedAtOnceWhileTheSocketWaits) {
  enter();
  client_.room = 0;
  connection_.output().append(Connection::kMaxQueuedBytes + 1, 'x');
  client_.settle();
  EXPECT_EQ(connection_.held_bytes(), 0U);
  EXPECT_FALSE(client_.is_open() || client_.heard_the_end || connection_.finished());
}

TEST_F(Game, MessageOverTheLimitIsDroppedUnreadAndTheConnectionStays) {
  enter();
  pb::game::Request request;
  request.mutable_propagate_buffer()->set_data(std::string(2 << 20, 'x'));
  EXPECT_EQ(upload(request), 0U);
  say<pb::game::Request>("ping { time_ms: 5 }");
  EXPECT_EQ(replies<pb::game::Reply>().at(0).ping().time_ms(), 5U);
}

TEST(Receivers, MoreThanTheirCountCanSayAreSplitIntoListsThatAClientReads) {
  plasma::net::DirectedMessage chat;
  for (std::uint32_t player = 1; player <= 600; ++player) chat.receivers.push_back(player);
  const plasma::NetMessage sent{{.flags = plasma::NetHeader::kEchoBackToSender}, chat};
  pb::AgeInput input;
  decode_input(chat.kClass.index, encode(sent), input).or_throw();

  std::vector<pb::AgeInput> parts;
  while (const auto part = split_off_receivers(input)) parts.push_back(*part);
  parts.push_back(input);
  plasma::net::Receivers reached;
  int echoes = 0;
  for (const pb::AgeInput& part : parts) {
    const auto& listed = part.relay().receivers();
    EXPECT_LE(listed.size(), 255);
    reached.insert(reached.end(), listed.begin(), listed.end());
    echoes += (part.header().flags() & plasma::NetHeader::kEchoBackToSender) != 0;
  }
  EXPECT_EQ(reached, chat.receivers);
  EXPECT_EQ(echoes, 1);
}

class Files : public ConversationTest {
 protected:
  Files() { connection_.start(begin_files(connection_, context_)); }
  void ask(const std::string& text, int times = 1) { say<pb::file::Request>(text, times); }
};

TEST_F(Files, LongManifestSpansRepliesWithNoEmptyOneAtTheEnd) {
  std::string lines;
  for (int i = 0; i < 200; ++i) lines += fmt::format("a{0},b{0},{1:032},{1:032},1,1,0\n", i, 0);
  folder_.write("Long.mfs", lines);
  ask("manifest { transaction: 3 name: 'long' }");
  const auto all = replies<pb::file::Reply>();
  ASSERT_EQ(all.size(), 2U);
  EXPECT_EQ(all[0].manifest().total_entries(), 200U);
  EXPECT_EQ(all[1].manifest().entries(99).client_path(), "a199");
}

TEST_F(Files, EmptyAndMissingFilesTakeOneReplyEach) {
  folder_.write("empty", "");
  ask("download { transaction: 7 name: 'empty' }");
  ask("download { transaction: 8 name: 'missing' }");
  std::string expected;
  for (const int word : {28, 21, 7, 0, 0, 0, 0, 28, 21, 8, 7, 0, 0, 0}) {
    expected += {static_cast<char>(word), 0, 0, 0};
  }
  EXPECT_EQ(client_.heard, expected);
}

TEST_F(Files, TwoHundredMegabytesFollowTheReaderWithoutAcknowledgements) {
  constexpr std::size_t kSize = 200'000'000;
  std::filesystem::resize_file(folder_.write("big", ""), kSize);
  client_.room = 0;
  ask("download { name: 'big' }");
  const std::string zeros(32 << 10, '\0');
  std::size_t received = 0;
  while (connection_.queued_bytes() > 0) {
    ASSERT_LT(connection_.queued_bytes(), 300'000U);
    client_.make_room(100'000);
    run_disk();
    for (const auto& reply : replies<pb::file::Reply>()) {
      ASSERT_TRUE(zeros.starts_with(reply.download().data()));
      received += reply.download().data().size();
    }
  }
  EXPECT_EQ(received, kSize);
}

TEST_F(Files, RequestsBeyondTheQueueWaitAndADrainFinishesThem) {
  folder_.write("f", std::string(200'000, 'x'));
  client_.room = 0;
  ask("download { name: 'f' }", 70);
  EXPECT_FALSE(client_.is_read);
  std::size_t chunks = 0;
  for (int turn = 0; turn < 1000 && !client_.heard_the_end; ++turn) {
    if (client_.is_open()) connection_.conversation()->on_drain();
    client_.make_room(100'000);
    run_disk();
    chunks += replies<pb::file::Reply>().size();
  }
  EXPECT_EQ(chunks, 70U * 7);
  EXPECT_TRUE(client_.heard_the_end);
}

}  // namespace
}  // namespace lattice::gateway
