#include "vault/host/vault_host.h"

#include <fmt/core.h>

#include "base/log.h"
#include "bus/parcel.h"
#include "bus/topics.h"
#include "runtime/monitor/reports.h"
#include "store/journal/identity.h"
#include "vault/host/configuration.h"
#include "vault/rules/admin/shown.h"

namespace lattice::vault {
namespace {

// A worker silent for so long gets no new instances.
constexpr std::uint64_t kWorkerDownTicks = 3 * kTicksPerSecond;
// More than the rules ever hold a notice back.
constexpr std::chrono::seconds kLongestNoticeWait{3};

pb::Envelope datagram(const google::protobuf::MessageLite& message) {
  pb::Envelope envelope;
  envelope.set_datagram(message.SerializeAsString());
  return envelope;
}

}  // namespace

VaultHost::VaultHost(const Parts& parts)
    : settings_(parts.settings),
      store_(parts.store),
      clock_(parts.clock),
      identity_(journal::establish_identity(parts.store, parts.clock())),
      committer_(parts.store, parts.sealing_key, parts.clock),
      roster_(parts.run, parts.settings.bus.gateway_timeout_seconds * kTicksPerSecond),
      views_(parts.store),
      calls_(
          [this](const std::string& worker, const pb::WorkerCall& call) {
            pb::Envelope envelope = datagram(call);
            if (call.has_expect()) envelope.set_needs_protocol(bus::kProtocolOfRows);
            to_worker(worker, std::move(envelope));
          },
          [this] { return committer_.now(); }),
      mover_(committer_, calls_, [this](const Uuid& instance, const std::string& worker) {
        publish_location(bus::topic::kAll, instance, worker);
        if (auto* peer = committer_.find(PeerName::of_instance(instance)))
          peer->stream.resynchronize();
      }) {
  configure(parts.content);
  bulletin_.set_welcome(welcome_text(store_, settings_.shard.welcome));
  give_up_dead_gateways();
  committer_.flush();
  store_.sync();
  directory_ = committer_.rules().directory();

  const std::string& listen = parts.settings.bus.listen;
  link_ = parts.network.bind(
      listen.empty() ? bus::local_endpoint("vault") : listen,
      [this](pb::Envelope& envelope) {
        if (stopped_) return;
        envelope.worker().empty() ? from_gateway(envelope) : from_worker(envelope);
      },
      [this] { return beacon(true); });
}

void VaultHost::from_gateway(pb::Envelope& envelope) {
  const PeerName name = PeerName::of_gateway(envelope.gateway());
  if (!name.is_gateway()) return;
  roster_.heard(name.gateway);
  if (!envelope.beacon().status().empty() && !roster_.gone(name.gateway)) {
    dashboard_.hear(std::string(bus::gateway_name(name.gateway)), "gateway",
                    envelope.beacon().status());
  }
  const std::string topic = bus::topic::gateway(name.gateway);
  if (envelope.has_location()) {
    const Uuid instance = Uuid::from_bytes(envelope.instance());
    return after_sync([this, topic, instance, worker = committer_.rules().worker_of(instance)] {
      publish_location(topic, instance, worker.value_or(""));
    });
  }
  Committer::Peer* peer = committer_.find(name);
  if (envelope.beacon().greeting()) {
    // The players of the process that this one replaces must be offline before it logs them in.
    give_up_dead_gateways();
    peer = committer_.find(name);
    if (peer != nullptr) peer->stream.resynchronize();
  }
  if (!envelope.has_frame() || roster_.gone(name.gateway)) return;

  if (peer == nullptr || peer->number != envelope.stream()) {
    if (peer != nullptr && peer->number > envelope.stream()) return;
    if (peer != nullptr) give_up(name, "it began a new stream");
    if (!bus::opens_stream(envelope.frame())) {
      if (bus::answer_unknown_stream(envelope.mutable_frame())) link_->publish(topic, envelope);
      return;
    }
    peer = &committer_.open(name, envelope.stream());
  }
  take_frame(name, *peer, *envelope.mutable_frame());
}

void VaultHost::from_worker(pb::Envelope& envelope) {
  if (envelope.beacon().workers_size() == 1) return on_worker_beacon(envelope);
  if (!workers_heard_.contains(envelope.worker())) return;
  if (envelope.has_frame()) return from_instance(envelope);
  if (pb::WorkerAnswer answer; answer.ParseFromString(envelope.datagram())) {
    calls_.on_answer(envelope.worker(), answer);
    moves_changed_ = true;
  }
}

void VaultHost::from_instance(pb::Envelope& envelope) {
  const PeerName name = PeerName::of_instance(Uuid::from_bytes(envelope.instance()));
  Committer::Peer* peer = committer_.find(name);
  if (peer == nullptr || committer_.rules().worker_of(name.instance) != envelope.worker()) {
    envelope.mutable_frame()->set_opening(false);
    if (!bus::answer_unknown_stream(envelope.mutable_frame())) return;
    after_sync([this, envelope] { to_worker(envelope.worker(), envelope); });
  } else if (peer->number != envelope.stream()) {
    // Either the frame is stale, or the instance will say that it does not know our stream.
    if (peer->stream.stalled_ticks() == 0) peer->stream.resynchronize();
  } else {
    take_frame(name, *peer, *envelope.mutable_frame());
  }
}

void VaultHost::take_frame(const PeerName& name, Committer::Peer& peer, pb::Frame& frame) {
  const Status status = peer.stream.receive(frame);
  committer_.erase_acknowledged(name, peer);
  if (!status.ok()) return give_up(name, status.message());
  for (; peer.stream.peek() != nullptr && peer.stream.backlog_bytes() < kBusyBacklogBytes;
       ++requests_) {
    committer_.consume(name, peer);
  }
}

void VaultHost::on_worker_beacon(const pb::Envelope& envelope) {
  const pb::Beacon& heard = envelope.beacon();
  const pb::WorkerAddress& address = heard.workers(0);
  // That worker has met a stand-in for us. It turns to us, or says why it cannot.
  if (envelope.vault_store() > identity_) return;
  if (!envelope.vault_store().empty() && envelope.vault_store() < identity_) {
    throw Failure(fmt::format(
        "{} has worked with another vault store, so this one is empty or the wrong one; restore "
        "the vault's store from a backup, or empty the workers' stores to start a new world",
        address.name()));
  }
  if (const Status status = committer_.rules().check_worker(address); !status.ok()) {
    log::error("refused {}: {}", address.name(), status.message());
    workers_heard_.erase(address.name());
    pb::WorkerCall refusal;
    refusal.set_refusal(status.message());
    return to_worker(address.name(), datagram(refusal));
  }
  if (!heard.status().empty()) dashboard_.hear(address.name(), "worker", heard.status());
  const bool is_new = workers_heard_.insert_or_assign(address.name(), ticks_).second;
  if (!is_new && !heard.greeting()) return;
  pb::VaultEvent event = committer_.new_event();
  *event.mutable_worker_up()->mutable_address() = address;
  committer_.apply(event);
  update_directory();
  for (auto& [name, peer] : committer_.peers()) {
    if (!name.is_gateway()) peer.stream.resynchronize();
  }
}

void VaultHost::give_up(const PeerName& name, const std::string& reason) {
  pb::VaultEvent event = committer_.new_event();
  if (name.is_gateway()) {
    log::info("gateway {} is gone: {}", name.gateway, reason);
    pb::Envelope reset;
    reset.set_stream(committer_.find(name)->number);
    reset.mutable_frame()->set_reset(true);
    if (link_) link_->publish(bus::topic::gateway(name.gateway), reset);
    event.mutable_gateway_gone()->set_gateway(name.gateway);
  } else {
    log::warning("instance {} is opened anew with the vault's age state: {}", name.instance.text(),
                 reason);
    event.mutable_stream_lost()->set_instance(name.instance.bytes());
  }
  committer_.forget(name);
  committer_.apply(event);
}

void VaultHost::give_up_dead_gateways() {
  std::vector<PeerName> dead;
  for (const auto& [name, peer] : committer_.peers()) {
    if (name.is_gateway() && roster_.gone(name.gateway)) dead.push_back(name);
  }
  for (const PeerName& name : dead) give_up(name, "it has stopped or is out of reach");
}

void VaultHost::watch_workers() {
  for (const pb::WorkerRow& worker : committer_.rules().workers()) {
    const std::string& name = worker.address().name();
    if (worker.state() == pb::RETIRED) dashboard_.forget(name);
    const auto heard = workers_heard_.find(name);
    const std::uint64_t silence = ticks_ - (heard == workers_heard_.end() ? 0 : heard->second);
    if (!worker.up() || silence <= kWorkerDownTicks) continue;
    log::warning("{} is down; its instances wait for it", name);
    workers_heard_.erase(name);
    calls_.fail_reads(name, name + " is down; try again when it is back");
    pb::VaultEvent event = committer_.new_event();
    event.mutable_worker_down()->set_name(name);
    committer_.apply(event);
  }
}

void VaultHost::configure(const content::Content& content) {
  pb::VaultEvent event = committer_.new_event();
  *event.mutable_configured() = configuration(settings_, content);
  committer_.apply(event);
  bulletin_.set_content(monitor::digest_of(content));
}

void VaultHost::reload(const content::Content& content, const pb::AdminRequest& request,
                       std::function<void(const pb::AdminReply&)> done) {
  configure(content);
  dashboard_.update_vault(bulletin_.content(), metrics());
  administer(request, std::move(done));
}

void VaultHost::update_directory() {
  moves_changed_ = true;
  after_sync([this, directory = committer_.rules().directory()] {
    directory_ = directory;
    link_->publish(bus::topic::kAll, beacon(false));
  });
}

void VaultHost::administer(pb::AdminRequest request,
                           std::function<void(const pb::AdminReply&)> done) {
  // What the beacon carries.
  const bool concerns_all =
      request.has_set_worker_state() || request.has_set_welcome() || request.has_reload_content();
  const pb::AdminReply reply = committer_.administer(std::move(request));
  if (concerns_all) {
    bulletin_.set_welcome(welcome_text(store_, settings_.shard.welcome));
    update_directory();
  }
  after_sync([reply, done = std::move(done)] { done(reply); });
}

void VaultHost::read_store(const std::string& store, const pb::PageRequest& request,
                           WorkerCalls::Answered done) {
  if (store == "vault") {
    committer_.flush();
    return after_sync(
        [page = views_.read(request).SerializeAsString(), done = std::move(done)] { done(page); });
  }
  if (!workers_heard_.contains(store)) {
    pb::Page refusal;
    refusal.set_error(fmt::format("no worker named \"{}\" is up; see lattice worker list", store));
    return done(refusal.SerializeAsString());
  }
  pb::WorkerCall call;
  *call.mutable_read() = request;
  calls_.start(store, std::move(call), std::move(done));
}

void VaultHost::tick() {
  if (stopped_) return;
  roster_.tick();
  views_.tick();
  calls_.tick();
  give_up_dead_gateways();
  committer_.evict_settled();
  std::vector<PeerName> behind;
  for (auto& [name, peer] : committer_.peers()) {
    peer.stream.tick();
    if (peer.stream.backlog_bytes() > kMaxBacklogBytes) behind.push_back(name);
  }
  for (const PeerName& name : behind) give_up(name, "it has fallen too far behind");

  const std::uint64_t now_us = committer_.now();
  if (trimming_ || ticks_ % kTicksPerSecond == 0) {
    trimming_ = committer_.trim(now_us - std::min(now_us, settings_.history.keep_us()),
                                settings_.history.max_bytes());
  }

  if (ticks_++ == 0) dashboard_.update_vault(bulletin_.content(), metrics());
  if (ticks_ % kTicksPerSecond != 0) return;
  dashboard_.update_vault(bulletin_.content(), metrics());
  dashboard_.end_second(now_us);
  link_->publish(bus::topic::kAll, beacon(false));
  watch_workers();
  pb::VaultEvent event = committer_.new_event();
  event.mutable_tick();
  committer_.apply(event);
  committer_.sync_soon();
  moves_changed_ = true;
}

std::optional<Duration> VaultHost::next_deadline() const {
  const auto due_us = committer_.rules().next_notice_us();
  if (!due_us || stopped_) return std::nullopt;
  const Duration left(*due_us - std::min(*due_us, clock_()));
  // Only a clock that was set back leaves so long, and clients must not stay stale until it is
  // here.
  return left > kLongestNoticeWait ? Duration() : left;
}

void VaultHost::end_turn() {
  if (next_deadline() == Duration()) {
    pb::VaultEvent event = committer_.new_event();
    event.mutable_notices_due()->set_until_us(committer_.rules().next_notice_us().value());
    committer_.apply(event);
  }
  if (std::exchange(moves_changed_, false)) {
    after_sync([this, moves = committer_.rules().moves()] { mover_.reconcile(moves); });
  }
  // Append, then publish.
  committer_.flush();
  const bus::Gate synced = store_.synced();
  for (auto& [name, peer] : committer_.peers()) publish_frames(name, peer, synced);
  while (!waiting_for_sync_.empty() && waiting_for_sync_.front().first <= synced) {
    const auto task = std::move(waiting_for_sync_.front().second);
    waiting_for_sync_.pop_front();
    task();
  }
}

void VaultHost::publish_frames(const PeerName& name, Committer::Peer& peer, bus::Gate synced) {
  for (pb::Frame frame; peer.stream.next_frame(synced, &frame);) {
    pb::Envelope envelope;
    envelope.set_stream(peer.number);
    envelope.mutable_frame()->Swap(&frame);
    if (name.is_gateway()) {
      envelope.set_gateway(name.gateway);
      link_->publish(bus::topic::gateway(name.gateway), envelope);
    } else if (const auto worker = committer_.rules().worker_of(name.instance)) {
      envelope.set_instance(name.instance.bytes());
      to_worker(*worker, std::move(envelope));
    }
  }
}

void VaultHost::publish_location(std::string_view topic, const Uuid& instance,
                                 const std::string& worker) {
  pb::Envelope envelope;
  envelope.set_instance(instance.bytes());
  envelope.set_location(worker);
  // Workers hear this too, when it is for all.
  envelope.set_vault_store(identity_);
  link_->publish(topic, envelope);
}

void VaultHost::to_worker(const std::string& worker, pb::Envelope envelope) {
  envelope.set_vault_store(identity_);
  link_->publish(bus::topic::worker(worker), envelope);
}

void VaultHost::after_sync(std::function<void()> task) {
  waiting_for_sync_.emplace_back(committer_.gate(), std::move(task));
}

pb::Envelope VaultHost::beacon(bool greeting) const {
  pb::Envelope envelope;
  envelope.mutable_beacon()->set_greeting(greeting);
  envelope.set_vault_store(identity_);
  envelope.mutable_beacon()->mutable_workers()->Add(directory_.begin(), directory_.end());
  envelope.mutable_beacon()->set_status(bulletin_.SerializeAsString());
  return envelope;
}

void VaultHost::stop(bool /*patiently*/) {
  committer_.flush();
  store_.sync();
  stopped_ = true;
}

std::vector<Metric> VaultHost::metrics() const {
  std::size_t backlog = 0;
  for (const auto& [name, peer] : committer_.peers()) backlog += peer.stream.backlog_bytes();
  std::vector<Metric> all = {
      Metric::gauge("logins", "Logins that are live or can be resumed.",
                    committer_.rules().logins()),
      Metric::gauge("workers_up", "Workers that the vault hears.", workers_heard_.size()),
      Metric::gauge("bus_backlog_bytes", "Sent on the bus and not acknowledged.", backlog),
      Metric::counter("vault_requests_total", "Requests and reports handled.", requests_),
      Metric::counter("events_total", "Events logged.", committer_.offset()),
      Metric::gauge("history_bytes", "Events and earlier states that are kept.",
                    committer_.history_bytes())};
  std::ranges::move(store_.metrics(), std::back_inserter(all));
  return all;
}

}  // namespace lattice::vault
