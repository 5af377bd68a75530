#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <string>

#include "base/status.h"
#include "base/uuid.h"
#include "proto/stream.pb.h"

namespace lattice::bus {

// The two ends of a stream. The one that is not named, if any, is the vault.
struct Ends {
  bool has_gateway() const { return !gateway.empty(); }
  auto operator<=>(const Ends&) const = default;

  std::string gateway;
  Uuid instance;
};

// A place in a stream: how many messages lie before it, and the stamp of the last of them.
struct Position {
  static Position from(const pb::Position& stored) { return {stored.count(), stored.stamp()}; }
  void save(pb::Position* stored) const {
    stored->set_count(count);
    stored->set_stamp(stamp);
  }

  std::uint64_t count = 0;
  std::uint64_t stamp = 0;
};

// The number of the store write that must be synced before a message or an acknowledgement may
// leave. Gate 0 is always open.
using Gate = std::uint64_t;

// One end of a two-way stream that delivers each message once and in order, over a channel that
// drops, repeats and reorders frames. It does no I/O: its owner carries frames and calls tick().
// lifecycle.h says how a stream begins and ends.
//
// An end with a log rebuilds its stream after a crash by sending the same messages with the same
// stamps again. If its log has lost something that the other end saw, receive() fails at one end
// or the other, and the stream must be given up.
class Stream {
 public:
  // How much may be under way. This also bounds what the other end holds unconsumed.
  static constexpr std::size_t kWindowBytes = 4 << 20;
  // A frame is closed once it is this large, so it holds at most this and one more message.
  static constexpr std::size_t kFrameBytes = 256 << 10;
  // So many messages earn an acknowledgement at once. Fewer wait for the next frame or tick.
  static constexpr std::uint64_t kAcknowledgeAfter = 16;
  // An end that hears nothing asks this often whether the other still knows the stream.
  static constexpr std::uint64_t kQuietTicks = 50;
  // A stream whose outbox grows past this is given up, so that it cannot exhaust memory.
  static constexpr std::size_t kMaxOutboxBytes = 64 << 20;

  Stream() = default;
  Stream(Ends ends, std::uint64_t number, const pb::StreamState& state = {});
  void save(pb::StreamState* state) const;

  const Ends& ends() const { return ends_; }
  std::uint64_t number() const { return number_; }
  // An envelope that names this stream, with no body yet.
  pb::Envelope envelope() const;

  // Puts a message into the outbox, where it stays until the other end acknowledges it.
  void send(std::string body, std::uint64_t stamp, Gate gate = 0);
  std::size_t outbox_bytes() const { return queued_bytes_ - dropped_bytes_; }
  bool overflowing() const { return outbox_bytes() > kMaxOutboxBytes; }
  Position sent() const { return position_after(outbox_.size()); }
  Position acknowledged() const { return acknowledged_; }

  // Moves the frame's new messages into the inbox, and applies its acknowledgement.
  Status receive(pb::Frame& frame);
  // The inbox's first message, or null.
  const pb::StreamMessage* peek() const { return inbox_.empty() ? nullptr : &inbox_.front(); }
  // Removes the inbox's first message, which is acknowledged once `gate` is open.
  void consume(Gate gate = 0);
  Position consumed() const { return consumed_; }
  // For recovery, when the log says that everything up to `position` was consumed.
  void skip_to(Position position);

  // Passes each frame that is due to `out`, given that the gates up to `open` are open.
  void publish(Gate open, const std::function<void(pb::Envelope&)>& out);
  // Fills in the next of those frames. False if none is due.
  bool next_frame(Gate open, pb::Frame* frame);
  // The start of the outbox and an acknowledgement, whatever the gates. For carrying inside another
  // message that waits for the same gates.
  void copy_outbox(pb::Frame* frame) const;
  void tick();
  // After a restart or a reconnection: asks the other end where it stands, until it answers.
  void resynchronize();

  // Whether nothing is left to send, to consume or to acknowledge.
  bool settled() const;
  // How long this end has waited for an answer.
  std::uint64_t stalled_ticks() const { return stalled_ticks_; }

 private:
  struct Outgoing {
    void add_to(google::protobuf::RepeatedPtrField<pb::StreamMessage>* messages) const;

    std::string body;
    std::uint64_t stamp;
    Gate gate;
    // What queued_bytes_ was before this message.
    std::size_t offset;
  };
  // An acknowledgement that waits for its gate.
  struct Receipt {
    Position position;
    Gate gate;
  };

  Position position_after(std::size_t messages) const;
  bool may_transmit(Gate open) const;
  void begin_frame(std::size_t first, pb::Frame* frame) const;
  Status take_acknowledgement(Position position);
  Status take_messages(pb::Frame& frame);

  Ends ends_;
  std::uint64_t number_ = 0;

  Position acknowledged_;
  std::deque<Outgoing> outbox_;
  // How many of the outbox's messages are under way.
  std::size_t transmitted_ = 0;
  // All bytes that ever entered the outbox, and all that left it.
  std::size_t queued_bytes_ = 0;
  std::size_t dropped_bytes_ = 0;

  // An incoming message arrives, is consumed, becomes acknowledgeable when its gate opens, and is
  // then reported to the other end. So these four counts are in falling order.
  Position arrived_;
  Position consumed_;
  Position acknowledgeable_;
  std::uint64_t reported_count_ = 0;
  std::deque<pb::StreamMessage> inbox_;
  std::deque<Receipt> receipts_;

  bool answer_due_ = false;
  bool probe_due_ = false;
  bool resend_due_ = false;
  bool resend_asked_this_tick_ = false;
  // Set from resynchronize() until the other end answers.
  bool unconfirmed_ = false;
  std::uint64_t stalled_ticks_ = 0;
  std::uint64_t quiet_ticks_ = 0;
};

}  // namespace lattice::bus
