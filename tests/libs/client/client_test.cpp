#include <gmock/gmock.h>

#include "client/explorer.h"
#include "client/launcher.h"
#include "libs/client/file_connection.h"
#include "loopback_peer.h"
#include "uru/plasma/server_messages.h"
#include "uru/sdl/text.h"

namespace lattice::client {
namespace {

using namespace std::chrono_literals;
using pb::auth::Reply;
using testing::LoopbackPeer;

auto fails_with(const char* text) {
  return ::testing::ThrowsMessage<Failure>(::testing::HasSubstr(text));
}

class ClientTest : public ::testing::Test {
 protected:
  Explorer explorer(const std::string& name) {
    Explorer result(ini_, name, LoopbackPeer::kPassword);
    result.create_player(name);
    return result;
  }

  LoopbackPeer peer_;
  protocol::ServerIni ini_ = peer_.ini();
};

TEST(Address, TakesAnOptionalPort) {
  EXPECT_EQ(Address::parse("host", 1).text(), "host:1");
  EXPECT_EQ(Address::parse("host:2", 1).text(), "host:2");
  EXPECT_THAT([] { Address::parse("host:65536", 1); }, fails_with("port number"));
}

TEST_F(ClientTest, DecryptsWhatArrivesTogetherWithTheSeed) {
  AuthConnection auth(ini_);
  EXPECT_EQ(auth.expect(Reply::kServerCaps).server_caps().bits(), LoopbackPeer::kCapabilities);
}

TEST_F(ClientTest, DoesNotEncryptWithoutKeys) {
  ini_.auth_key = {};
  EXPECT_EQ(AuthConnection(ini_).log_in("a", LoopbackPeer::kPassword).players.size(), 1U);
}

// The bots take this code for a sign of the shard's limit on connections.
TEST_F(ClientTest, AKeyExchangeWithNoAnswerIsUnreachable) {
  const LoopbackPeer silent({.ignores_key_offers = true});
  const auto connect = [&] {
    AuthConnection auth(silent.ini(), {.timeout = std::chrono::milliseconds(200)});
  };
  EXPECT_THAT(connect, ::testing::Throws<Failure>(
                           ::testing::Property(&Failure::code, ErrorCode::kUnreachable)));
}

TEST_F(ClientTest, NamesARefusedKeyExchange) {
  const LoopbackPeer refusing({.key_error = pb::NET_OLD_BUILD_ID});
  EXPECT_THAT([&] { AuthConnection auth(refusing.ini()); }, fails_with("NET_OLD_BUILD_ID"));
}

TEST_F(ClientTest, SendsAndReceivesMoreThanOneRead) {
  AuthConnection auth(ini_);
  pb::auth::Request request;
  request.mutable_ping()->set_payload(std::string(65536, 'p'));
  EXPECT_EQ(auth.call(request).ping().payload(), request.ping().payload());
}

TEST_F(ClientTest, SaysWhatItAwaited) {
  AuthConnection auth(ini_, {.timeout = 500ms});
  EXPECT_THAT([&] { auth.expect(Reply::kKickedOff); },
              fails_with("timed out after 500 ms while awaiting kicked_off"));
  EXPECT_FALSE(auth.wait_until_closed(1ms));
  auth.send_raw("rubbish");
  EXPECT_TRUE(auth.wait_until_closed(10s));
  EXPECT_THAT([&] { auth.ping(); }, fails_with("closed while awaiting the reply to ping"));
}

TEST_F(ClientTest, LogsInWithEitherKindOfName) {
  for (const char* account : {"atrus", "atrus@example.org"}) {
    Explorer atrus(ini_, account, LoopbackPeer::kPassword);
    atrus.select_player(PlayerId(atrus.login().players.at(0).player()));
    EXPECT_EQ(atrus.name(), "Veteran");
    EXPECT_EQ(atrus.fetch_vault().nodes.at(NodeId(1007)).id(), 1007U);
    EXPECT_THAT([&] { Explorer(ini_, account, "wrong"); },
                fails_with("login was refused: NET_AUTHENTICATION_FAILED"));
  }
}

TEST_F(ClientTest, ResumesWithItsToken) {
  Explorer atrus = explorer("Atrus");
  const Uuid token = atrus.auth().resume_token();
  atrus.resume();
  EXPECT_EQ(atrus.auth().resume_token(), token);
}

TEST_F(ClientTest, JoinsThePiecesOfManifestsAndFiles) {
  FileConnection files(ini_);
  EXPECT_EQ(files.manifest("any").at(2).client_path(), "c");
  EXPECT_EQ(files.download("any"), LoopbackPeer::kFile);
}

TEST_F(ClientTest, ExplorersMeetInAnAge) {
  Explorer atrus = explorer("Atrus");
  Explorer gehn = explorer("Gehn");
  const plasma::Uoid hook = plasma::age_sdl_hook(9);
  const AgeInstance riven = atrus.auth().init_age("Riven");
  EXPECT_EQ(atrus.link(riven).is_owner, true);
  EXPECT_TRUE(atrus.lock(hook));

  const Arrival arrival = gehn.link(riven);
  EXPECT_EQ(arrival.is_owner, false);
  EXPECT_EQ(arrival.members.at(0).client.player, atrus.id().value());
  ASSERT_NE(arrival.state("AgeSDLHook"), nullptr);
  EXPECT_FALSE(gehn.lock(hook));
  EXPECT_EQ(atrus.game().expect_body<plasma::net::LoadClone>().object, avatar_of(gehn.id()));

  const auto catalog = sdl::Catalog::parse("STATEDESC Riven { VERSION 1 VAR INT n[1] }").or_throw();
  sdl::Record record(*catalog->latest("Riven"));
  sdl::set(record, "n", "5").or_throw();
  gehn.press_keys(1);
  gehn.set_state(hook, record);
  gehn.say("Hello");
  EXPECT_EQ(atrus.expect_chat().text, "Hello");
  EXPECT_EQ(sdl::get(atrus.expect_state(hook, *catalog), "n").or_throw(), "5");
  EXPECT_EQ(atrus.settle().size(), 1U);

  gehn.leave();
  EXPECT_THAT([&] { gehn.say("Hello?"); }, fails_with("Gehn is not linked in"));
}

}  // namespace
}  // namespace lattice::client
