#include "vault/host/vault_host.h"

#include "runtime/monitor/reports.h"
#include "store/journal/identity.h"
#include "vault/host/configuration.h"
#include "vault/rules/admin/admin.h"
#include "vault/rules/admin/summaries.h"

namespace lattice::vault {

VaultHost::VaultHost(const Parts& parts)
    : settings_(parts.settings),
      store_(parts.store),
      clock_(parts.clock),
      identity_(journal::establish_identity(parts.store, parts.clock())),
      committer_(parts.store, parts.sealing_key, parts.clock),
      roster_(parts.run, parts.settings.bus.gateway_timeout_seconds * kTicksPerSecond) {
  configure(parts.content);
  bulletin_.set_welcome(welcome_text(store_, settings_.shard.welcome));
  router_.give_up_dead_gateways();
  committer_.flush();
  store_.sync();
  directory_ = committer_.rules().directory();

  publisher_.attach(parts.network.bind(
      bus::endpoint_of("vault", settings_.bus.listen),
      [this](pb::Envelope& envelope) {
        if (stopped_) return;
        envelope.worker().empty() ? from_gateway(envelope) : from_worker(envelope);
      },
      [this] { return beacon(true); }));
}

void VaultHost::from_gateway(pb::Envelope& envelope) {
  const std::string& gateway = envelope.gateway();
  if (gateway.empty()) return;
  roster_.heard(gateway);
  const bool alive = !roster_.gone(gateway);
  if (alive && !envelope.beacon().status().empty()) {
    dashboard_.hear(std::string(bus::gateway_name(gateway)), "gateway", envelope.beacon().status());
  }
  if (envelope.beacon().greeting()) router_.on_gateway_greeting(gateway);
  if (alive && envelope.has_frame()) router_.from_gateway(envelope);
  if (envelope.has_location()) {
    const Uuid instance = Uuid::from_bytes(envelope.instance());
    publisher_.after_sync(
        [this, gateway, instance, worker = committer_.rules().worker_of(instance)] {
          publisher_.announce_location(bus::topic::gateway(gateway), instance, worker.value_or(""));
        });
  }
}

void VaultHost::from_worker(pb::Envelope& envelope) {
  if (envelope.beacon().workers_size() == 1) {
    if (workers_.on_beacon(envelope)) update_beacon();
  } else if (workers_.is_up(envelope.worker())) {
    envelope.has_frame() ? router_.from_instance(envelope) : workers_.on_answer(envelope);
  }
}

void VaultHost::configure(const content::Content& content) {
  pb::VaultEvent event = committer_.new_event();
  *event.mutable_configured() = configuration(settings_, content);
  committer_.commit(event);
  bulletin_.set_content(monitor::digest_of(content));
}

void VaultHost::reload(const content::Content& content, const pb::AdminRequest& request,
                       std::function<void(const pb::AdminReply&)> done) {
  configure(content);
  dashboard_.update_vault(bulletin_.content(), metrics());
  administer(request, std::move(done));
}

void VaultHost::update_beacon() {
  workers_.recheck_moves();
  publisher_.after_sync([this, directory = committer_.rules().directory()] {
    directory_ = directory;
    publisher_.with_identity(bus::topic::kAll, beacon(false));
  });
}

void VaultHost::administer(pb::AdminRequest request,
                           std::function<void(const pb::AdminReply&)> done) {
  const bool concerns_all = changes_beacon(request);
  const pb::AdminReply reply = committer_.administer(std::move(request));
  if (concerns_all) {
    bulletin_.set_welcome(welcome_text(store_, settings_.shard.welcome));
    update_beacon();
  }
  publisher_.after_sync([reply, done = std::move(done)] { done(reply); });
}

void VaultHost::read_store(const std::string& store, const pb::PageRequest& request,
                           WorkerCalls::Answered done) {
  if (store != "vault") return workers_.read_store(store, request, std::move(done));
  committer_.flush();
  publisher_.after_sync(
      [page = views_.read(request).SerializeAsString(), done = std::move(done)] { done(page); });
}

void VaultHost::tick() {
  if (stopped_) return;
  roster_.tick();
  views_.tick();
  workers_.tick();
  router_.tick();

  const std::uint64_t now_us = committer_.now();
  if (trimming_ || ticks_ % kTicksPerSecond == 0) {
    trimming_ = committer_.trim(now_us - std::min(now_us, settings_.history.keep_us()),
                                settings_.history.max_bytes());
  }
  if (ticks_++ == 0) dashboard_.update_vault(bulletin_.content(), metrics());
  if (ticks_ % kTicksPerSecond == 0) tick_second(now_us);
}

void VaultHost::tick_second(std::uint64_t now_us) {
  dashboard_.update_vault(bulletin_.content(), metrics());
  dashboard_.end_second(now_us);
  publisher_.with_identity(bus::topic::kAll, beacon(false));
  workers_.check_silence();
  pb::VaultEvent event = committer_.new_event();
  event.mutable_tick();
  committer_.commit(event);
  committer_.sync_soon();
  workers_.recheck_moves();
}

std::optional<Duration> VaultHost::next_deadline() const {
  const auto due_us = committer_.rules().next_notice_us();
  if (!due_us || stopped_) return std::nullopt;
  const Duration left(*due_us - std::min(*due_us, clock_()));
  // The rules never hold a notice back for this long. So the clock has been set back, and clients
  // must not stay stale until it catches up.
  constexpr std::chrono::seconds kLongestWait{3};
  return left > kLongestWait ? Duration() : left;
}

void VaultHost::end_turn() {
  if (next_deadline() == Duration()) {
    pb::VaultEvent event = committer_.new_event();
    event.mutable_notices_due()->set_until_us(committer_.rules().next_notice_us().value());
    committer_.commit(event);
  }
  workers_.end_turn();
  // Nothing is published before its events are in the write-ahead log.
  committer_.flush();
  const bus::Gate synced = store_.synced();
  router_.publish(synced);
  publisher_.run_synced_tasks(synced);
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
  std::vector<Metric> all = {
      Metric::gauge("logins", "Logins that are live or can be resumed.",
                    committer_.rules().logins()),
      Metric::gauge("workers_up", "Workers that the vault hears.", workers_.count_up()),
      Metric::gauge("bus_backlog_bytes", "Sent on the bus and not acknowledged.",
                    router_.outbox_bytes()),
      Metric::counter("vault_requests_total", "Requests and reports handled.", router_.requests()),
      Metric::counter("events_total", "Events logged.", committer_.offset()),
      Metric::gauge("history_bytes", "Events and earlier states that are kept.",
                    committer_.history_bytes())};
  std::ranges::move(store_.metrics(), std::back_inserter(all));
  return all;
}

}  // namespace lattice::vault
