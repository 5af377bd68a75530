#pragma once

#include <cstdint>
#include <deque>
#include <string>

#include "base/status.h"
#include "proto/stream.pb.h"

namespace lattice::bus {

struct Position {
  std::uint64_t count = 0;
  std::uint64_t stamp = 0;

  static Position from(const pb::Position& stored) { return {stored.count(), stored.stamp()}; }
  void save(pb::Position* stored) const {
    stored->set_count(count);
    stored->set_stamp(stamp);
  }
};

// The number of the store write that must be synced before something may be said. 0 is open.
using Gate = std::uint64_t;

// One end of a two-way stream that delivers each message once and in order over a link that
// drops, repeats and reorders frames. It does no I/O: the owner carries frames and calls tick().
//
// An end with a log rebuilds its stream after a crash by sending the same messages with the same
// stamps again. If its log has lost something that the other end saw, receive() fails at one end
// or the other, and the stream must be given up.
class Stream {
 public:
  // How much may be under way. It also bounds what the other end holds unconsumed.
  static constexpr std::size_t kWindowBytes = 4 << 20;
  // A frame is closed once it is this large, so it holds at most this and one more message.
  static constexpr std::size_t kFrameBytes = 256 << 10;
  // Fewer are acknowledged with the next frame or at the next tick.
  static constexpr std::uint64_t kAcknowledgeAfter = 16;
  // An end that hears nothing asks this often whether the other still knows the stream.
  static constexpr std::uint64_t kQuietTicks = 50;

  Stream() = default;
  explicit Stream(const pb::StreamState& state);
  void save(pb::StreamState* state) const;

  // The owner bounds the backlog: it stops producing, or gives the stream up.
  void send(std::string body, std::uint64_t stamp, Gate gate = 0);
  std::size_t backlog_bytes() const { return queued_bytes_ - dropped_bytes_; }
  Position sent() const { return position_after(outbox_.size()); }
  Position acknowledged() const { return acknowledged_; }

  // Takes the messages out of `frame`.
  Status receive(pb::Frame& frame);
  // The next message in order, or null.
  const pb::StreamMessage* peek() const { return inbox_.empty() ? nullptr : &inbox_.front(); }
  // Done with that message. It is acknowledged once `gate` is open.
  void consume(Gate gate = 0);
  Position consumed() const { return consumed_; }
  // In recovery: the log says that everything up to here was consumed.
  void skip_to(Position position);

  // Fills `frame` if there is something to say, given that gates up to `open` are open.
  bool next_frame(Gate open, pb::Frame* frame);
  // The start of the backlog and an acknowledgement, whatever the gates, for carrying by another
  // route that waits for them.
  void copy_backlog(pb::Frame* frame) const;
  void tick();
  // After a restart or a new link: asks the other end where it stands, until it answers.
  void resynchronize();

  // Nothing is left to send, to consume or to acknowledge.
  bool settled() const;
  // How long an answer has been awaited.
  std::uint64_t stalled_ticks() const { return stalled_ticks_; }

 private:
  struct Outgoing {
    std::string body;
    std::uint64_t stamp;
    Gate gate;
    // queued_bytes_ before this message.
    std::size_t offset;
  };
  struct Receipt {
    Position position;
    Gate gate;
  };

  Position position_after(std::size_t messages) const;
  bool may_transmit(Gate open) const;
  void describe(std::size_t first, pb::Frame* frame) const;
  Status take_acknowledgement(Position position);
  Status take_messages(pb::Frame& frame);

  Position acknowledged_;
  std::deque<Outgoing> outbox_;
  // How many of the outbox are under way.
  std::size_t transmitted_ = 0;
  std::size_t queued_bytes_ = 0;
  std::size_t dropped_bytes_ = 0;

  std::deque<pb::StreamMessage> inbox_;
  std::deque<Receipt> receipts_;
  Position arrived_;
  Position consumed_;
  Position acknowledgeable_;
  std::uint64_t reported_count_ = 0;

  bool answer_due_ = false;
  bool probe_due_ = false;
  bool resend_due_ = false;
  bool resend_asked_this_tick_ = false;
  bool unconfirmed_ = false;
  std::uint64_t stalled_ticks_ = 0;
  std::uint64_t quiet_ticks_ = 0;
};

// Whether `frame` may start a stream at an end that does not know it.
bool opens_stream(const pb::Frame& frame);

// Turns a frame for an unknown stream, which does not open it, into the answer to it. False if
// there is none.
bool answer_unknown_stream(pb::Frame* frame);

}  // namespace lattice::bus
