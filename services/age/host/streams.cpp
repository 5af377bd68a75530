#include "age/host/streams.h"

#include "bus/topics.h"

namespace lattice::age {
namespace {

std::string topic_of(const std::string& peer) {
  return peer == kVault ? kVault : bus::topic::gateway(peer);
}

}  // namespace

Streams::Streams(const Uuid& instance, const pb::AgeHead& head) : instance_(instance) {
  for (const auto& peer : head.peers()) {
    streams_[peer.gateway()] = bus::Stream({peer.gateway(), instance}, peer.stream(), peer.state());
  }
}

pb::AgeHead Streams::save() const {
  pb::AgeHead head;
  for (const auto& [peer, stream] : streams_) {
    pb::AgeHead::Peer* stored = head.add_peers();
    stored->set_gateway(peer);
    stored->set_stream(stream.number());
    stream.save(stored->mutable_state());
  }
  return head;
}

bus::Stream* Streams::find(const std::string& peer) {
  const auto found = streams_.find(peer);
  return found != streams_.end() ? &found->second : nullptr;
}

bus::Stream& Streams::open(const std::string& peer, std::uint64_t number) {
  return streams_[peer] = bus::Stream({peer, instance_}, number);
}

void Streams::skip_past(const pb::AgeEvent::Source& source) {
  bus::Stream* stream = find(source.gateway());
  // The end of a gateway's stream without members is not logged, so its number can come again.
  const bool begins = source.gateway() != kVault && source.position().count() == 1;
  if (begins || stream == nullptr || stream->number() != source.stream()) {
    stream = &open(source.gateway(), source.stream());
  }
  stream->skip_to(bus::Position::from(source.position()));
}

std::size_t Streams::enqueue(const pb::AgeEvent& event, Effects& effects, bus::Gate gate) {
  std::size_t bytes = 0;
  const auto send = [&](const std::string& peer, std::string body) {
    bytes += body.size();
    bus::Stream* stream = find(peer);
    (stream != nullptr ? *stream : open(peer, 0)).send(std::move(body), event.time_us(), gate);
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
  if (event.has_gateway_lost()) streams_.erase(event.gateway_lost().gateway());
  if (event.has_idle())
    std::erase_if(streams_, [](const auto& row) { return row.first != kVault; });
  return bytes;
}

void Streams::enqueue_datagrams(const Effects& effects) {
  for (const auto& [gateway, output] : effects.datagrams) {
    pb::Envelope envelope;
    envelope.set_gateway(gateway);
    envelope.set_instance(instance_.bytes());
    envelope.set_datagram(output.SerializeAsString());
    datagrams_.emplace_back(!gateway.empty()    ? bus::topic::gateway(gateway)
                            : output.everyone() ? std::string(bus::topic::kAll)
                                                : bus::topic::player(PlayerId(output.player())),
                            std::move(envelope));
  }
}

void Streams::reply(const pb::Envelope& envelope) {
  datagrams_.emplace_back(topic_of(envelope.gateway()), envelope);
}

void Streams::publish(bus::Gate open, const Publish& out) {
  for (auto& [peer, stream] : streams_) {
    stream.publish(open,
                   [&](const auto& envelope) { out(topic_of(envelope.gateway()), envelope); });
  }
  for (const auto& [topic, envelope] : datagrams_) out(topic, envelope);
  datagrams_.clear();
}

}  // namespace lattice::age
