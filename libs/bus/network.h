#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "proto/stream.pb.h"

namespace lattice::bus {

// One socket. It may drop anything, and reorder topics; Stream makes that good.
class Link {
 public:
  virtual ~Link() = default;

  // A bound link reaches the peers that subscribe to `topic`, a connected one its only peer.
  virtual void publish(std::string_view topic, const pb::Envelope& envelope) = 0;

  // For a connected link. Subscriptions outlast reconnection, and are counted.
  virtual void subscribe(std::string_view topic) = 0;
  virtual void unsubscribe(std::string_view topic) = 0;
};

// How a service reaches the others: ZeroMQ, or the simulator.
class Network {
 public:
  using Receiver = std::function<void(pb::Envelope& envelope)>;

  virtual ~Network() = default;

  // Publishes `greeting` to each gateway or worker whose subscription arrives, which tells it
  // that the link is up in both directions. Throws Failure if the endpoint cannot be had.
  virtual std::unique_ptr<Link> bind(const std::string& endpoint, Receiver receiver,
                                     std::function<pb::Envelope()> greeting) = 0;
  // Keeps trying for as long as the link exists.
  virtual std::unique_ptr<Link> connect(const std::string& endpoint, Receiver receiver) = 0;
  // What is published may wait for this, or for the end of the turn.
  virtual void flush() {}
};

// The endpoint of a service in the same data folder.
inline std::string local_endpoint(const std::string& service) { return "local:" + service; }

}  // namespace lattice::bus
