#include "bus/zmq_network.h"

#include <gtest/gtest.h>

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

}  // namespace
}  // namespace lattice::bus
