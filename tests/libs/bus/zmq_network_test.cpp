#include "bus/zmq_network.h"

#include <gtest/gtest.h>

#include "bus/topics.h"
#include "support/files.h"

namespace lattice::bus {
namespace {

TEST(ZmqNetwork, KeepsOnlySoMuchForAReaderThatFallsBehind) {
  constexpr int kSent = 30'000;
  const testing::TempFolder folder;
  const std::string route = topic::gateway("test");
  loop::Loop loop;
  const auto network = ZmqNetwork::create(loop, folder.path(), {});
  const auto writer = network->bind(
      local_endpoint("test"), [](const pb::Envelope&) {},
      [] {
        pb::Envelope greeting;
        greeting.mutable_beacon()->set_greeting(true);
        return greeting;
      });
  // The reader is on the same loop, so it takes nothing meanwhile.
  const auto flood = [&] {
    pb::Envelope voice;
    voice.set_datagram(std::string(1024, 'v'));
    for (int sent = 0; sent < kSent; ++sent) {
      writer->publish(route, voice);
      network->flush();
    }
    // An empty envelope marks the end. The first ones may be dropped too.
    loop.every(kTick, [&] { writer->publish(route, pb::Envelope()); });
  };
  int arrived = 0;
  const auto reader = network->connect(local_endpoint("test"), [&](const pb::Envelope& envelope) {
    if (envelope.has_beacon()) return flood();
    if (!envelope.has_datagram()) return loop.stop();
    ++arrived;
  });
  reader->subscribe(route);
  loop.run([&] { network->end_turn(); });
  EXPECT_GT(arrived, 4'000);
  EXPECT_LT(arrived, 10'000);
}

}  // namespace
}  // namespace lattice::bus
