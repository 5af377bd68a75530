// Services that die, stop, join and hand over while people play.

#include <zmq.hpp>

#include <csignal>

#include "bus/parcel.h"
#include "bus/zmq_network.h"
#include "end_to_end/play.h"
#include "end_to_end/shard.h"
#include "proto/stream.pb.h"
#include "runtime/settings/secrets.h"

namespace lattice::testing {
namespace {

using ::testing::Each;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::ThrowsMessage;

// Ada and Bram in one instance. With `ada_through`, she is on a gateway of her own.
struct Pair {
  explicit Pair(Shard& shard) : Pair(shard, shard.ini()) {}
  Pair(Shard& shard, const protocol::ServerIni& ada_through)
      : ada(shard.newcomer("Ada", ada_through)),
        bram(shard.newcomer("Bram")),
        age(ada.auth().init_age("Courtyard")) {
    ada.link(age);
    bram.link(age);
  }

  // Expects that numbered chat arrives once and in order, whatever `upset` does in its midst.
  void chat_through(const std::function<void()>& upset) {
    constexpr int kLines = 100;
    for (int line = 0; line < kLines; ++line) {
      if (line == kLines / 2) upset();
      ada.say(std::to_string(line));
    }
    for (int line = 0; line < kLines; ++line) {
      ASSERT_EQ(bram.expect_chat().text, std::to_string(line));
    }
    expect_heard(ada, bram, "that is all");
  }

