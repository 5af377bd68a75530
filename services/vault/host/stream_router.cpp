#include "vault/host/stream_router.h"

#include "base/log.h"
#include "bus/lifecycle.h"

namespace lattice::vault {

void StreamRouter::on_gateway_greeting(const std::string& gateway) {
  // The players of the process that this one replaces must be offline before it logs them in.
  give_up_dead_gateways();
  if (bus::Stream* stream = streams_.find({.gateway = gateway})) stream->resynchronize();
}

void StreamRouter::from_gateway(pb::Envelope& envelope) {
  const bus::Ends ends{.gateway = envelope.gateway()};
  bus::Stream* stream = streams_.find(ends);
  const bus::Arrival arrival = bus::classify(stream, envelope);
  if (arrival == bus::Arrival::kStale) return;
  // Any frame of a newer stream shows that the gateway has closed the connections of the old one.
  if (arrival != bus::Arrival::kCurrent && stream != nullptr)
    give_up(*stream, "it began a new stream");
  if (arrival == bus::Arrival::kUnopened) {
    return bus::answer_unopened(envelope,
                                [&](const auto& answer) { publisher_.to_gateway(answer); });
  }
  if (arrival == bus::Arrival::kOpening) stream = &streams_.open(ends, envelope.stream());
  take_frame(*stream, *envelope.mutable_frame());
}

void StreamRouter::from_instance(pb::Envelope& envelope) {
  const Uuid instance = Uuid::from_bytes(envelope.instance());
  bus::Stream* stream = streams_.find({.instance = instance});
  if (stream == nullptr || committer_.rules().worker_of(instance) != envelope.worker()) {
    bus::refuse_stream(envelope, [&](const pb::Envelope& reset) {
      publisher_.after_sync([this, reset] { publisher_.to_worker(reset.worker(), reset); });
    });
  } else if (bus::classify(stream, envelope) == bus::Arrival::kCurrent) {
    take_frame(*stream, *envelope.mutable_frame());
  } else if (stream->stalled_ticks() == 0) {
    // Either the frame is stale, or the instance will say that it does not know our stream.
    stream->resynchronize();
  }
}

void StreamRouter::take_frame(bus::Stream& stream, pb::Frame& frame) {
  if (const Status status = streams_.receive(stream, frame); !status.ok()) {
    return give_up(stream, status.message());
  }
  for (; stream.peek() != nullptr && stream.outbox_bytes() < kBusyOutboxBytes; ++requests_) {
    committer_.consume(stream);
  }
}

void StreamRouter::give_up(const bus::Stream& stream, const std::string& reason) {
  const bus::Ends& ends = stream.ends();
  pb::VaultEvent event = committer_.new_event();
  if (ends.has_gateway()) {
    log::info("gateway {} is gone: {}", ends.gateway, reason);
    publisher_.to_gateway(bus::reset_of(stream));
    event.mutable_gateway_gone()->set_gateway(ends.gateway);
  } else {
    log::warning("instance {} is opened anew with the vault's age state: {}", ends.instance.text(),
                 reason);
    event.mutable_stream_lost()->set_instance(ends.instance.bytes());
  }
  streams_.forget(ends);
  committer_.commit(event);
}

void StreamRouter::give_up_dead_gateways() {
  std::vector<bus::Ends> dead;
  for (const auto& [ends, entry] : streams_.loaded()) {
    if (ends.has_gateway() && roster_.gone(ends.gateway)) dead.push_back(ends);
  }
  for (const bus::Ends& ends : dead)
    give_up(*streams_.find(ends), "it has stopped or is out of reach");
}

void StreamRouter::tick() {
  give_up_dead_gateways();
  committer_.unload_settled_streams();
  std::vector<bus::Ends> behind;
  for (auto& [ends, entry] : streams_.loaded()) {
    entry.stream.tick();
    if (entry.stream.overflowing()) behind.push_back(ends);
  }
  for (const bus::Ends& ends : behind)
    give_up(*streams_.find(ends), "it has fallen too far behind");
}

void StreamRouter::publish(bus::Gate synced) {
  for (auto& [ends, entry] : streams_.loaded()) {
    entry.stream.publish(synced, [&, &ends = ends](pb::Envelope& envelope) {
      if (ends.has_gateway()) return publisher_.to_gateway(envelope);
      const auto worker = committer_.rules().worker_of(ends.instance);
      if (worker) publisher_.to_worker(*worker, std::move(envelope));
    });
  }
}

std::size_t StreamRouter::outbox_bytes() const {
  std::size_t bytes = 0;
  for (const auto& [ends, entry] : streams_.loaded()) bytes += entry.stream.outbox_bytes();
  return bytes;
}

}  // namespace lattice::vault
