#include "bus/zmq_network.h"

#include <gtest/gtest.h>
#include <netinet/in.h>
#include <sys/socket.h>

#include <atomic>
#include <csignal>
#include <future>
#include <thread>

#include "bus/topics.h"
#include "support/files.h"

namespace lattice::bus {
namespace {

const std::string kRoute = topic::gateway("test");
constexpr int kFloodMessages = 30'000;

// Once another reader has come, sends datagrams as fast as a reader of its own takes them, and
// then empty envelopes for as long as the loop runs.
void flood(loop::Loop& loop, const std::filesystem::path& folder, std::promise<void>& flooded) {
  constexpr int kWave = 500;
  const auto network = ZmqNetwork::create(loop, folder, {});
  int readers = 0;
  int sent = 0;
  int taken = 0;
  const auto writer = network->bind(
      local_endpoint("test"), [](const pb::Envelope&) {},
      [&] {
        ++readers;
        pb::Envelope greeting;
        greeting.mutable_beacon()->set_greeting(true);
        return greeting;
      });
  const auto reader = network->connect(local_endpoint("test"), [&](const pb::Envelope& envelope) {
    if (envelope.has_datagram() && ++taken == kFloodMessages) flooded.set_value();
  });
  reader->subscribe(kRoute);
  loop.every(kTick, [&] {
    if (taken == kFloodMessages) writer->publish(kRoute, pb::Envelope());
  });
  pb::Envelope voice;
  voice.set_datagram(std::string(1024, 'v'));
  loop.run([&] {
    for (; readers >= 2 && sent < std::min(taken + kWave, kFloodMessages); ++sent) {
      writer->publish(kRoute, voice);
      network->flush();
    }
    network->end_turn();
  });
}

TEST(ZmqNetwork, KeepsOnlySoMuchForAReaderThatFallsBehind) {
  const testing::TempFolder folder;
  std::promise<void> flooded;
  const std::future<void> flood_is_over = flooded.get_future();
  loop::Loop writers_loop;
  const std::jthread writer([&] { flood(writers_loop, folder.path(), flooded); });

  loop::Loop loop;
  const auto network = ZmqNetwork::create(loop, folder.path(), {});
  int arrived = 0;
  const auto reader = network->connect(local_endpoint("test"), [&](const pb::Envelope& envelope) {
    flood_is_over.wait();
    if (envelope.has_datagram()) ++arrived;
    if (envelope.body_case() == pb::Envelope::BODY_NOT_SET) loop.stop();
  });
  reader->subscribe(kRoute);
  loop.run([&] { network->end_turn(); });
  writers_loop.post([&] { writers_loop.stop(); });
  EXPECT_GT(arrived, 4'000);
  EXPECT_LT(arrived, 10'000);
}

// A port on loopback that nobody listens on, held so that no other test is given it.
struct FreePort {
  FreePort() {
    const int on = 1;
    setsockopt(held.get(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
    sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    EXPECT_EQ(bind(held.get(), reinterpret_cast<sockaddr*>(&address), size), 0);
    getsockname(held.get(), reinterpret_cast<sockaddr*>(&address), &size);
    suffix = ":" + std::to_string(ntohs(address.sin_port));
  }

  const Descriptor held{socket(AF_INET, SOCK_STREAM, 0)};
  std::string suffix;
};

// A bound channel whose greeting says who it is.
std::unique_ptr<Channel> greeter(Network& network, const std::string& endpoint,
                                 const std::string& name) {
  return network.bind(
      endpoint, [](const pb::Envelope&) {},
      [name] {
        pb::Envelope greeting;
        greeting.set_worker(name);
        return greeting;
      });
}

TEST(ZmqNetwork, FollowsANameThatMovesWhileAnotherLookUpHangs) {
  const FreePort port;
  const auto address = std::make_shared<std::atomic<const char*>>("127.0.0.1");
  std::promise<void> test_over;
  loop::Loop loop;
  const auto network =
      ZmqNetwork::create(loop, {}, CurveKeys::generate(),
                         [address, hang = test_over.get_future().share()](const std::string& host) {
                           if (host == "hung") hang.wait();
                           return std::vector<std::string>{address->load()};
                         });
  auto first = greeter(*network, "tcp://127.0.0.1" + port.suffix, "first");
  const auto second = greeter(*network, "tcp://127.0.0.2" + port.suffix, "second");
  const auto hung = network->connect("tcp://hung" + port.suffix, [](auto&) { ADD_FAILURE(); });
  std::vector<std::string> heard;
  const auto moving = network->connect("tcp://moving" + port.suffix, [&](const auto& envelope) {
    heard.push_back(envelope.worker());
  });
  moving->subscribe(kRoute);
  loop.run([&] {
    network->end_turn();
    if (!heard.empty()) {
      first.reset();
      *address = "127.0.0.2";
    }
    if (heard.size() == 2) loop.stop();
  });
  test_over.set_value();
  EXPECT_EQ(heard, (std::vector<std::string>{"first", "second"}));
}

TEST(ZmqNetwork, GoesOnThroughAStormOfSignals) {
  const testing::TempFolder folder;
  loop::Loop loop;
  std::signal(SIGUSR2, [](int) {});
  const auto network = ZmqNetwork::create(loop, folder.path(), {});
  const auto writer = greeter(*network, local_endpoint("test"), "writer");
  int arrived = 0;
  const auto reader = network->connect(local_endpoint("test"), [&](const pb::Envelope& envelope) {
    if (++arrived == 3000) loop.stop();
    writer->publish(kRoute, envelope);
  });
  reader->subscribe(kRoute);
  const std::jthread storm([target = pthread_self()](const std::stop_token& stop) {
    for (; !stop.stop_requested(); std::this_thread::yield()) pthread_kill(target, SIGUSR2);
  });
  EXPECT_NO_THROW(loop.run([&] { network->end_turn(); }));
  EXPECT_EQ(arrived, 3000);
}

}  // namespace

}  // namespace lattice::bus
