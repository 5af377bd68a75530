#pragma once

#include <functional>

#include "bus/stream.h"

// How streams begin and end, which is the same between any two services.
//
// A gateway opens its streams, and the vault those to instances. The opener gives each a higher
// number than the last, and just starts to send. The other end accepts the stream when its first
// message arrives, in place of any with a lower number. Either end gives a stream up by forgetting
// it and sending a reset. Should that be lost, the next frame on the stream gets another.
namespace lattice::bus {

// What a frame means to an end that has the stream `known`, or null, between the same two ends.
enum class Arrival {
  kCurrent,
  // The frame is of a stream that has been replaced.
  kStale,
  // The frame holds the first message of a newer stream.
  kOpening,
  // The frame is of a newer stream, whose first message has not come.
  kUnopened,
};
Arrival classify(const Stream* known, const pb::Envelope& envelope);

using Reply = std::function<void(const pb::Envelope&)>;

// Answers a kUnopened frame. If its sender has only just opened the stream, it is asked to send
// from the start. Otherwise this end once had the stream and has forgotten it, which is a reset.
void answer_unopened(pb::Envelope& envelope, const Reply& reply);
// Answers a frame with a reset, unless it is one itself.
void refuse_stream(pb::Envelope& envelope, const Reply& reply);
// Tells the other end that this one has given the stream up.
pb::Envelope reset_of(const Stream& stream);

}  // namespace lattice::bus
