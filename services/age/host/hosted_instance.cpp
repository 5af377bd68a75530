#include "age/host/hosted_instance.h"

#include <algorithm>

#include "age/host/rollback.h"
#include "base/log.h"
#include "bus/lifecycle.h"
#include "store/journal/identity.h"

namespace lattice::age {

HostedInstance::HostedInstance(Context& context, const Uuid& id)
    : HostedInstance(context, id, InstanceLog(context.store, id).head()) {}

HostedInstance::HostedInstance(Context& context, const Uuid& id, const pb::AgeHead& head)
    : context_(context),
      id_(id),
      committer_(context, id, head.snapshot_offset()),
      streams_(id, head) {
  committer_.recover([&](const pb::AgeEvent& event, Effects& effects) {
    if (event.has_source()) streams_.skip_past(event.source());
    committer_.count_output(streams_.enqueue(event, effects, committer_.gate()));
  });
  for (auto& [peer, stream] : streams_.all()) stream.resynchronize();
}

void HostedInstance::receive(pb::Envelope& envelope) {
  take_frame(envelope);
  apply_vault_messages();
  apply_inputs();
}

bool HostedInstance::take_frame(pb::Envelope& envelope) {
  const std::string& peer = envelope.gateway();
  const auto reply = [&](const pb::Envelope& answer) { streams_.reply(answer); };
  bus::Stream* stream = streams_.find(peer);
  switch (bus::classify(stream, envelope)) {
    case bus::Arrival::kCurrent: break;
    case bus::Arrival::kStale: bus::refuse_stream(envelope, reply); return true;
    case bus::Arrival::kUnopened: bus::answer_unopened(envelope, reply); return true;
    case bus::Arrival::kOpening:
      if (stream != nullptr && peer != kVault) drop_gateway(peer, "it began a new stream");
      stream = &streams_.open(peer, envelope.stream());
  }
  const Status status = stream->receive(*envelope.mutable_frame());
  if (peer == kVault) vault_gave_up_ = envelope.frame().reset();
  if (status.ok()) return true;
  if (peer != kVault) {
    drop_gateway(peer, status.message());
  } else if (!vault_gave_up_) {
    // The vault answers the reset by opening the instance anew.
    log::error("instance {} and the vault disagree: {}", id_.text(), status.message());
    reply(bus::reset_of(*stream));
  }
  return false;
}

void HostedInstance::drop_gateway(const std::string& gateway, const std::string& reason) {
  streams_.reply(bus::reset_of(streams_.all().at(gateway)));
  if (!instance().members().by_gateway().contains(gateway)) {
    streams_.all().erase(gateway);
    return;
  }
  log::warning("instance {} lost gateway {}: {}", id_.text(), gateway, reason);
  pb::AgeEvent event;
  event.mutable_gateway_lost()->set_gateway(gateway);
  commit_and_send(event);
}

void HostedInstance::apply_vault_messages() {
  bus::Stream* vault = streams_.find(kVault);
  while (vault != nullptr && vault->peek() != nullptr) {
    pb::AgeEvent event;
    if (!event.mutable_vault_message()->ParseFromString(vault->peek()->body())) event.clear_body();
    apply_message(*vault, event);
  }
}

void HostedInstance::apply_inputs() {
  if (!share_ends_us_) share_ends_us_ = context_.clock() + kShareOfTurn.count();
  // Each round takes one message from each gateway, so that none is starved.
  for (bool took = true; took;) {
    has_input_left_ = context_.clock() > *share_ends_us_;
    if (has_input_left_) break;
    took = false;
    for (auto& [peer, stream] : streams_.all()) {
      took |= peer != kVault && stream.peek() != nullptr && try_input(stream);
    }
  }
  // Only between inputs do the streams and the state agree, as a snapshot needs.
  if (committer_.recovery_is_long()) write_snapshot();
}

bool HostedInstance::try_input(bus::Stream& gateway) {
  const bus::Stream* vault = streams_.find(kVault);
  if (gateway.outbox_bytes() > kBusyOutboxBytes ||
      (vault != nullptr && vault->outbox_bytes() > kBusyOutboxBytes)) {
    return false;
  }
  pb::AgeEvent event;
  if (!event.mutable_input()->ParseFromString(gateway.peek()->body())) event.clear_body();
  if (event.input().has_join()) {
    pb::AgeInput::Join& join = *event.mutable_input()->mutable_join();
    if (join.has_vault_outbox() && !catch_up_with_vault(*join.mutable_vault_outbox())) return false;
    join.clear_vault_outbox();
  }
  // An instance that the vault has not opened may be a lost one, and must not pass for a new one.
  if (instance().age().empty()) return false;
  apply_message(gateway, event);
  return true;
}

// A join carries the vault's unacknowledged messages, so that it follows every earlier save. This
// applies them. It fails if some before those are missing, as after a restore from a backup, and
// the join then waits until the vault has opened the instance anew.
bool HostedInstance::catch_up_with_vault(pb::Envelope& vault_outbox) {
  // A ticket can outlive a retired worker, and must not open the instance on its namesake. Nor
  // may it while this store is bound to an empty stand-in for the vault.
  if (instance().age().empty() &&
      (vault_outbox.worker_store() != journal::store_identity(context_.store) ||
       vault_outbox.vault_store() != context_.store.get(keys::kVaultStoreId))) {
    return false;
  }
  const pb::Frame& frame = vault_outbox.frame();
  const std::pair<std::uint64_t, std::uint64_t> wanted(
      vault_outbox.stream(), frame.after().count() + frame.messages_size());
  if (!take_frame(vault_outbox)) return false;
  apply_vault_messages();
  const bus::Stream* vault = streams_.find(kVault);
  return vault != nullptr && std::pair(vault->number(), vault->consumed().count) >= wanted;
}

void HostedInstance::apply_message(bus::Stream& source, pb::AgeEvent& event) {
  const bool opens = event.vault_message().has_opened();
  if (!opens) update_setup();
  const bool is_behind = !setup_current_ && players() > 0;
  if (is_behind || event.has_vault_message() || event.input().has_join()) {
    const auto accepted = context_.catalogs(context_.setups.for_age(instance().age()).catalog());
    fit_edited_states(event, *accepted, instance().catalog());
    if (is_behind) downgrade_states(event, *accepted, instance().catalog());
  }
  if (event.vault_message().has_rollback()) {
    auto rollback =
        prepare_rollback(committer_, context_.catalogs, event.vault_message().rollback());
    *event.mutable_restore() = std::move(rollback);
  }
  // The event records its place in the stream, so one write both logs and consumes the message.
  event.mutable_source()->set_gateway(source.ends().gateway);
  event.mutable_source()->set_stream(source.number());
  bus::Position{source.consumed().count + 1, source.peek()->stamp()}.save(
      event.mutable_source()->mutable_position());
  commit_and_send(event);
  source.consume(committer_.gate());
  // The log must name the descriptors of the values that came, before those can be edited.
  if (opens) update_setup();
}

void HostedInstance::update_setup() {
  if (setup_current_) return;
  pb::AgeEvent event;
  pb::AgeSetup& setup = *event.mutable_setup() = context_.setups.for_age(instance().age());
  // Players who are here keep the descriptors that they came with.
  setup_current_ = players() == 0 || setup.catalog() == instance().setup().catalog();
  if (!setup_current_) setup.set_catalog(instance().setup().catalog());
  if (setup.SerializeAsString() != instance().setup().SerializeAsString()) commit_and_send(event);
}

void HostedInstance::run_game_timers() {
  const std::uint64_t now_us = context_.clock();
  while (const games::Game* game = instance().games().due(now_us)) {
    pb::AgeEvent event;
    event.mutable_game_timer()->set_game(game->id());
    event.mutable_game_timer()->set_type(game->type());
    committer_.advance_time(game->deadline_us());
    commit_and_send(event);
  }
}

void HostedInstance::commit_and_send(pb::AgeEvent& event) {
  Effects effects = committer_.commit(event);
  committer_.count_output(streams_.enqueue(event, effects, committer_.gate()));
  streams_.enqueue_datagrams(effects);
  empty_ticks_ = 0;
}

bool HostedInstance::publish(journal::WriteNumber synced, const Streams::Publish& out) {
  streams_.publish(synced, out);
  share_ends_us_.reset();
  return committer_.gate() > synced || has_input_left_;
}

void HostedInstance::resynchronize(const std::string& peer) {
  if (bus::Stream* stream = streams_.find(peer)) stream->resynchronize();
}

void HostedInstance::drop_dead_gateways(const bus::Roster& roster) {
  std::vector<std::pair<std::string, const char*>> lost;
  for (const auto& [peer, stream] : streams_.all()) {
    if (peer == kVault) continue;
    if (roster.gone(peer)) {
      lost.emplace_back(peer, "it is dead or out of reach");
    } else if (stream.overflowing()) {
      lost.emplace_back(peer, "it has fallen too far behind");
    }
  }
  for (const auto& [gateway, reason] : lost) drop_gateway(gateway, reason);
}

void HostedInstance::tick() {
  run_game_timers();
  if (committer_.tick_snapshot_age()) write_snapshot();
  empty_ticks_ = players() == 0 ? empty_ticks_ + 1 : 0;
  const bool has_lingered = empty_ticks_ == context_.setups.linger_ticks(instance().age());
  for (auto& [peer, stream] : streams_.all()) {
    // A gateway that has let go of its stream answers with a reset.
    if (has_lingered && peer != kVault) stream.resynchronize();
    stream.tick();
  }
}

bool HostedInstance::idle() const {
  if (empty_ticks_ == 0 || empty_ticks_ < context_.setups.linger_ticks(instance().age()))
    return false;
  // A gateway that still has its stream may be sending a join on it.
  return std::ranges::all_of(streams_.all(), [&](const auto& row) {
    return row.first == kVault && (row.second.settled() || vault_gave_up_);
  });
}

void HostedInstance::unload() {
  if (!committer_.active()) return;
  pb::AgeEvent event;
  event.mutable_idle();
  commit_and_send(event);
  committer_.write_snapshot(streams_.save(), true);
}

std::size_t HostedInstance::outbox_bytes() const {
  std::size_t bytes = 0;
  for (const auto& [peer, stream] : streams_.all()) bytes += stream.outbox_bytes();
  return bytes;
}

}  // namespace lattice::age
