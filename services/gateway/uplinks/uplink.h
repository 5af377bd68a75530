#pragma once

#include <deque>
#include <set>
#include <string>

#include "bus/network.h"
#include "bus/stream.h"
#include "gateway/uplinks/delivery.h"

namespace lattice::gateway {

// What the uplinks of one gateway share.
struct UplinkContext {
  // The reason for giving up a stream that has stalled for longer than `hold_ticks`.
  std::string timeout_reason() const;
  void send_beacon(bus::Channel& channel, bool greeting, std::string report = {}) const;

  const std::string gateway;
  const std::uint64_t hold_ticks;
  bus::Network& network;
  const Clock clock;
  Delivery delivery;
  std::uint64_t streams_opened = 0;
};

// A stream from this gateway, with the connections that use it. Each input counts against its
// connection until the other end has logged it, which bounds the stream's outbox.
class Uplink {
 public:
  // Opens a new stream to the instance, or with a nil one, to the vault.
  Uplink(UplinkContext& context, const Uuid& instance);

  void send(Connection& from, const google::protobuf::MessageLite& input);
  // Delivers the frame's messages. A failure means that the stream must be abandoned.
  template <class Output>
  Status receive(pb::Frame& frame) {
    if (Status status = stream.receive(frame); !status.ok()) return status;
    for (Output output; stream.peek() != nullptr; stream.consume()) {
      if (output.ParseFromString(stream.peek()->body())) context_->delivery.deliver(output);
    }
    release_senders(stream.sent().count - stream.acknowledged().count);
    return {};
  }
  // Without a channel the frames are lost, as on a channel that is down.
  void publish(bus::Channel* channel);
  // Closes the connections. `shown` is for the players, and `reason` for the log.
  void abandon(pb::NetError shown, const std::string& reason);

  bool all_acknowledged() const { return senders_.empty(); }
  bool timed_out() const { return stream.stalled_ticks() > context_->hold_ticks; }

  bus::Stream stream;
  // The connections that must end if the stream does.
  std::set<ConnectionId> connections;

 private:
  // Acknowledges all inputs but the newest `keep` to their connections.
  void release_senders(std::size_t keep);

  UplinkContext* context_;
  std::string topic_;
  // Who sent each unacknowledged input, and its size.
  std::deque<std::pair<ConnectionId, std::size_t>> senders_;
};

}  // namespace lattice::gateway
