#include "gateway/uplinks/vault_uplink.h"

#include "bus/lifecycle.h"
#include "bus/topics.h"

namespace lattice::gateway {

VaultUplink::VaultUplink(UplinkContext& context, const std::string& endpoint, Listener listener)
    : context_(context),
      listener_(std::move(listener)),
      channel_(context.network.connect(endpoint, [this](auto& envelope) { receive(envelope); })) {
  channel_->subscribe(bus::topic::kAll);
  channel_->subscribe(bus::topic::gateway(context.gateway));
}

void VaultUplink::send(Connection& from, pb::VaultInput& input) {
  input.set_connection(from.id().value());
  uplink_.connections.insert(from.id());
  uplink_.send(from, input);
}

void VaultUplink::send_closed(Connection& from, pb::NetError reason) {
  if (!uplink_.connections.contains(from.id())) return;
  pb::VaultInput input;
  input.mutable_closed()->set_reason(reason);
  send(from, input);
  uplink_.connections.erase(from.id());
}

void VaultUplink::ask_location(const Uuid& instance) {
  pb::Envelope question;
  question.set_gateway(context_.gateway);
  question.set_instance(instance.bytes());
  question.set_location("");
  channel_->publish(bus::topic::kVault, question);
}

void VaultUplink::receive(pb::Envelope& envelope) {
  if (envelope.has_beacon()) return on_beacon(envelope);
  if (vault_.foreign()) return;
  if (envelope.has_location()) return listener_(envelope);
  if (bus::classify(&uplink_.stream, envelope) != bus::Arrival::kCurrent) {
    return bus::answer_unopened(
        envelope, [&](const auto& answer) { channel_->publish(bus::topic::kVault, answer); });
  }
  const Status status = uplink_.receive<pb::VaultOutput>(*envelope.mutable_frame());
  if (!status.ok()) abandon(pb::NET_INTERNAL_ERROR, status.message());
}

void VaultUplink::on_beacon(const pb::Envelope& envelope) {
  vault_.hear(envelope.vault_store());
  if (envelope.beacon().greeting()) {
    context_.send_beacon(*channel_, true);
    uplink_.stream.resynchronize();
  }
  if (vault_.foreign()) return;
  has_heard_vault_ = true;
  vault_.bind(envelope.vault_store());
  listener_(envelope);
}

void VaultUplink::abandon(pb::NetError shown, const std::string& reason) {
  Uplink lost = std::exchange(uplink_, Uplink(context_, Uuid()));
  for (const ConnectionId id : lost.connections) {
    if (Connection* connection = context_.delivery.find_open(id)) {
      connection->conversation()->on_gateway_closing(shown);
    }
  }
  lost.abandon(shown, "lost the vault: " + reason);
  vault_.bind("");
  // The new stream tells the vault that the connections of the old one have ended.
  uplink_.stream.resynchronize();
}

void VaultUplink::tick() {
  uplink_.stream.tick();
  if (uplink_.timed_out()) abandon(pb::NET_TIMEOUT, context_.timeout_reason());
}

}  // namespace lattice::gateway
