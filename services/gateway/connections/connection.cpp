#include "gateway/connections/connection.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/log.h"

namespace lattice::gateway {
namespace {

constexpr std::int64_t kBurstSeconds = 10;
// How long a closing connection has to take what is queued and to close its own side.
constexpr std::uint64_t kClosingTicks = 5 * kTicksPerSecond;
// A larger buffer is given back once it is not needed.
constexpr std::size_t kKeptCapacity = 16 << 10;

void refill(std::int64_t& allowance, std::int64_t per_second) {
  allowance = std::min(allowance + per_second / static_cast<std::int64_t>(kTicksPerSecond),
                       per_second * kBurstSeconds);
}

void release_if_empty(std::string& buffer) {
  if (buffer.empty() && buffer.capacity() > kKeptCapacity) buffer.shrink_to_fit();
}

}  // namespace

Connection::Connection(ConnectionId id, std::unique_ptr<Socket> socket, std::string address,
                       const settings::Settings::Limits& limits, std::vector<ConnectionId>& dirty)
    : id_(id),
      socket_(std::move(socket)),
      address_(std::move(address)),
      limits_(limits),
      dirty_(dirty),
      message_allowance_(limits.messages_per_second * kBurstSeconds),
      byte_allowance_(limits.bytes_per_second * kBurstSeconds) {}

void Connection::start(std::unique_ptr<Conversation> handshake) {
  conversation_ = std::move(handshake);
  socket_->start({.received = [this](std::span<char> bytes) { on_received(bytes); },
                  .writable =
                      [this] {
                        writable_ = true;
                        mark_dirty();
                      },
                  .ended =
                      [this] {
                        client_ended_ = true;
                        mark_dirty();
                      }});
}

void Connection::encrypt(std::string_view key) {
  ready_bytes_ = output_.size();
  encrypt_.emplace(key);
  decrypt_.emplace(key);
}

protocol::Decoded Connection::pass_over(std::size_t bytes, std::size_t limit,
                                        std::string_view name) {
  complain(fmt::format("{}: its {} bytes are over the limit of {}", name, bytes, limit));
  passing_over_ = bytes;
  return {protocol::Decoded::State::kComplete, 0};
}

std::string& Connection::output() {
  mark_dirty();
  return output_;
}

void Connection::add_unacknowledged(std::size_t bytes) {
  ++unacknowledged_;
  unacknowledged_bytes_ += bytes;
}

void Connection::acknowledge(std::size_t bytes) {
  const bool was_held_up = !may_take();
  --unacknowledged_;
  unacknowledged_bytes_ -= bytes;
  if (was_held_up) mark_dirty();
}

void Connection::explain(pb::NetError reason) {
  if (!closing_) conversation_->explain(reason);
}

void Connection::close() {
  if (std::exchange(closing_, true)) return;
  if (conversation_->is_explained_elsewhere()) lingering_ticks_ = kLingerTicks;
  conversation_->on_closed();
  mark_dirty();
}

void Connection::close_for(std::string_view fault) {
  if (!closing_) log::client_fault(fmt::format("closed {}: {}", conversation_->describe(), fault));
  close();
}

bool Connection::report(std::string_view line) {
  if (report_ticks_ > (kReportBurst - 1) * kTicksPerSecond) return false;
  report_ticks_ += kTicksPerSecond;
  log::client_fault(line);
  return true;
}

void Connection::complain(std::string_view fault) {
  report(fmt::format("dropped a message from {}: {}", conversation_->describe(), fault));
}

void Connection::abort(std::string_view fault) {
  close_for(fault);
  backlog_ = {};
  output_.clear();
  ready_bytes_ = 0;
  finished_ = lingering_ticks_ == 0;
  mark_dirty();
}

void Connection::mark_dirty() {
  if (!std::exchange(is_dirty_, true)) dirty_.push_back(id_);
}

bool Connection::may_take() const {
  return !closing_ && conversation_->attentive() && queued_bytes() < kBusyQueuedBytes &&
         unacknowledged_bytes_ < kMaxUnacknowledgedBytes &&
         (!limits_.enabled || (message_allowance_ > 0 && byte_allowance_ > 0));
}

void Connection::on_received(std::span<char> bytes) {
  if (closing_) return;
  if (established_) silent_ticks_ = 0;
  if (decrypt_) decrypt_->apply(bytes);
  // Usually the bytes are whole messages, and need no copy.
  if (input_.empty()) bytes = bytes.subspan(take_messages(bytes));
  input_.append(bytes.data(), bytes.size());
  if (!input_.empty() || !may_take()) mark_dirty();
}

std::size_t Connection::take_messages(std::span<char> bytes) {
  std::size_t taken = 0;
  while (taken < bytes.size() && bytes.size() - taken >= input_needed_ && may_take()) {
    if (passing_over_ > 0) {
      const std::size_t dropped = std::min(passing_over_, bytes.size() - taken);
      passing_over_ -= dropped;
      taken += dropped;
      weigh_bytes(dropped);
      continue;
    }
    const protocol::Decoded decoded =
        conversation_->take({bytes.data() + taken, bytes.size() - taken});
    if (decoded.malformed()) close_for(decoded.error);
    input_needed_ = decoded.incomplete() ? decoded.size : 0;
    if (!decoded.complete()) break;
    taken += decoded.size;
    --message_allowance_;
    byte_allowance_ -= static_cast<std::int64_t>(decoded.size);
    if (next_conversation_) {
      conversation_ = std::move(next_conversation_);
      established_ = true;
      if (decrypt_) decrypt_->apply(bytes.subspan(taken));
    }
  }
  return taken;
}

std::span<char> Connection::take_plain_output() {
  return std::span(output_).subspan(std::exchange(ready_bytes_, output_.size()));
}

bool Connection::has_much_to_encrypt() const {
  constexpr std::size_t kMuch = 1024;
  return encrypt_ && output_.size() - ready_bytes_ >= kMuch;
}

void Connection::encrypt_beside(Connection& other) {
  if (!encrypt_ || !other.encrypt_ || &other == this) return;
  encrypt_->apply_beside(take_plain_output(), *other.encrypt_, other.take_plain_output());
}

void Connection::write_output() {
  if (encrypt_) encrypt_->apply(take_plain_output());
  std::string_view fresh = output_;
  if (writable_ && queued_bytes() > 0) {
    backlog_.write_to(*socket_);
    if (backlog_.size() == 0 && !fresh.empty()) fresh.remove_prefix(socket_->write(fresh));
    writable_ = backlog_.size() == 0 && fresh.empty();
    unwritable_ticks_ = 0;
  }
  backlog_.add(fresh);
  was_busy_ |= output_.size() > output_.capacity() / 8;
  output_.clear();
  ready_bytes_ = 0;
}

void Connection::end_turn() {
  if (finished_) return;
  input_.erase(0, take_messages(input_));
  // Only now, so that the last words of a client that has left still count.
  if (client_ended_ && may_take()) close();
  const bool was_held_up = !may_take();
  if (client_ended_) lingering_ticks_ = 0;
  // What is queued waits too, since it may be the refusal of a join.
  if (lingering_ticks_ == 0) write_output();
  is_dirty_ = false;

  if (queued_bytes() > kMaxQueuedBytes) {
    explain(pb::NET_SERVER_BUSY);
    return abort(fmt::format("it has left more than {} bytes unread", kMaxQueuedBytes));
  }
  if (closing_) {
    // Closing with input unread would reset the connection, which the game does not notice.
    const bool is_done = lingering_ticks_ == 0 && queued_bytes() == 0;
    if (is_done && !std::exchange(writing_finished_, true)) socket_->finish_writing();
    finished_ = writing_finished_ && client_ended_;
  } else {
    conversation_->on_room();
    if (was_held_up && may_take()) mark_dirty();
  }
  socket_->set_reading(closing_ || may_take());
}

void Connection::tick() {
  release_if_empty(input_);
  // Growing it anew after each tick would cost a flood a tenth of its speed.
  if (!std::exchange(was_busy_, false)) release_if_empty(output_);
  if (lingering_ticks_ > 0) {
    if (--lingering_ticks_ == 0) mark_dirty();
    return;
  }
  if (closing_) {
    finished_ |= ++closing_ticks_ > kClosingTicks;
    if (finished_) mark_dirty();
    return;
  }
  if (report_ticks_ > 0) --report_ticks_;
  const bool was_held_up = !may_take();
  if (limits_.enabled && std::min(message_allowance_, byte_allowance_) <= 0 &&
      !std::exchange(was_slowed_, true)) {
    report(fmt::format("slowed {} (limits.{}_per_second)", conversation_->describe(),
                       message_allowance_ <= 0 ? "messages" : "bytes"));
  }
  refill(message_allowance_, limits_.messages_per_second);
  refill(byte_allowance_, limits_.bytes_per_second);
  if (was_held_up && may_take()) mark_dirty();

  const std::uint32_t seconds = established_ ? limits_.idle_seconds : limits_.handshake_seconds;
  if (!was_held_up && ++silent_ticks_ > seconds * kTicksPerSecond) {
    explain(pb::NET_TIMEOUT);
    close_for(established_
                  ? fmt::format("silent for {} s (limits.idle_seconds)", seconds)
                  : fmt::format("no handshake in {} s (limits.handshake_seconds)", seconds));
  }
  if (!writable_ && ++unwritable_ticks_ > limits_.idle_seconds * kTicksPerSecond) {
    explain(pb::NET_TIMEOUT);
    abort(fmt::format("it has read nothing for {} s (limits.idle_seconds)", limits_.idle_seconds));
  }
}

}  // namespace lattice::gateway
