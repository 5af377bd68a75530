#include "gateway/connections/connection.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/assert.h"
#include "base/log.h"

namespace lattice::gateway {

Connection::Connection(ConnectionId id, std::unique_ptr<Socket> socket, std::string address,
                       const settings::Settings::Limits& limits, std::vector<ConnectionId>& dirty)
    : id_(id),
      socket_(std::move(socket)),
      address_(std::move(address)),
      limits_(limits),
      dirty_(dirty) {}

void Connection::start(std::unique_ptr<Conversation> handshake) {
  conversation_ = std::move(handshake);
  socket_->start({.received = [this](std::span<char> bytes) { on_received(bytes); },
                  .writable =
                      [this] {
                        output_.on_writable();
                        mark_dirty();
                      },
                  .ended =
                      [this] {
                        client_ended_ = true;
                        mark_dirty();
                      }});
}

void Connection::encrypt(std::string_view key) {
  output_.start_encrypting(key);
  input_cipher_.emplace(key);
}

protocol::Decoded Connection::skip_message(std::size_t bytes, std::size_t limit,
                                           std::string_view name) {
  log_dropped(fmt::format("{}: its {} bytes are over the limit of {}", name, bytes, limit));
  bytes_to_skip_ = bytes;
  return {protocol::Decoded::State::kComplete, 0};
}

std::string& Connection::output() {
  mark_dirty();
  return output_.buffer();
}

void Connection::add_unacknowledged(std::size_t bytes) {
  ++unacknowledged_;
  unacknowledged_bytes_ += bytes;
}

void Connection::acknowledge(std::size_t bytes) {
  const bool was_held_up = !may_read();
  LATTICE_ASSERT(unacknowledged_ > 0 && unacknowledged_bytes_ >= bytes);
  --unacknowledged_;
  unacknowledged_bytes_ -= bytes;
  if (was_held_up) mark_dirty();
}

void Connection::close() {
  if (std::exchange(closing_, true)) return;
  if (conversation_->reason_travels_elsewhere()) linger_ticks_left_ = kLingerTicks;
  conversation_->on_closed();
  mark_dirty();
}

void Connection::close_for(std::string_view fault, std::optional<pb::NetError> shown) {
  if (closing_) return;
  if (shown) conversation_->set_close_reason(*shown);
  log::client_fault(fmt::format("closed {}: {}", conversation_->describe(), fault));
  close();
}

void Connection::abort(std::string_view fault, pb::NetError shown) {
  close_for(fault, shown);
  output_.discard();
  finished_ = linger_ticks_left_ == 0;
  mark_dirty();
}

bool Connection::log_fault(std::string_view line) {
  if (!rate_limiter_.take_log_line()) return false;
  log::client_fault(line);
  return true;
}

void Connection::log_dropped(std::string_view fault) {
  log_fault(fmt::format("dropped a message from {}: {}", conversation_->describe(), fault));
}

void Connection::mark_dirty() {
  if (!std::exchange(is_dirty_, true)) dirty_.push_back(id_);
}

bool Connection::may_read() const {
  return !closing_ && conversation_->wants_input() && queued_bytes() < kBusyQueuedBytes &&
         unacknowledged_bytes_ < kMaxUnacknowledgedBytes && rate_limiter_.exhausted() == nullptr;
}

void Connection::on_received(std::span<char> bytes) {
  if (closing_) return;
  if (established_) silent_ticks_ = 0;
  if (input_cipher_) input_cipher_->apply(bytes);
  // Usually the bytes are whole messages, and need no copy.
  if (input_.empty()) bytes = bytes.subspan(read_messages(bytes));
  input_.append(bytes.data(), bytes.size());
  if (!input_.empty() || !may_read()) mark_dirty();
}

std::size_t Connection::read_messages(std::span<char> bytes) {
  std::size_t taken = 0;
  while (taken < bytes.size() && bytes.size() - taken >= input_needed_ && may_read()) {
    if (bytes_to_skip_ > 0) {
      const std::size_t dropped = std::min(bytes_to_skip_, bytes.size() - taken);
      bytes_to_skip_ -= dropped;
      taken += dropped;
      rate_limiter_.charge_bytes(dropped);
      continue;
    }
    const protocol::Decoded decoded =
        conversation_->read_message({bytes.data() + taken, bytes.size() - taken});
    // Another shard's keys give no error in the key exchange, only rubbish after it.
    const bool may_be_wrong_keys = input_cipher_ && established_ && !has_read_encrypted_;
    if (decoded.malformed()) {
      close_for(decoded.error + (may_be_wrong_keys ? "; is its server.ini this shard's?" : ""));
    }
    input_needed_ = decoded.incomplete() ? decoded.size : 0;
    if (!decoded.complete()) break;
    taken += decoded.size;
    has_read_encrypted_ = established_;
    rate_limiter_.charge_message(decoded.size);
    if (next_conversation_) {
      conversation_ = std::move(next_conversation_);
      established_ = true;
      if (input_cipher_) input_cipher_->apply(bytes.subspan(taken));
    }
  }
  return taken;
}

void Connection::end_turn() {
  if (finished_) return;
  input_.erase(0, read_messages(input_));
  // Closing comes after reading, so that the last messages of a client that has left still count.
  if (client_ended_ && may_read()) close();
  const bool was_held_up = !may_read();
  if (client_ended_) linger_ticks_left_ = 0;
  // A lingering connection writes nothing, since its output may be the refusal of a join.
  if (linger_ticks_left_ == 0) output_.write_to(*socket_);
  is_dirty_ = false;

  if (queued_bytes() > kMaxQueuedBytes) {
    return abort(fmt::format("it has left more than {} bytes unread", kMaxQueuedBytes),
                 pb::NET_SERVER_BUSY);
  }
  if (closing_) {
    // Closing with input unread would reset the connection, which the game does not notice.
    const bool is_done = linger_ticks_left_ == 0 && queued_bytes() == 0;
    if (is_done && !std::exchange(finished_writing_, true)) socket_->finish_writing();
    finished_ = finished_writing_ && client_ended_;
  } else {
    conversation_->on_output_written();
    if (was_held_up && may_read()) mark_dirty();
  }
  socket_->set_reading(closing_ || may_read());
}

void Connection::tick() {
  // How long a closing client has to take what is queued and to close its own side.
  constexpr std::uint64_t kClosingTicks = 5 * kTicksPerSecond;
  release_if_empty(input_);
  output_.release_memory();
  if (linger_ticks_left_ > 0) {
    if (--linger_ticks_left_ == 0) mark_dirty();
  } else if (closing_) {
    finished_ |= ++closing_ticks_ > kClosingTicks;
    if (finished_) mark_dirty();
  } else {
    tick_open();
  }
}

void Connection::tick_open() {
  rate_limiter_.refill_log_lines();
  const bool was_held_up = !may_read();
  if (const char* unit = rate_limiter_.exhausted();
      unit != nullptr && !std::exchange(was_slowed_, true)) {
    log_fault(fmt::format("slowed {} (limits.{}_per_second)", conversation_->describe(), unit));
  }
  rate_limiter_.refill_input();
  if (was_held_up && may_read()) mark_dirty();

  const std::uint32_t seconds = established_ ? limits_.idle_seconds : limits_.handshake_seconds;
  if (!was_held_up && ++silent_ticks_ > seconds * kTicksPerSecond) {
    close_for(established_
                  ? fmt::format("silent for {} s (limits.idle_seconds)", seconds)
                  : fmt::format("no handshake in {} s (limits.handshake_seconds)", seconds),
              pb::NET_TIMEOUT);
  }
  if (output_.tick_blocked() > limits_.idle_seconds * kTicksPerSecond) {
    abort(fmt::format("it has read nothing for {} s (limits.idle_seconds)", limits_.idle_seconds),
          pb::NET_TIMEOUT);
  }
}

}  // namespace lattice::gateway
