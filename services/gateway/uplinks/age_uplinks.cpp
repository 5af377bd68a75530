#include "gateway/uplinks/age_uplinks.h"

#include <fmt/core.h>

#include <algorithm>

#include "bus/lifecycle.h"
#include "bus/topics.h"

namespace lattice::gateway {

// After so long without an answer, the instance may have moved, and voice would arrive stale.
constexpr std::uint64_t kSuspectTicks = kTicksPerSecond / 2;

void AgeUplinks::join(Connection& from, const pb::VaultOutput::Ticket& ticket) {
  const Uuid instance = Uuid::from_bytes(ticket.instance());
  if (!instances_.contains(instance)) {
    instances_.emplace(instance, Target{Uplink(context_, instance), ticket.worker()});
  }
  instances_.at(instance).uplink.connections.insert(from.id());
  const PlayerId player(ticket.admission().player());
  if (players_.insert_or_assign(player, from.id()).second) {
    for (auto& [name, worker] : workers_) worker.channel->subscribe(bus::topic::player(player));
  }
  pb::AgeInput input;
  *input.mutable_join()->mutable_admission() = ticket.admission();
  *input.mutable_join()->mutable_vault_outbox() = ticket.vault_outbox();
  send(from, instance, input);
}

void AgeUplinks::send(Connection& from, const Uuid& instance, pb::AgeInput& input) {
  Uplink& uplink = instances_.at(instance).uplink;
  if (input.has_voice() && uplink.stream.stalled_ticks() >= kSuspectTicks) {
    ++counts_.stale_voice;
    return;
  }
  ++counts_.messages;
  input.set_connection(from.id().value());
  uplink.send(from, input);
  dirty_.insert(instance);
}

void AgeUplinks::leave(Connection& from, const Uuid& instance, PlayerId player) {
  if (const auto found = players_.find(player);
      found != players_.end() && found->second == from.id()) {
    players_.erase(found);
    for (auto& [name, worker] : workers_) worker.channel->unsubscribe(bus::topic::player(player));
  }
  const auto found = instances_.find(instance);
  if (found == instances_.end() || found->second.uplink.connections.erase(from.id()) == 0) return;
  pb::AgeInput input;
  input.mutable_leave();
  send(from, instance, input);
}

void AgeUplinks::receive(const std::string& worker, pb::Envelope& envelope) {
  const Uuid instance = Uuid::from_bytes(envelope.instance());
  if (envelope.has_frame()) {
    receive_frame(worker, instance, envelope);
  } else if (envelope.beacon().greeting()) {
    context_.send_beacon(*workers_.at(worker).channel, true);
    resynchronize(worker);
  } else if (pb::AgeOutput output; envelope.has_datagram()) {
    if (output.ParseFromString(envelope.datagram())) deliver_datagram(instance, output);
  }
}

void AgeUplinks::receive_frame(const std::string& worker, const Uuid& instance,
                               pb::Envelope& envelope) {
  const auto found = instances_.find(instance);
  Uplink* uplink = found != instances_.end() ? &found->second.uplink : nullptr;
  if (uplink == nullptr || bus::classify(&uplink->stream, envelope) != bus::Arrival::kCurrent) {
    return bus::refuse_stream(envelope, [&](const auto& reset) {
      workers_.at(worker).channel->publish(bus::topic::age(instance), reset);
    });
  }
  dirty_.insert(instance);
  // Another worker either has an outdated copy, or has been given the instance in a move that we
  // missed. Only the vault can say which, and tick() asks it if the worker that we know stays
  // silent.
  if (found->second.worker != worker) return uplink->stream.resynchronize();
  const Status status = uplink->receive<pb::AgeOutput>(*envelope.mutable_frame());
  if (!status.ok()) abandon(instance, pb::NET_INTERNAL_ERROR, status.message());
}

// A datagram is voice, which names its connections, or a message for players in other instances.
void AgeUplinks::deliver_datagram(const Uuid& source, const pb::AgeOutput& output) {
  Delivery& delivery = context_.delivery;
  if (output.player() == 0 && !output.everyone()) return delivery.deliver(output);
  const std::string replies = Delivery::encode_replies(output);
  if (const auto found = players_.find(PlayerId(output.player())); found != players_.end()) {
    delivery.deliver_to(found->second, output, replies);
  }
  if (!output.everyone()) return;
  for (const auto& [instance, target] : instances_) {
    if (instance == source) continue;
    for (const ConnectionId id : target.uplink.connections)
      delivery.deliver_to(id, output, replies);
  }
}

void AgeUplinks::set_workers(const pb::Beacon& beacon) {
  std::erase_if(workers_, [&](const auto& known) {
    const bool listed = std::ranges::any_of(beacon.workers(), [&](const auto& address) {
      return address.name() == known.first && address.endpoint() == known.second.endpoint;
    });
    if (!listed) resynchronize(known.first);
    return !listed;
  });
  for (const pb::WorkerAddress& address : beacon.workers()) {
    if (workers_.contains(address.name())) continue;
    auto channel = context_.network.connect(
        address.endpoint(),
        [this, name = address.name()](auto& envelope) { receive(name, envelope); });
    channel->subscribe(bus::topic::kAll);
    for (const auto& [player, connection] : players_)
      channel->subscribe(bus::topic::player(player));
    channel->subscribe(bus::topic::gateway(context_.gateway));
    workers_[address.name()] = {address.endpoint(), std::move(channel)};
  }
}

void AgeUplinks::resynchronize(const std::string& worker) {
  for (auto& [instance, target] : instances_) {
    if (target.worker == worker) relocate(instance, worker);
  }
}

void AgeUplinks::relocate(const Uuid& instance, const std::string& worker) {
  const auto found = instances_.find(instance);
  if (found == instances_.end()) return;
  if (worker.empty()) return abandon(instance, pb::NET_REMOTE_SHUTDOWN, "the worker was retired");
  found->second.worker = worker;
  found->second.uplink.stream.resynchronize();
  dirty_.insert(instance);
}

void AgeUplinks::abandon(const Uuid& instance, pb::NetError shown, const std::string& reason) {
  Target lost = std::move(instances_.extract(instance).mapped());
  lost.uplink.abandon(
      shown, fmt::format("lost instance {} on {}: {}", instance.text(), lost.worker, reason));
}

void AgeUplinks::send_beacons() {
  for (auto& [name, worker] : workers_) context_.send_beacon(*worker.channel, false);
}

void AgeUplinks::tick() {
  for (auto next = instances_.begin(); next != instances_.end();) {
    const Uuid instance = next->first;
    Uplink& uplink = (next++)->second.uplink;
    uplink.stream.tick();
    const std::uint64_t stalled = uplink.stream.stalled_ticks();
    if (uplink.timed_out()) {
      abandon(instance, pb::NET_TIMEOUT, context_.timeout_reason());
    } else if (uplink.connections.empty() && uplink.stream.settled()) {
      instances_.erase(instance);
    } else if (stalled > 0 && stalled % kSuspectTicks == 0) {
      vault_.ask_location(instance);
    }
    dirty_.insert(dirty_.end(), instance);
  }
}

void AgeUplinks::publish() {
  for (const Uuid& instance : std::exchange(dirty_, {})) {
    const auto found = instances_.find(instance);
    if (found == instances_.end()) continue;
    const auto worker = workers_.find(found->second.worker);
    found->second.uplink.publish(worker == workers_.end() ? nullptr : worker->second.channel.get());
  }
}

}  // namespace lattice::gateway
