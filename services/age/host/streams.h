#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "age/rules/effects.h"
#include "bus/stream.h"

namespace lattice::age {

// Stands for the vault, both as the other end of a stream and as a topic.
inline const std::string kVault;

// An instance's side of the bus: a stream with each gateway that has players in it, a stream with
// the vault, and the datagrams that wait for the end of the turn.
class Streams {
 public:
  using Publish = std::function<void(const std::string& topic, const pb::Envelope&)>;

  // Takes up the streams as they were at a snapshot.
  Streams(const Uuid& instance, const pb::AgeHead& head);
  pb::AgeHead save() const;

  // By the name of the other end, a gateway or kVault.
  std::map<std::string, bus::Stream>& all() { return streams_; }
  const std::map<std::string, bus::Stream>& all() const { return streams_; }
  // Null if there is none.
  bus::Stream* find(const std::string& peer);
  bus::Stream& open(const std::string& peer, std::uint64_t number);
  // For recovery: moves the stream that an event came from past that message.
  void skip_past(const pb::AgeEvent::Source& source);

  // Puts an event's effects into the outboxes, and returns their size. Recovery does this too,
  // which gives the same messages the same numbers.
  std::size_t enqueue(const pb::AgeEvent& event, Effects& effects, bus::Gate gate);
  // Recovery leaves these out, so they are sent at most once.
  void enqueue_datagrams(const Effects& effects);
  // Sends an envelope once, to the end that it names.
  void reply(const pb::Envelope& envelope);
  void publish(bus::Gate open, const Publish& out);

 private:
  const Uuid instance_;
  std::map<std::string, bus::Stream> streams_;
  // Each with its topic.
  std::vector<std::pair<std::string, pb::Envelope>> datagrams_;
};

}  // namespace lattice::age
