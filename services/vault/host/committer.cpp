#include "vault/host/committer.h"

#include "base/log.h"
#include "store/journal/identity.h"
#include "store/journal/keys.h"
#include "vault/rules/admin/admin.h"
#include "vault/rules/tables.h"

namespace lattice::vault {
namespace {

const std::string kStreams = "s/";
const std::string kMessages = "o/";

// Gateway ids hold no slash, so no name is the start of another.
std::string key_of(const Committer::PeerName& name) {
  return name.is_gateway() ? "g" + name.gateway + "/" : "i" + name.instance.bytes();
}

std::string message_key(const Committer::PeerName& name, std::uint64_t count) {
  return kMessages + key_of(name) + journal::key_part(count);
}

template <class Row>
Row parse(std::string_view bytes) {
  Row row;
  if (!row.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) {
    throw Failure("a stream in the vault's store is damaged; restore the vault from a backup");
  }
  return row;
}

}  // namespace

Committer::Committer(journal::Store& store, std::string sealing_key, Clock clock)
    : store_(store),
      clock_(std::move(clock)),
      rules_(store),
      authenticator_(store, std::move(sealing_key)),
      written_(store.write({})),
      head_(VaultLog(store).head()),
      last_time_us_(head_.newest().time_us()) {
  std::set<PeerName> names;
  store.scan(kStreams + "g", [&](std::string_view key, std::string_view) {
    key.remove_prefix(kStreams.size() + 1);
    names.insert(PeerName::of_gateway(std::string(key.substr(0, key.size() - 1))));
    return true;
  });
  store.scan(kMessages + "i", [&](std::string_view key, std::string_view) {
    names.insert(
        PeerName::of_instance(Uuid::from_bytes(key.substr(kMessages.size() + 1, Uuid::kSize))));
    return true;
  });
  for (const PeerName& name : names) {
    if (Peer* peer = find(name)) peer->stream.resynchronize();
  }
}

pb::StoredStream Committer::stream_to(const journal::Rows& rows, const Uuid& instance) {
  return parse<pb::StoredStream>(
      rows.get(kStreams + key_of(PeerName::of_instance(instance))).value_or(""));
}

std::uint64_t Committer::now() { return last_time_us_ = std::max(clock_(), last_time_us_ + 1); }

void Committer::apply(const pb::VaultEvent& event) { run(event, nullptr, nullptr); }

pb::AdminReply Committer::administer(pb::AdminRequest request) {
  return run(authenticator_.admit(now(), std::move(request)), nullptr, nullptr).admin_reply.value();
}

void Committer::consume(const PeerName& name, Peer& peer) {
  const std::string body = peer.stream.peek()->body();
  const auto take = [&] {
    peer.stream.consume(gate_);
    changed_peers_.insert(name);
  };
  if (pb::VaultInput input; name.is_gateway() && input.ParseFromString(body)) {
    const bool reads = input.has_request() && is_read(input.request());
    run(authenticator_.admit(now(), name.gateway, std::move(input)), reads ? &body : nullptr, take);
    return;
  }
  pb::VaultEvent event = new_event();
  event.mutable_from_instance()->set_instance(name.instance.bytes());
  if (name.is_gateway() ||
      !event.mutable_from_instance()->mutable_report()->ParseFromString(body)) {
    log::error("skipped an unreadable bus message; do all services run the same release?");
    event.clear_body();
  }
  run(event, nullptr, take);
}

Effects Committer::run(const pb::VaultEvent& event, const std::string* read,
                       const std::function<void()>& take_cause) {
  journal::Transaction changes(store_);
  Effects effects;
  rules_.apply(event, changes, effects);
  const bool acted = effects.admin_reply && is_action(event.admin()) &&
                     effects.admin_reply->error() == pb::AdminReply::NONE;
  const bool logged = acted || !changes.changes().empty();
  // A stream to an instance must not slip back in a loss of power even if no table changes, since
  // opening it anew replaces the instance's age state.
  const bool lasting = (logged && !is_passing(event, changes.changes())) ||
                       event.has_from_instance() || !effects.to_instances.empty();
  if (lasting) gate_ = written_ + 1;
  if (take_cause) take_cause();

  for (const auto& [instance, news, starts_stream] : effects.to_instances) {
    const PeerName name = PeerName::of_instance(instance);
    Peer* peer = starts_stream ? nullptr : find(name);
    send(name, peer != nullptr ? *peer : open(name, now()), news.SerializeAsString(),
         event.time_us(), nullptr);
  }
  if (logged || effects.outputs.size() != 1) read = nullptr;
  for (auto& [gateway, output] : effects.outputs) {
    const auto peer = peers_.find(PeerName::of_gateway(gateway));
    if (peer == peers_.end()) continue;
    if (!output.ticket().instance().empty()) attach_news(*output.mutable_ticket());
    send(peer->first, peer->second, output.SerializeAsString(), event.time_us(), read);
  }
  for (const std::string& note : effects.notes) log::client_fault(note);
  for (const std::string& line : effects.audit) log::write(log::Level::kInfo, line);

  if (logged) VaultLog(store_).append(head_, event, changes.changes(), pending_);
  if (logged || lasting) write_pending();
  return effects;
}

void Committer::send(const PeerName& name, Peer& peer, std::string body, std::uint64_t stamp,
                     const std::string* read) {
  pb::StoredMessage& stored = *peer.unwritten.add_messages();
  stored.set_stamp(stamp);
  if (read != nullptr) {
    stored.set_read(*read);
  } else {
    stored.set_body(body);
  }
  peer.stream.send(std::move(body), stamp, gate_);
  changed_peers_.insert(name);
}

void Committer::attach_news(pb::VaultOutput::Ticket& ticket) {
  const Peer* peer = find(PeerName::of_instance(Uuid::from_bytes(ticket.instance())));
  if (peer == nullptr) return;
  pb::Envelope& news = *ticket.mutable_vault_message();
  news.set_instance(ticket.instance());
  news.set_stream(peer->number);
  news.set_vault_store(journal::store_identity(store_));
  news.set_worker_store(table::kWorkers.get(store_, ticket.worker()).address().store());
  peer->stream.copy_backlog(news.mutable_frame());
}

Committer::Peer* Committer::find(const PeerName& name) {
  if (const auto found = peers_.find(name); found != peers_.end()) return &found->second;
  const std::string key = kStreams + key_of(name);
  // Only a stream that was just forgotten is pending without being in memory.
  const auto header = pending_.contains(key) ? std::nullopt : store_.get(key);
  if (!header) return nullptr;
  const auto stored = parse<pb::StoredStream>(*header);
  pb::StreamState state;
  *state.mutable_acknowledged() = stored.acknowledged();
  *state.mutable_received() = stored.received();
  std::deque<std::uint64_t> rows;
  store_.scan(kMessages + key_of(name), [&](std::string_view row_key, std::string_view value) {
    rows.push_back(journal::last_key_part<std::uint64_t>(row_key));
    const auto row = parse<pb::StoredMessages>(value);
    std::uint64_t count = rows.back() - row.messages_size();
    for (const pb::StoredMessage& kept : row.messages()) {
      if (++count <= stored.acknowledged().count()) continue;
      pb::StreamMessage& message = *state.add_unacknowledged();
      message.set_stamp(kept.stamp());
      message.set_body(kept.has_read() ? answer_again(name.gateway, kept.read()) : kept.body());
    }
    return true;
  });
  return &(peers_[name] = {stored.number(), bus::Stream(state), std::move(rows)});
}

// The answer may be newer than the first. The notifications behind it then repeat what it shows.
std::string Committer::answer_again(const std::string& gateway, const std::string& read) {
  journal::Transaction unchanged(store_);
  Effects effects;
  rules_.apply(authenticator_.admit(now(), gateway, parse<pb::VaultInput>(read)), unchanged,
               effects);
  return effects.outputs.empty() ? "" : effects.outputs.front().output.SerializeAsString();
}

Committer::Peer& Committer::open(const PeerName& name, std::uint64_t number) {
  forget(name);
  changed_peers_.insert(name);
  return peers_[name] = {number};
}

void Committer::forget(const PeerName& name) {
  const Peer* peer = find(name);
  if (peer == nullptr) return;
  for (const std::uint64_t last : peer->rows) pending_[message_key(name, last)] = std::nullopt;
  changed_peers_.erase(name);
  pending_[kStreams + key_of(name)] = std::nullopt;
  peers_.erase(name);
}

void Committer::evict_settled() {
  write_pending();
  std::erase_if(peers_, [](const auto& row) {
    return !row.first.is_gateway() && row.second.stream.settled();
  });
}

void Committer::erase_acknowledged(const PeerName& name, Peer& peer) {
  const std::uint64_t acknowledged = peer.stream.acknowledged().count;
  for (; !peer.rows.empty() && peer.rows.front() <= acknowledged; peer.rows.pop_front()) {
    pending_[message_key(name, peer.rows.front())] = std::nullopt;
    changed_peers_.insert(name);
  }
}

void Committer::save_stream(const PeerName& name, Peer& peer) {
  if (!peer.unwritten.messages().empty()) {
    peer.rows.push_back(peer.stream.sent().count);
    pending_[message_key(name, peer.rows.back())] =
        std::exchange(peer.unwritten, {}).SerializeAsString();
  }
  pb::StoredStream stored;
  stored.set_number(peer.number);
  peer.stream.acknowledged().save(stored.mutable_acknowledged());
  peer.stream.consumed().save(stored.mutable_received());
  pending_[kStreams + key_of(name)] = stored.SerializeAsString();
}

bool Committer::trim(std::uint64_t before_us, std::uint64_t max_bytes) {
  // Enough to outrun any load, and little enough not to hold up requests.
  constexpr std::uint64_t kLeastEvents = 200;
  const std::uint64_t logged = offset() - std::exchange(offset_at_trim_, offset());
  const std::uint64_t oldest = head_.oldest().offset();
  VaultLog(store_).trim(head_, {before_us, max_bytes, kLeastEvents + 2 * logged}, pending_);
  write_pending();
  return head_.oldest().offset() != oldest;
}

void Committer::write_pending() {
  for (const PeerName& name : std::exchange(changed_peers_, {})) save_stream(name, peers_.at(name));
  if (!pending_.empty()) written_ = store_.write(std::exchange(pending_, {}));
}

void Committer::flush() {
  write_pending();
  store_.flush();
  if (std::exchange(sync_requested_, gate_) != gate_) sync_soon();
}

void Committer::sync_soon() {
  const bool has_news = std::exchange(offset_at_sync_, offset()) != offset();
  if (has_news || store_.synced() < gate_) store_.request_sync();
}

}  // namespace lattice::vault