  client::Explorer ada;
  client::Explorer bram;
  client::AgeInstance age;
};

TEST(Crashes, PlayGoesOnThroughKillsOfAWorkerAndTheVault) {
  Shard shard;
  shard.up({"--gateways", "2", "--set", "ages.snapshot_bytes=20000"});
  Pair pair(shard);
  EXPECT_TRUE(pair.ada.lock(crate()));
  Bots bots(shard, 2);
  for (const char* victim : {"worker-0", "vault", "worker-0", "worker-0"}) {
    pair.chat_through([&] { shard.kill_child(victim); });
  }
  pair.chat_through([&] {
    shard.kill_child("vault");
    shard.kill_child("worker-0");
  });
  EXPECT_FALSE(pair.bram.lock(crate()));
  EXPECT_TRUE(is_online(pair.bram, pair.ada.id()));
  bots.finish();
  expect_verified(shard);
}

TEST(Crashes, EachVaultWriteTakesEffectOnce) {
  constexpr std::uint32_t kAccumulating = 1;
  Shard shard;
  shard.up({"--no-rate-limits"});
  client::Explorer ada = shard.newcomer("Ada");
  const std::uint32_t owner = info_node(ada, ada.id()).value();
  pb::auth::Request request;
  request.mutable_create_score()->set_owner(owner);
  request.mutable_create_score()->set_game("Pellets");
  request.mutable_create_score()->set_type(kAccumulating);
  const std::uint32_t score = ada.auth().require(request).create_score().score_id();

  request.mutable_add_points()->set_score_id(score);
  request.mutable_add_points()->set_points(1);
  for (int round = 0; round < 3; ++round) {
    std::vector<std::uint32_t> transactions(200);
    std::ranges::generate(transactions, [&] { return ada.auth().start(request); });
    for (const std::uint32_t transaction : transactions) {
      client::require_success(ada.auth().finish(transaction, "add_points"));
      if (transaction == transactions[20]) shard.kill_child("vault");
    }
  }
  request.mutable_scores()->set_owner(owner);
  request.mutable_scores()->set_game("Pellets");
  EXPECT_EQ(ada.auth().require(request).scores().scores().at(0).points(), 600);
  EXPECT_TRUE(std::ranges::none_of(ada.auth().inbox(), &pb::auth::Reply::has_add_points));
  expect_verified(shard);
}

TEST(Crashes, AfterAKillOfEverythingAllThatWasSeenIsThereAndNobodyElse) {
  Shard shard;
  Program& up = shard.up({"--gateways", "2", "--workers", "2"});
  Pair pair(shard);
  const NodeId written = pair.ada.auth().create_node(note("remember this"));
  EXPECT_TRUE(pair.bram.lock(crate()));
  move_crate(pair.bram, "7,8,9");
  set_in_age(pair.bram, "bellRings", "5");
  EXPECT_EQ(next_value(pair.ada, courtyard(), "bellRings"), "5");
  up.kill_group();

  shard.up();
  EXPECT_THAT(shard.list("age", {"instance"}), IsEmpty());
  client::Explorer ada = shard.returning("Ada");
  EXPECT_FALSE(is_online(ada, pair.bram.id()));
  EXPECT_EQ(ada.auth().fetch_node(written).text_1(), "remember this");
  const client::Arrival arrival = ada.link(pair.age);
  EXPECT_THAT(arrival.members, IsEmpty());
  EXPECT_THAT(arrival.clones, IsEmpty());
  EXPECT_EQ(arrival.is_owner, true);
  EXPECT_EQ(seen(arrival, crate(), "position"), "7,8,9");
  EXPECT_EQ(seen(arrival, courtyard(), "bellRings"), "5");
  EXPECT_TRUE(ada.lock(crate()));
  expect_verified(shard);
}

void expect_no_trace_of_ada(Pair& pair) {
  expect_departure(pair.bram, pair.ada.id());
  EXPECT_TRUE(pair.bram.lock(crate()));
  await("Ada's going offline", [&] { return !is_online(pair.bram, pair.ada.id()); });
}

// The parameter is the service that is down when the gateway dies.
class DeadGateway : public ::testing::TestWithParam<std::string> {};

TEST_P(DeadGateway, LeavesNoTraceOfItsPlayers) {
  Shard shard;
  // Long enough for a live gateway on a busy machine.
  shard.scratch().write("shard/lattice.toml", "bus.gateway_timeout_seconds = 5");
  const std::map<std::string, Program*> services = {{"vault", &shard.start({"vault"})},
                                                    {"worker", &shard.start({"worker"})}};
  Program& doomed = shard.start({"gateway", "--name", "doomed"});
  const protocol::ServerIni through_doomed = shard.ini();
  shard.start({"gateway"});
  Pair pair(shard, through_doomed);
  EXPECT_TRUE(pair.ada.lock(crate()));

  services.at(GetParam())->kill_group();
  doomed.kill_group();
  shard.start({GetParam()});
  expect_no_trace_of_ada(pair);
  EXPECT_THAT(shard.list("age", {"players"}), ElementsAre("1"));
  expect_verified(shard);
}
INSTANTIATE_TEST_SUITE_P(Crashes, DeadGateway, ::testing::Values("vault", "worker"),
                         [](const auto& each) { return each.param; });

TEST(Crashes, ARestartedGatewayEndsItsPredecessorsSessionsAtOnce) {
  Shard shard;
  shard.scratch().write("shard/lattice.toml", "bus.gateway_timeout_seconds = 3600");
  shard.start({"vault"});
  shard.start({"worker"});
  Program& doomed = shard.start({"gateway", "--name", "doomed"});
  const protocol::ServerIni through_doomed = shard.ini();
  shard.start({"gateway"});
  Pair pair(shard, through_doomed);
  EXPECT_TRUE(pair.ada.lock(crate()));
  doomed.kill_group();
  shard.start({"gateway", "--name", "doomed"});
  expect_no_trace_of_ada(pair);
  expect_verified(shard);
}

TEST(Scaling, AStoppingGatewayHandsOverAndWaitsForItsPlayers) {
  Shard shard;
  shard.start({"vault"});
  shard.start({"worker"});
  Program& old = shard.start({"gateway", "--name", "old", "--set", "gateway.drain_seconds=3600"});
  const protocol::ServerIni through_old = shard.ini();
  Program& hasty = shard.start({"gateway", "--set", "gateway.drain_seconds=1"});
  const client::Address other{"127.0.0.1", shard.ini().port};
  Pair pair(shard, through_old);

  old.signal(SIGTERM);
  EXPECT_TRUE(pair.ada.auth().wait_until_closed(kPatience));
  EXPECT_THAT([&] { client::AuthConnection(through_old, kPatiently); },
              ThrowsMessage<Failure>(HasSubstr("refused")));
  pair.ada.resume(other);
  EXPECT_TRUE(is_online(pair.ada, pair.ada.id()));
  expect_heard(pair.ada, pair.bram, "still here");
  EXPECT_TRUE(old.running());
  pair.ada.link(pair.age, other);
  EXPECT_EQ(old.finish().status, 0);
  expect_heard(pair.ada, pair.bram, "back again");

  stop(hasty);
  EXPECT_TRUE(pair.bram.game().wait_until_closed(kPatience));
  await("an empty shard", [&] { return shard.list("age", {"players"}).empty(); });
  expect_verified(shard);
}

TEST(Scaling, ADrainMovesOccupiedAndIdleInstancesToAWorkerThatJoined) {
  Shard shard;
  shard.start({"vault"});
  Program& first = shard.start({"worker", "--set", "ages.max_linger_seconds=1"});
  shard.start({"gateway"});
  client::Explorer cleo = shard.newcomer("Cleo");
  const client::AgeInstance idle = cleo.auth().init_age("Courtyard");
  cleo.link(idle);
  move_crate(cleo, "1,1,1");
  cleo.leave();
  Pair pair(shard);
  EXPECT_TRUE(pair.ada.lock(crate()));
  Bots bots(shard, 2);

  Program& second = shard.start({"worker", "--name", "worker-1"});
  pair.chat_through([&] { shard.must({"worker", "drain", "worker-0"}); });
  EXPECT_THAT(shard.list("worker", {"name", "state", "instances"}),
              ElementsAre("worker-0 DRAINING 0", "worker-1 ACTIVE 4"));
  stop(first);
  EXPECT_FALSE(pair.bram.lock(crate()));
  EXPECT_EQ(seen(cleo.link(idle), crate(), "position"), "1,1,1");

  // And back, with the giver killed on the way.
  shard.start({"worker"});
  shard.must({"worker", "resume", "worker-0"});
  Program& drain = shard.launch({"worker", "drain", "worker-1"});
  pair.chat_through([&] {
    drain.await_output("instances left");
    second.kill_group();
    shard.start({"worker", "--name", "worker-1"});
  });
  EXPECT_EQ(drain.finish().status, 0);
  EXPECT_THAT(shard.list("age", {"worker"}), Each("worker-0"));
  EXPECT_FALSE(pair.bram.lock(crate()));
  bots.finish();
  expect_verified(shard);
}

// Listens to all that the vault says, and claims to be a worker.
class BusPeer {
 public:
  // No `secret` means no CURVE.
  BusPeer(const std::string& name, const std::string& endpoint, const std::string& vault_secret,
          const std::string& secret) {
    socket_.set(zmq::sockopt::linger, 0);
    if (!secret.empty()) {
      socket_.set(zmq::sockopt::curve_serverkey, public_half(vault_secret));
      socket_.set(zmq::sockopt::curve_publickey, public_half(secret));
      socket_.set(zmq::sockopt::curve_secretkey, secret);
    }
    socket_.connect(endpoint);
    send("\1");
    pb::Envelope claim;
    claim.set_worker(name);
    pb::WorkerAddress& address = *claim.mutable_beacon()->add_workers();
    address.set_name(name);
    address.set_endpoint("local:" + name);
    bus::add_to_parcel(claim_, "vault/", claim);
  }

