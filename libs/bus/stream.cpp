#include "bus/stream.h"

#include <algorithm>

#include "base/assert.h"

namespace lattice::bus {
namespace {

// A stalled end probes this often, which allows for the tick that an acknowledgement may wait.
constexpr std::uint64_t kProbeEveryTicks = 3;
// Added to each message's size, so that a window of empty messages is bounded too.
constexpr std::size_t kMessageOverhead = 64;

Status diverged(std::uint64_t count) {
  return Status::damaged("the two ends differ about message {}", count);
}

}  // namespace

void Stream::Outgoing::add_to(
    google::protobuf::RepeatedPtrField<pb::StreamMessage>* messages) const {
  pb::StreamMessage* message = messages->Add();
  message->set_stamp(stamp);
  message->set_body(body);
}

Stream::Stream(Ends ends, std::uint64_t number, const pb::StreamState& state)
    : ends_(std::move(ends)), number_(number), acknowledged_(Position::from(state.acknowledged())) {
  for (const auto& message : state.unacknowledged()) send(message.body(), message.stamp());
  skip_to(Position::from(state.received()));
}

void Stream::save(pb::StreamState* state) const {
  acknowledged_.save(state->mutable_acknowledged());
  consumed_.save(state->mutable_received());
  for (const Outgoing& outgoing : outbox_) outgoing.add_to(state->mutable_unacknowledged());
}

pb::Envelope Stream::envelope() const {
  pb::Envelope envelope;
  envelope.set_gateway(ends_.gateway);
  if (!ends_.instance.nil()) envelope.set_instance(ends_.instance.bytes());
  envelope.set_stream(number_);
  return envelope;
}

void Stream::send(std::string body, std::uint64_t stamp, Gate gate) {
  const std::size_t offset = queued_bytes_;
  queued_bytes_ += body.size() + kMessageOverhead;
  outbox_.push_back({std::move(body), stamp, gate, offset});
}

Position Stream::position_after(std::size_t messages) const {
  LATTICE_ASSERT(messages <= outbox_.size());
  if (messages == 0) return acknowledged_;
  return {acknowledged_.count + messages, outbox_[messages - 1].stamp};
}

Status Stream::receive(pb::Frame& frame) {
  if (frame.reset()) return Status::unavailable("the other end has given the stream up");
  if (Status status = take_acknowledgement(Position::from(frame.received())); !status.ok()) {
    return status;
  }
  // An answer ends the stall only if no message of ours still awaits its acknowledgement.
  if (std::exchange(unconfirmed_, false) && outbox_.empty()) stalled_ticks_ = 0;
  quiet_ticks_ = 0;
  if (frame.resend()) transmitted_ = 0;
  answer_due_ |= frame.probe();
  return take_messages(frame);
}

Status Stream::take_acknowledgement(Position position) {
  if (position.count < acknowledged_.count) return {};
  const std::size_t messages = position.count - acknowledged_.count;
  if (messages > outbox_.size()) {
    return Status::damaged("the other end has seen {} messages, but only {} are known",
                           position.count, sent().count);
  }
  if (position_after(messages).stamp != position.stamp) return diverged(position.count);
  if (messages == 0) return {};
  outbox_.erase(outbox_.begin(), outbox_.begin() + static_cast<std::ptrdiff_t>(messages));
  dropped_bytes_ = outbox_.empty() ? queued_bytes_ : outbox_.front().offset;
  transmitted_ -= std::min(transmitted_, messages);
  acknowledged_ = position;
  stalled_ticks_ = 0;
  return {};
}

Status Stream::take_messages(pb::Frame& frame) {
  if (frame.dropped() > arrived_.count) {
    return Status::damaged("{} messages were acknowledged, but only {} are known", frame.dropped(),
                           arrived_.count);
  }
  Position position = Position::from(frame.after());
  if (position.count > arrived_.count) {
    // One gap spoils every frame behind it, and one request covers them all.
    resend_due_ |= !std::exchange(resend_asked_this_tick_, true);
    return {};
  }
  const auto contradicts = [&] {
    return position.count == arrived_.count && position.stamp != arrived_.stamp;
  };
  if (contradicts()) return diverged(position.count);
  for (pb::StreamMessage& message : *frame.mutable_messages()) {
    position = {position.count + 1, message.stamp()};
    if (contradicts()) return diverged(position.count);
    if (position.count <= arrived_.count) continue;
    inbox_.push_back(std::move(message));
    arrived_ = position;
  }
  return {};
}

void Stream::consume(Gate gate) {
  LATTICE_ASSERT(!inbox_.empty() && consumed_.count + inbox_.size() == arrived_.count);
  consumed_ = {consumed_.count + 1, inbox_.front().stamp()};
  inbox_.pop_front();
  if (!receipts_.empty() && receipts_.back().gate >= gate) {
    receipts_.back().position = consumed_;
  } else {
    receipts_.push_back({consumed_, gate});
  }
}

void Stream::skip_to(Position position) {
  LATTICE_ASSERT(inbox_.empty() && receipts_.empty());
  arrived_ = consumed_ = acknowledgeable_ = position;
  reported_count_ = position.count;
}

bool Stream::may_transmit(Gate open) const {
  return transmitted_ < outbox_.size() && outbox_[transmitted_].gate <= open &&
         outbox_[transmitted_].offset - dropped_bytes_ < kWindowBytes;
}

void Stream::begin_frame(std::size_t first, pb::Frame* frame) const {
  frame->Clear();
  position_after(first).save(frame->mutable_after());
  frame->set_dropped(acknowledged_.count);
  frame->set_opening(acknowledged_.count == 0 && arrived_.count == 0);
}

void Stream::publish(Gate open, const std::function<void(pb::Envelope&)>& out) {
  for (pb::Frame frame; next_frame(open, &frame);) {
    pb::Envelope addressed = envelope();
    addressed.mutable_frame()->Swap(&frame);
    out(addressed);
  }
}

bool Stream::next_frame(Gate open, pb::Frame* frame) {
  for (; !receipts_.empty() && receipts_.front().gate <= open; receipts_.pop_front()) {
    acknowledgeable_ = receipts_.front().position;
  }
  LATTICE_ASSERT(reported_count_ <= acknowledgeable_.count &&
                 acknowledgeable_.count <= consumed_.count);
  if (!may_transmit(open) && !answer_due_ && !probe_due_ && !resend_due_ &&
      acknowledgeable_.count - reported_count_ < kAcknowledgeAfter) {
    return false;
  }
  begin_frame(transmitted_, frame);
  for (std::size_t bytes = 0; bytes < kFrameBytes && may_transmit(open); ++transmitted_) {
    const Outgoing& outgoing = outbox_[transmitted_];
    outgoing.add_to(frame->mutable_messages());
    bytes += outgoing.body.size() + kMessageOverhead;
    // Large messages would fill the window long before their number earned an acknowledgement.
    if (bytes >= kFrameBytes) probe_due_ = true;
  }
  acknowledgeable_.save(frame->mutable_received());
  reported_count_ = acknowledgeable_.count;
  frame->set_probe(std::exchange(probe_due_, false));
  frame->set_resend(std::exchange(resend_due_, false));
  answer_due_ = false;
  return true;
}

void Stream::copy_outbox(pb::Frame* frame) const {
  begin_frame(0, frame);
  consumed_.save(frame->mutable_received());
  for (const Outgoing& outgoing : outbox_) {
    if (outgoing.offset - dropped_bytes_ >= kFrameBytes) break;
    outgoing.add_to(frame->mutable_messages());
  }
}

void Stream::tick() {
  resend_asked_this_tick_ = false;
  answer_due_ |= acknowledgeable_.count > reported_count_;
  // Nothing is resent unasked, so an end that is stuck is not buried in copies.
  if ((transmitted_ > 0 || unconfirmed_) && ++stalled_ticks_ % kProbeEveryTicks == 0) {
    probe_due_ = true;
  }
  // A reset from the other end may have been lost, and only a frame from this end earns another.
  probe_due_ |= ++quiet_ticks_ % kQuietTicks == 0;
}

void Stream::resynchronize() {
  probe_due_ = unconfirmed_ = true;
  resend_asked_this_tick_ = false;
}

bool Stream::settled() const {
  return outbox_.empty() && reported_count_ == arrived_.count && !answer_due_;
}

}  // namespace lattice::bus
