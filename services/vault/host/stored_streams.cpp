#include "vault/host/stored_streams.h"

#include "base/assert.h"
#include "store/journal/keys.h"

namespace lattice::vault {
namespace {

const std::string kStreams = "s/";
const std::string kOutboxes = "o/";

// Gateway ids hold no slash, so no name is the start of another.
std::string key_of(const bus::Ends& ends) {
  return ends.has_gateway() ? "g" + ends.gateway + "/" : "i" + ends.instance.bytes();
}

std::string outbox_key(const bus::Ends& ends, std::uint64_t last_message) {
  return kOutboxes + key_of(ends) + journal::key_part(last_message);
}

template <class Row>
Row parse_stream_row(std::string_view bytes) {
  Row row;
  if (!row.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) {
    throw Failure::damaged(
        "a stream in the vault's store is damaged; restore the vault from a backup");
  }
  return row;
}

}  // namespace

pb::StoredStream stream_to(const journal::Rows& rows, const Uuid& instance) {
  return parse_stream_row<pb::StoredStream>(
      rows.get(kStreams + key_of({.instance = instance})).value_or(""));
}

StoredStreams::StoredStreams(const journal::Rows& rows, AnswerAgain answer_again)
    : rows_(rows), answer_again_(std::move(answer_again)) {
  std::set<bus::Ends> wanted;
  rows.scan(kStreams + "g", [&](std::string_view key, std::string_view) {
    key.remove_prefix(kStreams.size() + 1);
    wanted.insert({.gateway = std::string(key.substr(0, key.size() - 1))});
    return true;
  });
  rows.scan(kOutboxes + "i", [&](std::string_view key, std::string_view) {
    wanted.insert({.instance = Uuid::from_bytes(key.substr(kOutboxes.size() + 1, Uuid::kSize))});
    return true;
  });
  for (const bus::Ends& ends : wanted) {
    if (bus::Stream* stream = find(ends)) stream->resynchronize();
  }
}

bus::Stream* StoredStreams::find(const bus::Ends& ends) {
  if (const auto found = loaded_.find(ends); found != loaded_.end()) return &found->second.stream;
  const std::string key = kStreams + key_of(ends);
  const auto row = erased_.contains(key) ? std::nullopt : rows_.get(key);
  return row ? &load(ends, parse_stream_row<pb::StoredStream>(*row)) : nullptr;
}

bus::Stream& StoredStreams::load(const bus::Ends& ends, const pb::StoredStream& stored) {
  pb::StreamState state;
  *state.mutable_acknowledged() = stored.acknowledged();
  *state.mutable_received() = stored.received();
  std::deque<std::uint64_t> rows;
  rows_.scan(kOutboxes + key_of(ends), [&](std::string_view key, std::string_view value) {
    rows.push_back(journal::last_key_part<std::uint64_t>(key));
    const auto row = parse_stream_row<pb::StoredMessages>(value);
    std::uint64_t count = rows.back() - row.messages_size();
    for (const pb::StoredMessage& kept : row.messages()) {
      if (++count <= stored.acknowledged().count()) continue;
      pb::StreamMessage& message = *state.add_unacknowledged();
      message.set_stamp(kept.stamp());
      message.set_body(
          kept.has_read()
              ? answer_again_(ends.gateway, parse_stream_row<pb::VaultInput>(kept.read()))
              : kept.body());
    }
    return true;
  });
  return (loaded_[ends] = {bus::Stream(ends, stored.number(), state), std::move(rows)}).stream;
}

bus::Stream& StoredStreams::open(const bus::Ends& ends, std::uint64_t number) {
  erase_outbox(ends);
  dirty_.insert(ends);
  return (loaded_[ends] = {bus::Stream(ends, number)}).stream;
}

void StoredStreams::forget(const bus::Ends& ends) {
  erase_outbox(ends);
  erased_[kStreams + key_of(ends)] = std::nullopt;
  dirty_.erase(ends);
  // `ends` may be part of the stream, which extract() destroys only once it has found it.
  loaded_.extract(ends);
}

void StoredStreams::erase_outbox(const bus::Ends& ends) {
  if (find(ends) == nullptr) return;
  for (const std::uint64_t last : loaded_.at(ends).rows)
    erased_[outbox_key(ends, last)] = std::nullopt;
}

void StoredStreams::unload_settled() {
  LATTICE_ASSERT(dirty_.empty() && erased_.empty());
  std::erase_if(loaded_, [](const auto& row) {
    return !row.first.has_gateway() && row.second.stream.settled();
  });
}

Status StoredStreams::receive(bus::Stream& stream, pb::Frame& frame) {
  Status status = stream.receive(frame);
  auto& rows = loaded_.at(stream.ends()).rows;
  for (; !rows.empty() && rows.front() <= stream.acknowledged().count; rows.pop_front()) {
    erased_[outbox_key(stream.ends(), rows.front())] = std::nullopt;
    dirty_.insert(stream.ends());
  }
  return status;
}

void StoredStreams::consume(bus::Stream& stream, bus::Gate gate) {
  stream.consume(gate);
  dirty_.insert(stream.ends());
}

void StoredStreams::send(bus::Stream& stream, std::string body, std::uint64_t stamp, bus::Gate gate,
                         std::string_view read) {
  pb::StoredMessage& stored = *loaded_.at(stream.ends()).unwritten.add_messages();
  stored.set_stamp(stamp);
  read.empty() ? stored.set_body(body) : stored.set_read(std::string(read));
  stream.send(std::move(body), stamp, gate);
  dirty_.insert(stream.ends());
}

journal::Batch StoredStreams::take_changes() {
  journal::Batch batch = std::exchange(erased_, {});
  for (const bus::Ends& ends : std::exchange(dirty_, {})) {
    auto& [stream, rows, unwritten] = loaded_.at(ends);
    if (!unwritten.messages().empty()) {
      rows.push_back(stream.sent().count);
      batch[outbox_key(ends, rows.back())] = std::exchange(unwritten, {}).SerializeAsString();
    }
    pb::StoredStream stored;
    stored.set_number(stream.number());
    stream.acknowledged().save(stored.mutable_acknowledged());
    stream.consumed().save(stored.mutable_received());
    batch[kStreams + key_of(ends)] = stored.SerializeAsString();
  }
  return batch;
}

}  // namespace lattice::vault