  bool claims_and_hears() {
    send(claim_);
    zmq::message_t message;
    return socket_.recv(message, zmq::recv_flags::dontwait).has_value();
  }

 private:
  static std::string public_half(const std::string& secret) {
    std::string key(secret.size(), '\0');
    zmq_curve_public(key.data(), secret.c_str());
    return key;
  }
  void send(const std::string& bytes) {
    static_cast<void>(socket_.send(zmq::buffer(bytes), zmq::send_flags::dontwait));
  }

  zmq::context_t context_;
  zmq::socket_t socket_{context_, zmq::socket_type::xsub};
  std::string claim_;
};

TEST(Scaling, OverTcpOnlyTheShardsOwnKeysGetIn) {
  Shard shard;
  const Port vault_port;
  const Port worker_port;
  const std::string endpoint = vault_port.url("tcp");
  shard.scratch().write("shard/lattice.toml", "bus.vault = '" + endpoint + "'");
  const Words worker = {"worker", "--set", "bus.listen=" + worker_port.url("tcp")};
  Program& vault = shard.start({"vault", "--set", "bus.listen=" + endpoint});
  Program& first = shard.start(worker);
  shard.start({"gateway"});
  EXPECT_FALSE(std::filesystem::exists(shard.data() / "run/vault.sock"));
  Pair pair(shard);
  pair.chat_through([&] {
    first.kill_group();
    shard.start(worker);
  });

  // Every gateway would be told to connect there.
  for (const char* address : {"127.0.0.1", "tcp://*:1", "tcp://127.0.0.1", "tcp://127.0.0.1:*"}) {
    EXPECT_THAT(
        shard.run({"worker", "--name", "lost", "--set", std::string("bus.advertise=") + address}),
        FailsWith("bus.advertise"));
  }

  const settings::Secrets secrets = settings::read_secrets(shard.data() / "keys.toml");
  BusPeer keyless("keyless", endpoint, "", "");
  BusPeer stranger("stranger", endpoint, secrets.bus_binding,
                   bus::CurveKeys::generate().connecting);
  vault.await_output("wrong key");
  // What gets through for this one shows that the others fail for their keys alone.
  BusPeer member("member", endpoint, secrets.bus_binding, secrets.bus_connecting);
  int heard = 0;
  await("the member's admission", [&] {
    EXPECT_FALSE(keyless.claims_and_hears());
    EXPECT_FALSE(stranger.claims_and_hears());
    return member.claims_and_hears() && ++heard == 3;
  });
  EXPECT_THAT(shard.list("worker", {"name"}), ElementsAre("member", "worker-0"));
  expect_heard(pair.ada, pair.bram, "undisturbed");
}

}  // namespace
}  // namespace lattice::testing
