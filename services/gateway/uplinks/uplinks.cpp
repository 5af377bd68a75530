#include "gateway/uplinks/uplinks.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/clock.h"
#include "base/log.h"
#include "bus/topics.h"
#include "proto/game.pb.h"
#include "uru/protocol/propagate.h"

namespace lattice::gateway {
namespace {

// After so long without an answer, the instance may have moved, and voice would arrive stale.
constexpr std::uint64_t kSuspectTicks = kTicksPerSecond / 2;

// Once for all who receive it.
std::string replies_in(const pb::AgeOutput& output) {
  std::string replies;
  for (const std::string& message : output.messages()) {
    protocol::append_propagate_buffer(message, replies);
  }
  for (const pb::GameMessage& message : output.game_messages()) {
    pb::game::Reply reply;
    reply.mutable_game_manager()->set_data(message.data());
    protocol::encode(reply, replies);
  }
  return replies;
}

}  // namespace

Uplinks::Uplinks(std::string gateway, const settings::Settings& settings, bus::Network& network,
                 FindConnection find, Clock clock, TakeBulletin take_bulletin)
    : gateway_(std::move(gateway)),
      hold_ticks_(settings.gateway.hold_seconds * kTicksPerSecond),
      network_(network),
      find_(std::move(find)),
      clock_(std::move(clock)),
      take_bulletin_(std::move(take_bulletin)) {
  vault_ = {.number = ++streams_opened_, .topic = std::string(bus::topic::kVault)};
  vault_link_ = network.connect(
      settings.bus.vault.empty() ? bus::local_endpoint("vault") : settings.bus.vault,
      [this](pb::Envelope& envelope) { from_vault(envelope); });
  vault_link_->subscribe(bus::topic::kAll);
  vault_link_->subscribe(bus::topic::gateway(gateway_));
}

void Uplinks::to_vault(Connection& from, pb::VaultInput& input) {
  input.set_connection(from.id().value());
  vault_.connections.insert(from.id());
  send(vault_, from, input.SerializeAsString());
}

void Uplinks::report_closed(Connection& from, pb::NetError reason) {
  if (!vault_.connections.contains(from.id())) return;
  pb::VaultInput input;
  input.mutable_closed()->set_reason(reason);
  to_vault(from, input);
  vault_.connections.erase(from.id());
}

void Uplinks::join(Connection& from, const pb::VaultOutput::Ticket& ticket) {
  const Uuid instance = Uuid::from_bytes(ticket.instance());
  Channel& channel = instances_[instance];
  if (channel.number == 0) {
    channel = {
        .number = ++streams_opened_, .worker = ticket.worker(), .topic = bus::topic::age(instance)};
  }
  channel.connections.insert(from.id());
  const PlayerId player(ticket.admission().player());
  if (players_.insert_or_assign(player, from.id()).second) {
    for (auto& [name, worker] : workers_) worker.link->subscribe(bus::topic::player(player));
  }
  pb::AgeInput input;
  *input.mutable_join()->mutable_admission() = ticket.admission();
  *input.mutable_join()->mutable_vault_message() = ticket.vault_message();
  to_instance(from, instance, input);
}

void Uplinks::to_instance(Connection& from, const Uuid& instance, pb::AgeInput& input) {
  Channel& channel = instances_.at(instance);
  if (input.has_voice() && channel.stream.stalled_ticks() >= kSuspectTicks) {
    ++counts_.stale_voice;
    return;
  }
  ++counts_.messages;
  input.set_connection(from.id().value());
  send(channel, from, input.SerializeAsString());
  dirty_.insert(instance);
}

void Uplinks::leave(Connection& from, const Uuid& instance, PlayerId player) {
  if (const auto found = players_.find(player);
      found != players_.end() && found->second == from.id()) {
    players_.erase(found);
    for (auto& [name, worker] : workers_) worker.link->unsubscribe(bus::topic::player(player));
  }
  const auto channel = instances_.find(instance);
  if (channel == instances_.end() || channel->second.connections.erase(from.id()) == 0) return;
  pb::AgeInput input;
  input.mutable_leave();
  to_instance(from, instance, input);
}

void Uplinks::send(Channel& channel, Connection& from, std::string body) {
  channel.senders.emplace_back(from.id(), body.size());
  from.add_unacknowledged(body.size());
  // A gateway has no log to lose, so any mark would do. The time comes back in the outputs.
  channel.stream.send(std::move(body), clock_());
}

template <class Output>
Status Uplinks::receive(Channel& channel, pb::Frame& frame) {
  if (Status status = channel.stream.receive(frame); !status.ok()) return status;
  for (Output output; channel.stream.peek() != nullptr; channel.stream.consume()) {
    if (output.ParseFromString(channel.stream.peek()->body())) deliver(output);
  }
  credit(channel, channel.stream.sent().count - channel.stream.acknowledged().count);
  return {};
}

void Uplinks::credit(Channel& channel, std::size_t keep) {
  for (; channel.senders.size() > keep; channel.senders.pop_front()) {
    const auto [id, bytes] = channel.senders.front();
    if (Connection* connection = find_(id)) connection->acknowledge(bytes);
  }
}

void Uplinks::from_vault(pb::Envelope& envelope) {
  if (envelope.has_beacon()) return on_vault_beacon(envelope);
  if (vault_is_stranger_) return;
  if (envelope.has_location()) {
    relocate(Uuid::from_bytes(envelope.instance()), envelope.location());
  } else if (envelope.stream() == vault_.number) {
    const Status status = receive<pb::VaultOutput>(vault_, *envelope.mutable_frame());
    if (!status.ok()) abandon_vault(pb::NET_INTERNAL_ERROR, status.message());
  } else if (bus::answer_unknown_stream(envelope.mutable_frame())) {
    vault_link_->publish(bus::topic::kVault, envelope);
  }
}

void Uplinks::on_vault_beacon(const pb::Envelope& envelope) {
  const pb::Beacon& beacon = envelope.beacon();
  const bool stranger = !vault_store_.empty() && envelope.vault_store() != vault_store_;
  if (stranger && !vault_is_stranger_) {
    log::error("the vault has a different store than before; restore it from a backup");
  }
  vault_is_stranger_ = stranger;
  if (beacon.greeting()) {
    send_beacon(*vault_link_, true);
    vault_.stream.resynchronize();
  }
  if (stranger) return;
  has_heard_vault_ = true;
  vault_store_ = envelope.vault_store();
  learn_workers(beacon);
  take_bulletin_(beacon.status());
}

void Uplinks::from_worker(const std::string& worker, pb::Envelope& envelope) {
  const Uuid instance = Uuid::from_bytes(envelope.instance());
  if (envelope.beacon().greeting()) {
    send_beacon(*workers_.at(worker).link, true);
    resynchronize(worker);
  } else if (pb::AgeOutput output; envelope.has_datagram()) {
    if (output.ParseFromString(envelope.datagram())) deliver_elsewhere(instance, output);
  }
  if (!envelope.has_frame()) return;

  const auto found = instances_.find(instance);
  if (found == instances_.end() || found->second.number != envelope.stream()) {
    envelope.mutable_frame()->set_opening(false);
    if (bus::answer_unknown_stream(envelope.mutable_frame())) {
      workers_.at(worker).link->publish(bus::topic::age(instance), envelope);
    }
    return;
  }
  dirty_.insert(instance);
  // Any other worker holds a copy that is out of date, or is ours only once the vault says so.
  // We may have missed that, and will ask the vault if the one that we know of stays silent.
  if (found->second.worker != worker) return found->second.stream.resynchronize();
  const Status status = receive<pb::AgeOutput>(found->second, *envelope.mutable_frame());
  if (!status.ok()) abandon_instance(instance, pb::NET_INTERNAL_ERROR, status.message());
}

void Uplinks::learn_workers(const pb::Beacon& beacon) {
  std::erase_if(workers_, [&](const auto& known) {
    const bool listed = std::ranges::any_of(beacon.workers(), [&](const auto& address) {
      return address.name() == known.first && address.endpoint() == known.second.endpoint;
    });
    if (!listed) resynchronize(known.first);
    return !listed;
  });
  for (const pb::WorkerAddress& address : beacon.workers()) {
    if (workers_.contains(address.name())) continue;
    auto link = network_.connect(address.endpoint(), [this, name = address.name()](auto& envelope) {
      from_worker(name, envelope);
    });
    link->subscribe(bus::topic::kAll);
    for (const auto& [player, connection] : players_) link->subscribe(bus::topic::player(player));
    link->subscribe(bus::topic::gateway(gateway_));
    workers_[address.name()] = {address.endpoint(), std::move(link)};
  }
}

void Uplinks::resynchronize(const std::string& worker) {
  for (auto& [id, channel] : instances_) {
    if (channel.worker == worker) relocate(id, worker);
  }
}

void Uplinks::relocate(const Uuid& instance, const std::string& worker) {
  const auto found = instances_.find(instance);
  if (found == instances_.end()) return;
  if (worker.empty()) {
    return abandon_instance(instance, pb::NET_REMOTE_SHUTDOWN, "the worker was retired");
  }
  found->second.worker = worker;
  found->second.stream.resynchronize();
  dirty_.insert(instance);
}

void Uplinks::deliver(const pb::VaultOutput& output) {
  if (output.has_net_message()) {
    pb::AgeOutput message;
    *message.mutable_connections() = output.connections();
    message.add_messages(output.net_message());
    return deliver(message);
  }
  for (const std::uint64_t id : output.connections()) {
    Connection* connection = find_(ConnectionId(id));
    if (connection == nullptr || connection->conversation() == nullptr) continue;
    connection->mark_dirty();
    connection->conversation()->on_vault(output);
    if (!output.has_close()) continue;
    log::info("closed {}: {}", connection->conversation()->describe(), output.close().reason());
    connection->close();
  }
}

void Uplinks::deliver(const pb::AgeOutput& output) {
  if (output.origin_us() != 0) {
    // Another machine's clock may be ahead of ours.
    counts_.delays.add(Duration(std::max(clock_(), output.origin_us()) - output.origin_us()));
  }
  const std::string replies = replies_in(output);
  for (const std::uint64_t id : output.connections()) deliver_to(ConnectionId(id), output, replies);
}

void Uplinks::deliver_elsewhere(const Uuid& source, const pb::AgeOutput& output) {
  if (output.player() == 0 && !output.everyone()) return deliver(output);
  const std::string replies = replies_in(output);
  if (const auto found = players_.find(PlayerId(output.player())); found != players_.end()) {
    deliver_to(found->second, output, replies);
  }
  if (!output.everyone()) return;
  for (const auto& [instance, channel] : instances_) {
    if (instance == source) continue;
    for (const ConnectionId id : channel.connections) deliver_to(id, output, replies);
  }
}

void Uplinks::deliver_to(ConnectionId id, const pb::AgeOutput& output, std::string_view replies) {
  Connection* connection = find_(id);
  if (connection == nullptr || connection->conversation() == nullptr) return;
  connection->conversation()->on_age(output, replies);
  counts_.deliveries += output.messages_size();
  if (!output.close().empty()) connection->close_for(output.close());
}

void Uplinks::abandon(Channel channel, pb::NetError shown, const std::string& reason) {
  credit(channel, 0);
  for (const ConnectionId id : channel.connections) {
    Connection* connection = find_(id);
    if (connection == nullptr) continue;
    connection->explain(shown);
    connection->close_for(reason);
  }
}

void Uplinks::abandon_vault(pb::NetError shown, const std::string& reason) {
  Channel lost = std::exchange(vault_, {.number = ++streams_opened_, .topic = vault_.topic});
  for (const ConnectionId id : lost.connections) {
    Connection* connection = find_(id);
    if (connection == nullptr || connection->conversation() == nullptr) continue;
    connection->conversation()->on_all_ending(shown);
  }
  abandon(std::move(lost), shown, "lost the vault: " + reason);
  vault_store_.clear();
  // The new stream tells the vault that the connections of the old one have ended.
  vault_.stream.resynchronize();
}

void Uplinks::abandon_instance(const Uuid& instance, pb::NetError shown,
                               const std::string& reason) {
  Channel channel = std::move(instances_.extract(instance).mapped());
  const std::string worker = channel.worker;
  abandon(std::move(channel), shown,
          fmt::format("lost instance {} on {}: {}", instance.text(), worker, reason));
}

void Uplinks::report(std::string report) { send_beacon(*vault_link_, false, std::move(report)); }

void Uplinks::tick() {
  if (++ticks_ % kTicksPerSecond == 0) {
    for (auto& [name, worker] : workers_) send_beacon(*worker.link, false);
  }
  const std::string too_long =
      fmt::format("no answer for {} s (gateway.hold_seconds)", hold_ticks_ / kTicksPerSecond);
  vault_.stream.tick();
  if (vault_.stream.stalled_ticks() > hold_ticks_) abandon_vault(pb::NET_TIMEOUT, too_long);

  for (auto next = instances_.begin(); next != instances_.end();) {
    const Uuid instance = next->first;
    Channel& channel = (next++)->second;
    channel.stream.tick();
    const std::uint64_t stalled = channel.stream.stalled_ticks();
    if (stalled > hold_ticks_) {
      abandon_instance(instance, pb::NET_TIMEOUT, too_long);
    } else if (channel.connections.empty() && channel.stream.settled()) {
      instances_.erase(instance);
    } else if (stalled > 0 && stalled % kSuspectTicks == 0) {
      pb::Envelope question;
      question.set_gateway(gateway_);
      question.set_instance(instance.bytes());
      question.set_location("");
      vault_link_->publish(bus::topic::kVault, question);
    }
    dirty_.insert(dirty_.end(), instance);
  }
}

void Uplinks::end_turn(bool holding_instances_input) {
  publish(vault_, Uuid(), vault_is_stranger_ ? nullptr : vault_link_.get());
  if (holding_instances_input) return network_.flush();
  for (const Uuid& instance : std::exchange(dirty_, {})) {
    const auto channel = instances_.find(instance);
    if (channel == instances_.end()) continue;
    const auto worker = workers_.find(channel->second.worker);
    publish(channel->second, instance,
            worker == workers_.end() ? nullptr : worker->second.link.get());
  }
  network_.flush();
}

void Uplinks::publish(Channel& channel, const Uuid& instance, bus::Link* link) {
  for (pb::Frame frame; channel.stream.next_frame(0, &frame);) {
    pb::Envelope envelope;
    envelope.set_gateway(gateway_);
    if (&channel != &vault_) envelope.set_instance(instance.bytes());
    envelope.set_stream(channel.number);
    envelope.mutable_frame()->Swap(&frame);
    if (link != nullptr) link->publish(channel.topic, envelope);
  }
}

void Uplinks::send_beacon(bus::Link& link, bool greeting, std::string report) const {
  pb::Envelope envelope;
  envelope.set_gateway(gateway_);
  envelope.mutable_beacon()->set_greeting(greeting);
  envelope.mutable_beacon()->set_status(std::move(report));
  link.publish(bus::topic::kAll, envelope);
}

bool Uplinks::settled() const {
  return vault_.senders.empty() && std::ranges::all_of(instances_, [](const auto& row) {
           return row.second.senders.empty();
         });
}

std::size_t Uplinks::backlog_bytes() const {
  std::size_t bytes = vault_.stream.backlog_bytes();
  for (const auto& [instance, channel] : instances_) bytes += channel.stream.backlog_bytes();
  return bytes;
}

}  // namespace lattice::gateway
