#include "age/host/worker.h"

#include <algorithm>

#include "age/host/moves.h"
#include "base/log.h"
#include "bus/lifecycle.h"
#include "bus/parcel.h"
#include "bus/topics.h"
#include "store/journal/identity.h"
#include "store/journal/keys.h"

namespace lattice::age {

Worker::Worker(const Parts& parts)
    : settings_(parts.settings),
      context_{parts.store, parts.clock, stored_catalogs(parts.store),
               Setups(parts.content, parts.settings, parts.store),
               parts.settings.ages.snapshot_bytes},
      trimmer_(parts.store, parts.settings.history),
      reporter_(parts.content, parts.load_content),
      roster_(parts.run, parts.settings.bus.gateway_timeout_seconds * kTicksPerSecond),
      views_(parts.store) {
  vault_binding_.bind(parts.store.get(keys::kVaultStoreId).value_or(""));
  const auto& bus = parts.settings.bus;
  const std::string listen = bus::endpoint_of(parts.name, bus.listen);
  address_.set_name(parts.name);
  address_.set_endpoint(bus.advertise.empty() ? listen : bus.advertise);
  address_.set_store(journal::establish_identity(parts.store, parts.clock()));

  parts.store.scan(keys::kActive, [&](std::string_view key, std::string_view) {
    load(Uuid::from_bytes(key.substr(keys::kActive.size())));
    return true;
  });
  if (!instances_.empty()) log::info("recovered {} instances", instances_.size());

  gateways_ = parts.network.bind(
      listen, [this](pb::Envelope& envelope) { from_gateway(envelope); },
      [this] { return beacon(true); });
  vault_ = parts.network.connect(bus::endpoint_of("vault", bus.vault),
                                 [this](pb::Envelope& envelope) { from_vault(envelope); });
  vault_->subscribe(bus::topic::kAll);
  vault_->subscribe(bus::topic::worker(parts.name));
}

void Worker::from_gateway(pb::Envelope& envelope) {
  if (stopped_ || envelope.gateway().empty()) return;
  roster_.heard(envelope.gateway());
  if (envelope.beacon().greeting()) resynchronize(envelope.gateway());
  if (envelope.has_frame() && !roster_.gone(envelope.gateway())) route(envelope);
}

void Worker::from_vault(pb::Envelope& envelope) {
  if (stopped_) return;
  // A store's identity starts with its time of creation. Of two vault stores the older is the real
  // one, and the newer an empty stand-in.
  if (envelope.vault_store() < vault_binding_.store() && !holds_instances())
    vault_binding_.bind("");
  vault_binding_.hear(envelope.vault_store());
  if (envelope.has_beacon()) on_vault_beacon(envelope);
  if (vault_binding_.foreign()) return;
  if (envelope.has_frame()) route(envelope);
  if (pb::WorkerCall call; envelope.has_datagram() && call.ParseFromString(envelope.datagram())) {
    on_call(call);
  }
}

void Worker::on_vault_beacon(const pb::Envelope& envelope) {
  const pb::Beacon& heard = envelope.beacon();
  if (heard.greeting()) {
    last_call_ = 0;
    to_vault(beacon(true));
    send_metrics();
    resynchronize(kVault);
  }
  if (!vault_binding_.foreign()) on_bulletin(heard.status());
  const auto is_us = [&](const pb::WorkerAddress& worker) {
    return worker.name() == address_.name() && worker.store() == address_.store();
  };
  if (ready() || std::ranges::none_of(heard.workers(), is_us)) return;
  vault_binding_.bind(envelope.vault_store());
  context_.store.write({{std::string(keys::kVaultStoreId), vault_binding_.store()}});
  context_.store.sync();
}

void Worker::on_bulletin(const std::string& bulletin) {
  const auto content = reporter_.hear(bulletin);
  if (!content) return;
  context_.setups = Setups(*content, settings_, context_.store);
  for (auto& [id, instance] : instances_) instance.on_setups_changed();
  send_metrics();
}

void Worker::send_metrics() {
  pb::Envelope envelope = beacon(false);
  envelope.mutable_beacon()->set_status(reporter_.report(metrics()));
  to_vault(std::move(envelope));
}

void Worker::on_call(const pb::WorkerCall& call) {
  if (call.has_refusal()) throw Failure("the vault refuses this worker: " + call.refusal());
  if (!ready() || call.number() <= last_call_) return;
  last_call_ = call.number();

  const Uuid id = Uuid::from_bytes(call.instance());
  if (call.has_read_rest() || call.has_expect() || call.has_release()) {
    if (auto taken = instances_.extract(id); taken && call.has_read_rest()) {
      taken.mapped().write_snapshot();
    }
  }
  journal::Batch changes;
  pb::WorkerAnswer answer;
  answer.set_number(call.number());
  const pb::Page page =
      call.has_read() ? views_.read(call.read()) : serve_move_call(call, context_.store, changes);
  answer.set_page(page.SerializeAsString());
  // The old worker may have trimmed history after copying it.
  if (call.has_adopt()) erase_before_oldest(context_.store, id);
  // Even a read waits for a sync, so that no copy holds what a loss of power could take from the
  // original. A view was synced when it was opened.
  const bool is_synced = call.read().view() != 0 && !call.read().open_view();
  if (!is_synced) context_.sync_wanted = context_.store.write(changes);
  pb::Envelope envelope;
  envelope.set_datagram(answer.SerializeAsString());
  if (call.has_read_rest()) envelope.set_needs_protocol(bus::kProtocolOfRows);
  answers_.emplace_back(is_synced ? 0 : context_.sync_wanted, std::move(envelope));
  if (call.has_adopt()) load(id);
}

void Worker::route(pb::Envelope& envelope) {
  if (!ready()) return;
  const Uuid id = Uuid::from_bytes(envelope.instance());
  if (envelope.gateway().empty() && !instances_.contains(id)) check_fence(id, envelope);
  if (HostedInstance* instance = load(id)) instance->receive(envelope);
}

// A frame from the vault lifts the fence of an instance that has left, if its stream is newer than
// the departure.
void Worker::check_fence(const Uuid& id, pb::Envelope& envelope) {
  const std::string fence = context_.store.get(keys::fence(id)).value_or("");
  if (fence.empty()) return;
  if (envelope.stream() > journal::last_key_part<std::uint64_t>(fence)) {
    context_.store.write({{keys::fence(id), std::nullopt}});
    return;
  }
  // If the vault takes us for the owner, we were restored from a backup, and it must start anew.
  bus::refuse_stream(envelope, [this](const auto& reset) { to_vault(reset); });
}

HostedInstance* Worker::load(const Uuid& id) {
  if (!instances_.contains(id) && context_.store.get(keys::fence(id))) return nullptr;
  dirty_.insert(id);
  return &instances_.try_emplace(id, context_, id).first->second;
}

void Worker::resynchronize(const std::string& gateway) {
  for (auto& [id, instance] : instances_) {
    // A new gateway may have replaced one, whose players must leave before any comes back.
    instance.drop_dead_gateways(roster_);
    instance.resynchronize(gateway);
    dirty_.insert(id);
  }
}

void Worker::tick() {
  if (stopped_) return;
  roster_.tick();
  views_.tick();
  if (++ticks_ % kTicksPerSecond == 0) {
    gateways_->publish(bus::topic::kAll, beacon(false));
    send_metrics();
  }
  trimmer_.tick(context_.clock(), context_.logged_bytes);
  for (auto next = instances_.begin(); next != instances_.end();) {
    auto& [id, instance] = *next;
    instance.drop_dead_gateways(roster_);
    instance.tick();
    if (instance.idle()) {
      instance.unload();
      next = instances_.erase(next);
    } else {
      dirty_.insert(dirty_.end(), id);
      ++next;
    }
  }
}

void Worker::end_turn() {
  has_input_left_ = false;
  for (const Uuid& id : dirty_) {
    const auto found = instances_.find(id);
    if (stopped_ || found == instances_.end() || !found->second.has_input_left()) continue;
    found->second.apply_inputs();
    has_input_left_ |= found->second.has_input_left();
  }
  // Nothing is published before its events are in the write-ahead log.
  context_.store.flush();
  if (sync_requested_ != context_.sync_wanted) context_.store.request_sync();
  sync_requested_ = context_.sync_wanted;
  const journal::WriteNumber synced = context_.store.synced();

  const Streams::Publish publish = [this](const std::string& topic, const pb::Envelope& envelope) {
    if (topic != kVault) {
      gateways_->publish(topic, envelope);
    } else if (!vault_binding_.foreign()) {
      to_vault(envelope);
    }
  };
  std::erase_if(dirty_, [&](const Uuid& id) {
    const auto found = instances_.find(id);
    return found == instances_.end() || !found->second.publish(synced, publish);
  });
  for (; !answers_.empty() && answers_.front().first <= synced; answers_.pop_front()) {
    to_vault(std::move(answers_.front().second));
  }
}

std::optional<Duration> Worker::next_turn() const {
  return has_input_left_ ? std::optional(Duration()) : std::nullopt;
}

void Worker::stop(bool /*patiently*/) {
  for (auto& [id, instance] : instances_) instance.write_snapshot();
  context_.store.sync();
  stopped_ = true;
}

std::vector<Metric> Worker::metrics() const {
  std::size_t players = 0;
  std::size_t backlog = 0;
  for (const auto& [id, instance] : instances_) {
    players += instance.players();
    backlog += instance.outbox_bytes();
  }
  std::vector<Metric> all = {
      Metric::gauge("instances_loaded", "Age instances in memory.", instances_.size()),
      Metric::gauge("instance_players", "Players in those instances.", players),
      Metric::gauge("bus_backlog_bytes", "Sent on the bus and not acknowledged.", backlog),
      Metric::counter("events_total", "Events logged.", context_.events),
      Metric::gauge("history_bytes", "Events and earlier states that are kept.", trimmer_.bytes())};
  for (const auto& [reason, count] : context_.refused)
    all.push_back(Metric::dropped(reason, count));
  std::ranges::move(context_.store.metrics(), std::back_inserter(all));
  return all;
}

bool Worker::holds_instances() const {
  bool any = false;
  context_.store.scan(keys::kInstances, [&](std::string_view, std::string_view) {
    any = true;
    return false;
  });
  return any;
}

pb::Envelope Worker::beacon(bool greeting) const {
  pb::Envelope envelope;
  envelope.mutable_beacon()->set_greeting(greeting);
  envelope.set_vault_store(vault_binding_.store());
  *envelope.mutable_beacon()->add_workers() = address_;
  return envelope;
}

void Worker::to_vault(pb::Envelope envelope) {
  envelope.set_worker(address_.name());
  vault_->publish(bus::topic::kVault, envelope);
}

}  // namespace lattice::age
