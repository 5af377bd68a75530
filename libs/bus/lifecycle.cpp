#include "bus/lifecycle.h"

namespace lattice::bus {

Arrival classify(const Stream* known, const pb::Envelope& envelope) {
  if (known != nullptr && known->number() == envelope.stream()) return Arrival::kCurrent;
  if (known != nullptr && known->number() > envelope.stream()) return Arrival::kStale;
  const pb::Frame& frame = envelope.frame();
  const bool opens = frame.opening() && frame.after().count() == 0 && !frame.messages().empty();
  return opens ? Arrival::kOpening : Arrival::kUnopened;
}

void answer_unopened(pb::Envelope& envelope, const Reply& reply) {
  pb::Frame& frame = *envelope.mutable_frame();
  if (frame.reset()) return;
  const bool opening = frame.opening();
  frame.Clear();
  frame.set_resend(opening);
  frame.set_reset(!opening);
  reply(envelope);
}

void refuse_stream(pb::Envelope& envelope, const Reply& reply) {
  envelope.mutable_frame()->set_opening(false);
  answer_unopened(envelope, reply);
}

pb::Envelope reset_of(const Stream& stream) {
  pb::Envelope envelope = stream.envelope();
  envelope.mutable_frame()->set_reset(true);
  return envelope;
}

}  // namespace lattice::bus
