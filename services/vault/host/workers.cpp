#include "vault/host/workers.h"

#include <fmt/core.h>

#include "base/log.h"
#include "bus/parcel.h"

namespace lattice::vault {
namespace {

pb::Envelope envelope_for(const pb::WorkerCall& call) {
  pb::Envelope envelope;
  envelope.set_datagram(call.SerializeAsString());
  if (call.has_expect()) envelope.set_needs_protocol(bus::kProtocolOfRows);
  return envelope;
}

}  // namespace

Workers::Workers(Committer& committer, Publisher& publisher, Dashboard& dashboard)
    : committer_(committer),
      publisher_(publisher),
      dashboard_(dashboard),
      calls_([this](auto& worker, auto& call) { publisher_.to_worker(worker, envelope_for(call)); },
             [this] { return committer_.now(); }) {}

bool Workers::on_beacon(const pb::Envelope& envelope) {
  const pb::Beacon& beacon = envelope.beacon();
  const pb::WorkerAddress& address = beacon.workers(0);
  // Of two vault stores, the one with the lower identity is older, and so the real one. A worker
  // that is bound to a newer store has met an empty stand-in for us, and will turn to us or say why
  // it cannot. An older store makes us the stand-in.
  if (envelope.vault_store() > publisher_.identity()) return false;
  if (!envelope.vault_store().empty() && envelope.vault_store() < publisher_.identity()) {
    throw Failure::damaged(
        "{} has worked with another vault store, so this one is empty or the wrong one; "
        "restore the vault's store from a backup, or empty the workers' stores to start a new "
        "world",
        address.name());
  }
  if (const Status status = committer_.rules().check_worker(address); !status.ok()) {
    log::error("refused {}: {}", address.name(), status.message());
    heard_ticks_.erase(address.name());
    pb::WorkerCall refusal;
    refusal.set_refusal(status.message());
    publisher_.to_worker(address.name(), envelope_for(refusal));
    return false;
  }
  if (!beacon.status().empty()) dashboard_.hear(address.name(), "worker", beacon.status());
  const bool is_new = heard_ticks_.insert_or_assign(address.name(), ticks_).second;
  if (!is_new && !beacon.greeting()) return false;
  pb::VaultEvent event = committer_.new_event();
  *event.mutable_worker_up()->mutable_address() = address;
  committer_.commit(event);
  for (auto& [ends, entry] : committer_.streams().loaded()) {
    if (!ends.has_gateway()) entry.stream.resynchronize();
  }
  return true;
}

void Workers::on_answer(const pb::Envelope& envelope) {
  pb::WorkerAnswer answer;
  if (!answer.ParseFromString(envelope.datagram())) return;
  calls_.on_answer(envelope.worker(), answer);
  recheck_moves();
}

void Workers::read_store(const std::string& worker, const pb::PageRequest& request,
                         WorkerCalls::Answered done) {
  if (!is_up(worker)) {
    pb::Page refusal;
    refusal.set_error(fmt::format("no worker named \"{}\" is up; see lattice worker list", worker));
    return done(refusal.SerializeAsString());
  }
  pb::WorkerCall call;
  *call.mutable_read() = request;
  calls_.start(worker, std::move(call), std::move(done));
}

void Workers::tick() {
  ++ticks_;
  calls_.tick();
}

void Workers::check_silence() {
  // A worker that is silent for so long gets no new instances.
  constexpr std::uint64_t kDownTicks = 3 * kTicksPerSecond;
  for (const pb::WorkerRow& worker : committer_.rules().workers()) {
    const std::string& name = worker.address().name();
    if (worker.state() == pb::RETIRED) dashboard_.forget(name);
    const std::uint64_t silence = ticks_ - (is_up(name) ? heard_ticks_.at(name) : 0);
    if (!worker.up() || silence <= kDownTicks) continue;
    log::warning("{} is down; its instances wait for it", name);
    heard_ticks_.erase(name);
    calls_.fail_reads(name, name + " is down; try again when it is back");
    pb::VaultEvent event = committer_.new_event();
    event.mutable_worker_down()->set_name(name);
    committer_.commit(event);
  }
}

void Workers::end_turn() {
  if (!std::exchange(moves_dirty_, false)) return;
  publisher_.after_sync([this, moves = committer_.rules().moves()] { mover_.reconcile(moves); });
}

}  // namespace lattice::vault
