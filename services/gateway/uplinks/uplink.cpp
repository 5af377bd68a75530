#include "gateway/uplinks/uplink.h"

#include <fmt/core.h>

#include "base/assert.h"
#include "bus/topics.h"

namespace lattice::gateway {

std::string UplinkContext::timeout_reason() const {
  return fmt::format("no answer for {} s (gateway.hold_seconds)", hold_ticks / kTicksPerSecond);
}

void UplinkContext::send_beacon(bus::Channel& channel, bool greeting, std::string report) const {
  pb::Envelope envelope;
  envelope.set_gateway(gateway);
  envelope.mutable_beacon()->set_greeting(greeting);
  envelope.mutable_beacon()->set_status(std::move(report));
  channel.publish(bus::topic::kAll, envelope);
}

Uplink::Uplink(UplinkContext& context, const Uuid& instance)
    : stream({context.gateway, instance}, ++context.streams_opened),
      context_(&context),
      topic_(instance.nil() ? bus::topic::kVault : bus::topic::age(instance)) {}

void Uplink::send(Connection& from, const google::protobuf::MessageLite& input) {
  std::string body = input.SerializeAsString();
  senders_.emplace_back(from.id(), body.size());
  from.add_unacknowledged(body.size());
  // A gateway has no log to lose, so any stamp would do. The time comes back in the outputs, which
  // measures the delay.
  stream.send(std::move(body), context_->clock());
}

void Uplink::release_senders(std::size_t keep) {
  LATTICE_ASSERT(keep <= senders_.size());
  for (; senders_.size() > keep; senders_.pop_front()) {
    const auto [id, bytes] = senders_.front();
    if (Connection* connection = context_->delivery.find(id)) connection->acknowledge(bytes);
  }
}

void Uplink::publish(bus::Channel* channel) {
  stream.publish(0, [&](const pb::Envelope& envelope) {
    if (channel != nullptr) channel->publish(topic_, envelope);
  });
}

void Uplink::abandon(pb::NetError shown, const std::string& reason) {
  release_senders(0);
  for (const ConnectionId id : connections) {
    if (Connection* connection = context_->delivery.find(id)) connection->close_for(reason, shown);
  }
}

}  // namespace lattice::gateway
