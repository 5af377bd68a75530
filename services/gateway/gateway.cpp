#include "gateway/gateway.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/clock.h"
#include "base/log.h"
#include "gateway/conversations/conversations.h"
#include "gateway/uplinks/uplinks.h"

namespace lattice::gateway {

// How long a stopping gateway waits to hear that its players' departures are logged.
constexpr std::uint64_t kFarewellTicks = 2 * kTicksPerSecond;
// How long a stopping gateway keeps a player's auth connection. Their age may be on another gateway
// that stops too, whose reason then comes by way of the vault.
constexpr std::uint64_t kReasonTicks = kTicksPerSecond / 2;

Gateway::Gateway(const Parts& parts)
    : clock_(parts.clock),
      files_(parts.settings.files, parts.content, parts.secrets.file_key),
      reporter_(parts.content, parts.load_content),
      uplinks_(std::make_unique<Uplinks>(
          parts.id, parts.settings, parts.network, [this](ConnectionId id) { return find(id); },
          parts.clock, [this](const std::string& bulletin) { on_bulletin(bulletin); })),
      context_{parts.settings, parts.secrets, parts.public_address, files_,
               *uplinks_,      parts.offload, parts.clock} {}

Gateway::~Gateway() = default;

void Gateway::accept(std::unique_ptr<Socket> socket, const std::string& address) {
  const auto& limits = context_.settings.limits;
  std::uint32_t& count = connections_by_address_[address];
  if (limits.enabled && count >= limits.connections_per_address) {
    ++refused_;
    return log::client_fault(fmt::format(
        "refused {}: it has {} connections (limits.connections_per_address)", address, count));
  }
  ++count;
  const ConnectionId id(++accepted_);
  Connection& connection =
      connections_.try_emplace(id.value(), id, std::move(socket), address, limits, dirty_)
          .first->second;
  connection.start(begin_handshake(connection, context_));
}

std::string Gateway::welcome() const {
  return reporter_.welcome().value_or(context_.settings.shard.welcome);
}

void Gateway::on_bulletin(const std::string& bulletin) {
  const bool first = !reporter_.welcome();
  const auto content = reporter_.hear(bulletin);
  if (content) files_.replace(*content);
  if (content || first) uplinks_->vault.send_metrics(reporter_.report(metrics()));
}

Connection* Gateway::find(ConnectionId id) {
  const auto found = connections_.find(id.value());
  return found == connections_.end() ? nullptr : &found->second;
}

void Gateway::remove(Connection& connection) {
  const auto count = connections_by_address_.find(connection.address());
  if (--count->second == 0) connections_by_address_.erase(count);
  connections_.erase(connection.id().value());
}

void Gateway::tick() {
  ++ticks_;
  pacer_.tick();
  std::size_t queued = 0;
  for (auto& [id, connection] : connections_) {
    connection.tick();
    queued += connection.held_bytes();
  }
  if (queued > kMaxQueuedBytes) shed_longest_queues();
  if (closing_tick_) {
    ++ticks_stopping_;
    drain();
  }
  uplinks_->tick();
  if (ticks_ % kTicksPerSecond == 0 || ticks_stopping_ == 1) {
    uplinks_->vault.send_metrics(reporter_.report(metrics()));
  }
}

void Gateway::shed_longest_queues() {
  std::vector<Connection*> all;
  for (auto& [id, connection] : connections_) all.push_back(&connection);
  std::ranges::sort(all, {}, &Connection::held_bytes);
  std::size_t queued = 0;
  for (Connection* connection : all) {
    queued += connection->held_bytes();
    if (queued <= kMaxQueuedBytes) continue;
    connection->abort(fmt::format("the gateway's queues are full, with {} bytes, and its is long",
                                  kMaxQueuedBytes),
                      pb::NET_SERVER_BUSY);
  }
}

void Gateway::drain() {
  if (ticks_ >= *closing_tick_) return close_all();
  for (auto& [id, connection] : connections_) {
    if (Conversation* conversation = connection.conversation()) conversation->on_drain();
  }
}

void Gateway::close_all() {
  for (auto& [id, connection] : connections_) {
    Conversation* conversation = connection.conversation();
    if (conversation != nullptr) conversation->on_gateway_closing(pb::NET_REMOTE_SHUTDOWN);
  }
  const bool is_early = ticks_ < *closing_tick_ + kReasonTicks;
  for (auto& [id, connection] : connections_) {
    const Conversation* conversation = connection.conversation();
    if (conversation != nullptr && !(is_early && conversation->may_carry_a_reason())) {
      connection.close();
    }
  }
}

void Gateway::end_turn() {
  // Publishing comes first, so that the workers are busy while we write to the clients.
  uplinks_->publish(pacer_.holds_input());
  const std::uint64_t began_us = clock_();
  // The loop goes by index, because ending a turn can make more connections dirty.
  for (std::size_t next = 0; next < dirty_.size(); ++next) {
    Connection* connection = find(dirty_[next]);
    if (connection == nullptr) continue;
    if (connection->has_much_to_encrypt() && next + 1 < dirty_.size()) {
      if (Connection* following = find(dirty_[next + 1])) connection->encrypt_beside(*following);
    }
    connection->end_turn();
    if (connection->finished()) remove(*connection);
  }
  const AgeUplinks::Counts& counts = uplinks_->ages.counts();
  const Delivery& delivery = uplinks_->context.delivery;
  rest_ = pacer_.after(
      {.inputs = counts.messages - std::exchange(inputs_seen_, counts.messages),
       .deliveries = delivery.count() - std::exchange(deliveries_seen_, delivery.count()),
       .sockets = dirty_.size(),
       .writing = Duration(std::max(clock_(), began_us) - began_us)});
  dirty_.clear();
  uplinks_->publish(rest_ > Duration());
}

std::optional<Duration> Gateway::next_turn() const {
  return rest_ > Duration() ? std::optional(rest_) : std::nullopt;
}

bool Gateway::ready() const { return uplinks_->vault.has_heard_vault() && !closing_tick_; }

void Gateway::stop(bool patiently) {
  const std::uint64_t seconds = patiently ? context_.settings.gateway.drain_seconds : 0;
  closing_tick_ = std::min(closing_tick_.value_or(UINT64_MAX), ticks_ + seconds * kTicksPerSecond);
  if (seconds > 0 && uplinks_->ages.players() > 0) {
    log::info("waiting up to {} s for {} players to link away", seconds, uplinks_->ages.players());
  }
  drain();
}

bool Gateway::stopped() const {
  // The first tick tells the vault that this is no crash, and its report needs time to leave.
  if (ticks_stopping_ < 2) return false;
  const auto is_done = [](const auto& row) { return row.second.finished_writing(); };
  return ticks_ >= *closing_tick_ + kFarewellTicks ||
         (uplinks_->all_acknowledged() && std::ranges::all_of(connections_, is_done));
}

std::vector<Metric> Gateway::metrics() const {
  std::size_t queued = 0;
  for (const auto& [id, connection] : connections_) queued += connection.queued_bytes();
  const AgeUplinks::Counts& counts = uplinks_->ages.counts();
  const Delivery& delivery = uplinks_->context.delivery;
  return {
      Metric::gauge("connections", "Open connections of clients.", connections_.size()),
      Metric::gauge("gateway_players", "Players in an age through this gateway.",
                    uplinks_->ages.players()),
      Metric::gauge("gateway_stopping", "Whether the gateway has been told to stop.",
                    closing_tick_.has_value()),
      Metric::gauge("client_queue_bytes", "Waiting for clients to read it.", queued),
      Metric::gauge("bus_backlog_bytes", "Sent on the bus and not acknowledged.",
                    uplinks_->outbox_bytes()),
      Metric::counter("connections_accepted_total", "Connections of clients.", accepted_),
      Metric::counter("connections_refused_total", "Those past limits.connections_per_address.",
                      refused_),
      Metric::counter("messages_total", "Clients' messages passed to instances.", counts.messages),
      Metric::counter("deliveries_total", "Net messages sent to clients.", delivery.count()),
      Metric::histogram(
          "delay_seconds",
          "From a gateway's taking a message to this one's passing on what came of it.",
          delivery.delays()),
      Metric::dropped("malformed", context_.malformed_messages),
      Metric::dropped("stale_voice", counts.stale_voice)};
}

}  // namespace lattice::gateway
