#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "proto/stream.pb.h"

namespace lattice::bus {

// One socket on the bus. It may drop any message and reorder topics, which a Stream makes good.
class Channel {
 public:
  virtual ~Channel() = default;

  // A bound channel reaches the peers that subscribe to `topic`, a connected one its only peer.
  virtual void publish(std::string_view topic, const pb::Envelope& envelope) = 0;

  // Only a connected channel subscribes. Subscriptions outlast reconnection, and are counted.
  virtual void subscribe(std::string_view topic) = 0;
  virtual void unsubscribe(std::string_view topic) = 0;
};

// How a service reaches the others: ZeroMQ, or the simulator.
class Network {
 public:
  using Receiver = std::function<void(pb::Envelope& envelope)>;

  virtual ~Network() = default;

  // Publishes `greeting` to each gateway or worker whose subscription arrives, which tells it
  // that the channel is up in both directions. Throws Failure if the endpoint cannot be had.
  virtual std::unique_ptr<Channel> bind(const std::string& endpoint, Receiver receiver,
                                        std::function<pb::Envelope()> greeting) = 0;
  // Keeps trying for as long as the channel exists.
  virtual std::unique_ptr<Channel> connect(const std::string& endpoint, Receiver receiver) = 0;
  // Sends what has been published, which otherwise waits for the end of the turn.
  virtual void flush() {}
};

// The endpoint of a service in the same data folder.
inline std::string local_endpoint(const std::string& service) { return "local:" + service; }
// The same, unless a setting names another.
inline std::string endpoint_of(const std::string& service, const std::string& setting) {
  return setting.empty() ? local_endpoint(service) : setting;
}

}  // namespace lattice::bus
