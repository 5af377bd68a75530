#include "vault/host/committer.h"

#include "base/assert.h"
#include "base/log.h"
#include "store/journal/identity.h"
#include "vault/rules/admin/admin.h"
#include "vault/rules/tables.h"

namespace lattice::vault {

Committer::Committer(journal::Store& store, std::string sealing_key, Clock clock)
    : store_(store),
      clock_(std::move(clock)),
      rules_(store),
      authenticator_(store, std::move(sealing_key)),
      written_(store.write({})),
      head_(VaultLog(store).head()),
      streams_(store, [this](const auto& gateway, const auto& read) {
        return answer_again(gateway, read);
      }) {}

std::uint64_t Committer::now() { return last_time_us_ = std::max(clock_(), last_time_us_ + 1); }

void Committer::consume(bus::Stream& source) {
  const pb::VaultEvent event = event_from(source);
  Outcome outcome = evaluate(event);
  const pb::VaultInput& input = event.from_gateway().input();
  if (input.has_request() && is_read(input.request()) && !outcome.logged &&
      outcome.effects.outputs.size() == 1) {
    outcome.read = source.peek()->body();
  }
  // This comes after evaluate(), so that the acknowledgement waits for this event's gate, and
  // before store(), so that the stream's new position is in this event's write.
  streams_.consume(source, gate_);
  store(event, outcome);
}

void Committer::commit(const pb::VaultEvent& event) {
  Outcome outcome = evaluate(event);
  store(event, outcome);
}

pb::AdminReply Committer::administer(pb::AdminRequest request) {
  const pb::VaultEvent event = authenticator_.admit(now(), std::move(request));
  Outcome outcome = evaluate(event);
  store(event, outcome);
  return std::move(outcome.effects.admin_reply).value();
}

pb::VaultEvent Committer::event_from(const bus::Stream& source) {
  const bus::Ends& ends = source.ends();
  const std::string& body = source.peek()->body();
  if (pb::VaultInput input; ends.has_gateway() && input.ParseFromString(body)) {
    return authenticator_.admit(now(), ends.gateway, std::move(input));
  }
  pb::VaultEvent event = new_event();
  event.mutable_from_instance()->set_instance(ends.instance.bytes());
  if (ends.has_gateway() ||
      !event.mutable_from_instance()->mutable_report()->ParseFromString(body)) {
    log::error("skipped an unreadable bus message; do all services run the same release?");
    event.clear_body();
  }
  return event;
}

// Runs the rules, decides how safely their result must be stored, and closes the gate if need be.
Committer::Outcome Committer::evaluate(const pb::VaultEvent& event) {
  Outcome outcome{journal::Transaction(store_)};
  rules_.apply(event, outcome.changes, outcome.effects);
  const journal::Batch& changes = outcome.changes.changes();
  const auto& reply = outcome.effects.admin_reply;

  // An operator's action is logged even if it changes no table, so that the log shows it.
  const bool is_operators_action =
      reply && reply->error() == pb::AdminReply::NONE && is_action(event.admin());
  outcome.logged = is_operators_action || !changes.empty();
  // A stream to an instance must not slip back in a loss of power even if no table changes, since
  // opening it anew replaces the instance's age state.
  const bool uses_instance_stream =
      event.has_from_instance() || !outcome.effects.to_instances.empty();
  outcome.lasting = (outcome.logged && !needs_no_sync(event, changes)) || uses_instance_stream;
  // The gate is the write that store() is about to make, so nothing else may write in between.
  if (outcome.lasting) gate_ = written_ + 1;
  return outcome;
}

// Puts the messages into the outboxes, where the gate holds them, and makes the one write.
void Committer::store(const pb::VaultEvent& event, Outcome& outcome) {
  enqueue(outcome, event.time_us());
  for (const std::string& note : outcome.effects.notes) log::client_fault(note);
  for (const std::string& line : outcome.effects.audit) log::write(log::Level::kInfo, line);
  // The streams' changes can wait for the next write, which flush() makes before any is published.
  if (!outcome.logged && !outcome.lasting) return;

  journal::Batch batch = streams_.take_changes();
  if (outcome.logged) VaultLog(store_).append(head_, event, outcome.changes.changes(), batch);
  write(batch);
  LATTICE_ASSERT(!outcome.lasting || gate_ == written_);
}

void Committer::enqueue(Outcome& outcome, std::uint64_t stamp) {
  for (const auto& [instance, message, starts_stream] : outcome.effects.to_instances) {
    const bus::Ends ends{.instance = instance};
    bus::Stream* stream = starts_stream ? nullptr : streams_.find(ends);
    if (stream == nullptr) stream = &streams_.open(ends, now());
    streams_.send(*stream, message.SerializeAsString(), stamp, gate_);
  }
  for (auto& [gateway, output] : outcome.effects.outputs) {
    const auto found = streams_.loaded().find({.gateway = gateway});
    if (found == streams_.loaded().end()) continue;
    if (!output.ticket().instance().empty()) attach_outbox(*output.mutable_ticket());
    streams_.send(found->second.stream, output.SerializeAsString(), stamp, gate_, outcome.read);
  }
}

// A ticket carries what the instance has not acknowledged, so that the join follows every save.
void Committer::attach_outbox(pb::VaultOutput::Ticket& ticket) {
  const bus::Stream* stream = streams_.find({.instance = Uuid::from_bytes(ticket.instance())});
  if (stream == nullptr) return;
  pb::Envelope& outbox = *ticket.mutable_vault_outbox() = stream->envelope();
  outbox.set_vault_store(journal::store_identity(store_));
  outbox.set_worker_store(table::kWorkers.get(store_, ticket.worker()).address().store());
  stream->copy_outbox(outbox.mutable_frame());
}

// After a restart, rebuilds the answer to a read from its stored request. It may show changes whose
// notifications follow it in the outbox, which does no harm.
std::string Committer::answer_again(const std::string& gateway, const pb::VaultInput& read) {
  journal::Transaction unchanged(store_);
  Effects effects;
  rules_.apply(authenticator_.admit(now(), gateway, read), unchanged, effects);
  return effects.outputs.empty() ? "" : effects.outputs.front().output.SerializeAsString();
}

void Committer::write(const journal::Batch& batch) {
  if (!batch.empty()) written_ = store_.write(batch);
}

void Committer::flush() {
  write(streams_.take_changes());
  store_.flush();
  if (std::exchange(sync_requested_, gate_) != gate_) sync_soon();
}

void Committer::sync_soon() {
  const bool has_new_events = std::exchange(offset_at_sync_, offset()) != offset();
  if (has_new_events || store_.synced() < gate_) store_.request_sync();
}

void Committer::unload_settled_streams() {
  write(streams_.take_changes());
  streams_.unload_settled();
}

bool Committer::trim(std::uint64_t before_us, std::uint64_t max_bytes) {
  // A call erases twice what was logged since the last, to outrun any load, and this many more.
  constexpr std::uint64_t kLeastEvents = 200;
  const std::uint64_t logged = offset() - std::exchange(offset_at_trim_, offset());
  const std::uint64_t oldest = head_.oldest().offset();
  journal::Batch batch = streams_.take_changes();
  VaultLog(store_).trim(head_, {before_us, max_bytes, kLeastEvents + 2 * logged}, batch);
  write(batch);
  return head_.oldest().offset() != oldest;
}

}  // namespace lattice::vault
