#include "age/host/hosted_instance.h"

#include <fmt/core.h>

#include <algorithm>

#include "age/host/replay.h"
#include "age/host/scrub.h"
#include "base/log.h"
#include "base/random.h"
#include "bus/topics.h"
#include "store/inspect/body.h"
#include "store/journal/identity.h"
#include "uru/wire/reader.h"

namespace lattice::age {
namespace {

const std::string kVault;
constexpr std::size_t kMaxReasonBytes = 200;
// History is erased a snapshot at a time, so this is how long it can outstay its retention.
constexpr std::uint64_t kMaxSnapshotTicks = 3600 * kTicksPerSecond;

std::string topic_of(const std::string& peer) {
  return peer == kVault ? kVault : bus::topic::gateway(peer);
}

}  // namespace

HostedInstance::HostedInstance(Host& host, const Uuid& id)
    : HostedInstance(host, id, InstanceLog(host.store, id).head()) {}

HostedInstance::HostedInstance(Host& host, const Uuid& id, const pb::AgeHead& head)
    : HostedInstance(host, id, head,
                     InstanceLog(host.store, id).checkpoint(head.snapshot_offset())) {}

HostedInstance::HostedInstance(Host& host, const Uuid& id, const pb::AgeHead& head,
                               const Checkpoint& start)
    : host_(host),
      id_(id),
      log_(host.store, id),
      instance_(host.catalogs, log_.snapshot(start)),
      last_(start.link()),
      snapshot_offset_(start.offset),
      // An earlier load of this instance may have written what is not synced yet.
      gate_(host.sync_wanted),
      last_time_us_(start.row.time_us()),
      marked_active_(host.store.get(keys::active(id)).has_value()) {
  for (const auto& peer : head.peers()) {
    peers_[peer.gateway()] = {peer.stream(), bus::Stream(peer.state())};
  }
  log_.events_after(last_, [&](journal::LogPosition link, const pb::AgeEvent& event) {
    last_ = link;
    recover(event);
    return true;
  });
  for (auto& [name, peer] : peers_) peer.stream.resynchronize();
}

void HostedInstance::recover(const pb::AgeEvent& event) {
  if (event.has_source()) {
    Peer& peer = peers_[event.source().gateway()];
    // The end of a stream without members is not logged, so its number can come again.
    const bool begins = !event.source().gateway().empty() && event.source().position().count() == 1;
    if (begins || peer.number != event.source().stream()) peer = {event.source().stream()};
    peer.stream.skip_to(bus::Position::from(event.source().position()));
  }
  Effects effects;
  if (const Status status = instance_.apply(event, effects); !status.ok()) {
    // Going on would give its streams other messages than they had, under the same numbers.
    throw Failure(
        fmt::format("instance {} cannot be recovered, because event {} no longer applies: {}",
                    id_.text(), last_.offset, status.message()));
  }
  bytes_since_snapshot_ += event.ByteSizeLong();
  logged_since_snapshot_ += kEventOverhead + event.GetCachedSize();
  last_time_us_ = event.time_us();
  enqueue(event, effects);
}

void HostedInstance::receive(pb::Envelope& envelope) {
  take_frame(envelope);
  consume_news();
  resume();
}

void HostedInstance::resume() {
  consume_inputs();
  // Between inputs, so that the streams and the state agree.
  if (bytes_since_snapshot_ > std::max(host_.snapshot_bytes, 2 * snapshot_size_)) write_snapshot();
}

HostedInstance::Peer* HostedInstance::peer_for(pb::Envelope& envelope) {
  const std::string& name = envelope.gateway();
  const auto known = peers_.find(name);
  if (known != peers_.end() && known->second.number == envelope.stream()) return &known->second;
  const bool newer = known == peers_.end() || known->second.number < envelope.stream();
  if (newer && bus::opens_stream(envelope.frame())) {
    if (known != peers_.end() && name != kVault) lose_gateway(name, "it began a new stream");
    return &(peers_[name] = {envelope.stream()});
  }
  if (!newer) envelope.mutable_frame()->set_opening(false);
  if (bus::answer_unknown_stream(envelope.mutable_frame())) {
    datagrams_.emplace_back(topic_of(name), envelope);
  }
  return nullptr;
}

bool HostedInstance::take_frame(pb::Envelope& envelope) {
  Peer* peer = peer_for(envelope);
  if (peer == nullptr) return true;
  const Status status = peer->stream.receive(*envelope.mutable_frame());
  if (envelope.gateway() == kVault) vault_gave_up_ = envelope.frame().reset();
  if (status.ok()) return true;
  if (envelope.gateway() != kVault) {
    lose_gateway(envelope.gateway(), status.message());
  } else if (!vault_gave_up_) {
    // The vault answers this by opening the instance anew.
    log::error("instance {} and the vault disagree: {}", id_.text(), status.message());
    send_reset(kVault);
  }
  return false;
}

void HostedInstance::consume_news() {
  const auto vault = peers_.find(kVault);
  if (vault == peers_.end()) return;
  while (const pb::StreamMessage* message = vault->second.stream.peek()) {
    pb::AgeEvent event;
    if (!event.mutable_vault_message()->ParseFromString(message->body())) event.clear_body();
    consume(kVault, vault->second, event);
  }
}

void HostedInstance::consume_inputs() {
  if (!share_ends_us_) share_ends_us_ = host_.clock() + kShareOfTurn.count();
  // One from each gateway in turn, so that none is starved.
  for (bool took = true; took;) {
    if (host_.clock() > *share_ends_us_) {
      has_input_left_ = true;
      return;
    }
    took = false;
    for (auto& [gateway, peer] : peers_) {
      took |= gateway != kVault && peer.stream.peek() != nullptr && consume_input(gateway, peer);
    }
  }
  has_input_left_ = false;
}

bool HostedInstance::consume_input(const std::string& gateway, Peer& peer) {
  const auto vault = peers_.find(kVault);
  if (peer.stream.backlog_bytes() > kBusyBacklogBytes ||
      (vault != peers_.end() && vault->second.stream.backlog_bytes() > kBusyBacklogBytes)) {
    return false;
  }
  pb::AgeEvent event;
  if (!event.mutable_input()->ParseFromString(peer.stream.peek()->body())) event.clear_body();
  if (event.input().has_join()) {
    pb::AgeInput::Join& join = *event.mutable_input()->mutable_join();
    if (join.has_vault_message() && !catch_up(*join.mutable_vault_message())) return false;
    join.clear_vault_message();
  }
  // Waiting for the vault is better than taking a lost instance for an empty one.
  if (instance_.age().empty()) return false;
  consume(gateway, peer, event);
  return true;
}

bool HostedInstance::catch_up(pb::Envelope& news) {
  // A ticket can outlive a retired worker, and must not open the instance on its namesake. Nor
  // may it while this store is bound to an empty stand-in for the vault.
  if (instance_.age().empty() && (news.worker_store() != journal::store_identity(host_.store) ||
                                  news.vault_store() != host_.store.get(keys::kVaultStoreId))) {
    return false;
  }
  const std::pair<std::uint64_t, std::uint64_t> wanted(
      news.stream(), news.frame().after().count() + news.frame().messages_size());
  if (!take_frame(news)) return false;
  consume_news();
  const auto vault = peers_.find(kVault);
  return vault != peers_.end() &&
         std::pair(vault->second.number, vault->second.stream.consumed().count) >= wanted;
}

void HostedInstance::consume(const std::string& gateway, Peer& peer, pb::AgeEvent& event) {
  if (!event.vault_message().has_opened()) update_setup();
  if (!setup_current_ && players() > 0) {
    downgrade_states(event, *host_.catalogs(host_.setups.for_age(instance_.age()).catalog()),
                     instance_.catalog());
  }
  if (event.vault_message().has_rollback()) {
    pb::AgeEvent::Restore restore = look_back(event.vault_message().rollback());
    *event.mutable_restore() = std::move(restore);
  }
  pb::AgeEvent::Source& source = *event.mutable_source();
  source.set_gateway(gateway);
  source.set_stream(peer.number);
  bus::Position{peer.stream.consumed().count + 1, peer.stream.peek()->stamp()}.save(
      source.mutable_position());
  commit(event);
  peer.stream.consume(gate_);
}

void HostedInstance::update_setup() {
  if (setup_current_) return;
  pb::AgeEvent event;
  pb::AgeSetup& setup = *event.mutable_setup() = host_.setups.for_age(instance_.age());
  // Those who are here keep the descriptors that they came with.
  setup_current_ = players() == 0 || setup.catalog() == instance_.setup().catalog();
  if (!setup_current_) setup.set_catalog(instance_.setup().catalog());
  if (setup.SerializeAsString() != instance_.setup().SerializeAsString()) commit(event);
}

void HostedInstance::reconsider_setup() { setup_current_ = false; }

pb::AgeEvent::Restore HostedInstance::look_back(const pb::VaultMessage::Rollback& asked) const {
  pb::AgeEvent::Restore restore;
  try {
    if (asked.offset() != 0) {
      restore = instance_.restore_of(Replay(log_, host_.catalogs, asked.offset()).instance());
    }
  } catch (const Failure& failure) {
    // A fault in old history must not stop today's play.
    restore.set_refusal(failure.what());
  }
  *restore.mutable_asked() = asked;
  return restore;
}

void HostedInstance::lose_gateway(const std::string& gateway, const std::string& reason) {
  send_reset(gateway);
  if (!instance_.members().by_gateway().contains(gateway)) {
    peers_.erase(gateway);
    return;
  }
  log::warning("instance {} lost gateway {}: {}", id_.text(), gateway, reason);
  pb::AgeEvent event;
  event.mutable_gateway_lost()->set_gateway(gateway);
  commit(event);
}

void HostedInstance::commit(pb::AgeEvent& event) {
  // The time is also the stamp of the effects, so no two events share one.
  event.set_time_us(last_time_us_ = std::max(host_.clock(), last_time_us_ + 1));
  const Member* sender = instance_.sender_of(event);
  event.set_player(sender != nullptr ? sender->player()
                                     : event.input().join().admission().player());
  if (event.input().has_game()) {
    pb::GameMessage& message = *event.mutable_input()->mutable_game();
    message.set_type(instance_.games().type_addressed(message.data()));
    games::scrub_request(message);
    event.set_seed(wire::Reader(random_bytes(sizeof(std::uint64_t))).number<std::uint64_t>());
  }
  Effects effects;
  if (const Status status = instance_.apply(event, effects); !status.ok()) {
    log::client_fault(fmt::format("dropped a message from player {} ({}) in {} {}: {}",
                                  event.player(), sender != nullptr ? sender->name() : "",
                                  instance_.age(), id_.text(), status.message()));
    ++host_.refused["refused_" + inspect::kind_of(event.input())];
    event.mutable_skipped()->set_reason(status.message().substr(0, kMaxReasonBytes));
  }
  if (!effects.note.empty()) {
    const std::string sent_by =
        event.has_vault_message() ? "the vault" : fmt::format("player {}", event.player());
    log::client_fault(
        fmt::format("refused {} in {} {}: {}", sent_by, instance_.age(), id_.text(), effects.note));
  }
  if (event.input().has_voice()) event.mutable_input()->mutable_voice()->clear_audio();

  journal::Batch batch;
  log_.append(last_, event, batch);
  if (!std::exchange(marked_active_, true)) batch.emplace(keys::active(id_), "");
  const journal::WriteNumber written = host_.store.write(batch);
  if (effects.lasting) gate_ = host_.sync_wanted = written;
  bytes_since_snapshot_ += event.GetCachedSize();
  logged_since_snapshot_ += kEventOverhead + event.GetCachedSize();
  host_.logged_bytes += kEventOverhead + event.GetCachedSize();
  empty_ticks_ = 0;
  ++host_.events;

  enqueue(event, effects);
  for (const auto& [gateway, output] : effects.datagrams) {
    std::string topic = !gateway.empty()    ? topic_of(gateway)
                        : output.everyone() ? std::string(bus::topic::kAll)
                                            : bus::topic::player(PlayerId(output.player()));
    datagrams_.emplace_back(std::move(topic), envelope_for(gateway, 0));
    datagrams_.back().second.set_datagram(output.SerializeAsString());
  }
}

void HostedInstance::enqueue(const pb::AgeEvent& event, Effects& effects) {
  const auto send = [&](const std::string& peer, std::string body) {
    bytes_since_snapshot_ += body.size();
    peers_[peer].stream.send(std::move(body), event.time_us(), gate_);
  };
  for (auto& [gateway, output] : effects.outputs) {
    if (event.has_input()) output.set_origin_us(event.source().position().stamp());
    send(gateway, output.SerializeAsString());
  }
  if (effects.report) send(kVault, effects.report->SerializeAsString());
  for (const pb::GameRequest& request : effects.game_requests) {
    pb::InstanceReport report;
    *report.mutable_game() = request;
    send(kVault, report.SerializeAsString());
  }
  if (event.has_gateway_lost()) peers_.erase(event.gateway_lost().gateway());
  if (event.has_idle()) std::erase_if(peers_, [](const auto& row) { return row.first != kVault; });
}

void HostedInstance::resynchronize(const std::string& gateway) {
  if (const auto peer = peers_.find(gateway); peer != peers_.end()) {
    peer->second.stream.resynchronize();
  }
}

void HostedInstance::run_game_timers() {
  const std::uint64_t now_us = host_.clock();
  while (const games::Game* game = instance_.games().due(now_us)) {
    pb::AgeEvent event;
    event.mutable_game_timer()->set_game(game->id());
    event.mutable_game_timer()->set_type(game->type());
    // Even if the clock has just been set back, the event must find the deadline passed.
    last_time_us_ = std::max(last_time_us_, game->deadline_us());
    commit(event);
  }
}

void HostedInstance::tick() {
  run_game_timers();
  if (last_.offset != snapshot_offset_ && ++ticks_since_snapshot_ > kMaxSnapshotTicks) {
    write_snapshot();
  }
  empty_ticks_ = players() == 0 ? empty_ticks_ + 1 : 0;
  const bool has_lingered = empty_ticks_ == host_.setups.linger_ticks(instance_.age());
  for (auto& [name, peer] : peers_) {
    // A gateway that has let go of its stream answers with a reset.
    if (has_lingered && name != kVault) peer.stream.resynchronize();
    peer.stream.tick();
  }
}

void HostedInstance::check_gateways(const bus::Roster& roster) {
  std::vector<std::pair<std::string, const char*>> lost;
  for (const auto& [name, peer] : peers_) {
    if (name == kVault) continue;
    if (roster.gone(name)) {
      lost.emplace_back(name, "it is dead or out of reach");
    } else if (peer.stream.backlog_bytes() > kMaxBacklogBytes) {
      lost.emplace_back(name, "it has fallen too far behind");
    }
  }
  for (const auto& [gateway, reason] : lost) lose_gateway(gateway, reason);
}

bool HostedInstance::publish(journal::WriteNumber synced, const Publish& out) {
  for (auto& [name, peer] : peers_) {
    for (pb::Frame frame; peer.stream.next_frame(synced, &frame);) {
      pb::Envelope envelope = envelope_for(name, peer.number);
      envelope.mutable_frame()->Swap(&frame);
      out(topic_of(name), envelope);
    }
  }
  for (const auto& [topic, envelope] : datagrams_) out(topic, envelope);
  datagrams_.clear();
  share_ends_us_.reset();
  return gate_ > synced || has_input_left_;
}

bool HostedInstance::idle() const {
  if (empty_ticks_ == 0 || empty_ticks_ < host_.setups.linger_ticks(instance_.age())) return false;
  // A gateway that still has its stream may be sending a join on it.
  return std::ranges::all_of(peers_, [&](const auto& row) {
    return row.first == kVault && (row.second.stream.settled() || vault_gave_up_);
  });
}

void HostedInstance::unload() {
  if (!marked_active_) return;
  pb::AgeEvent event;
  event.mutable_idle();
  commit(event);
  write_snapshot({{keys::active(id_), std::nullopt}});
}

void HostedInstance::write_snapshot(journal::Batch batch) {
  if (last_.offset == snapshot_offset_) return;
  pb::AgeHead head;
  head.set_snapshot_offset(snapshot_offset_ = last_.offset);
  for (const auto& [name, peer] : peers_) {
    pb::AgeHead::Peer* stored = head.add_peers();
    stored->set_gateway(name);
    stored->set_stream(peer.number);
    peer.stream.save(stored->mutable_state());
  }
  const pb::AgeSnapshot snapshot = instance_.snapshot();
  Checkpoint checkpoint{last_.offset};
  checkpoint.row.set_time_us(last_time_us_);
  checkpoint.row.set_event_check(last_.check);
  checkpoint.row.set_bytes(std::exchange(logged_since_snapshot_, 0));
  log_.add_snapshot(checkpoint, snapshot, head, batch);
  snapshot_size_ = snapshot.GetCachedSize();
  host_.logged_bytes += snapshot_size_;
  bytes_since_snapshot_ = 0;
  ticks_since_snapshot_ = 0;
  host_.store.write(batch);
}

std::size_t HostedInstance::backlog_bytes() const {
  std::size_t bytes = 0;
  for (const auto& [name, peer] : peers_) bytes += peer.stream.backlog_bytes();
  return bytes;
}

void HostedInstance::send_reset(const std::string& peer) {
  datagrams_.emplace_back(topic_of(peer), envelope_for(peer, peers_.at(peer).number));
  datagrams_.back().second.mutable_frame()->set_reset(true);
}

pb::Envelope HostedInstance::envelope_for(const std::string& gateway, std::uint64_t stream) const {
  pb::Envelope envelope;
  envelope.set_gateway(gateway);
  envelope.set_instance(id_.bytes());
  envelope.set_stream(stream);
  return envelope;
}

}  // namespace lattice::age
