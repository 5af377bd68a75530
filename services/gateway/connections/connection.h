#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/ids.h"
#include "gateway/connections/conversation.h"
#include "gateway/connections/output.h"
#include "gateway/connections/rate_limiter.h"
#include "uru/protocol/codec.h"

namespace lattice::gateway {

// One client's connection, from its first byte to its orderly end. It feeds the input to a
// Conversation, and stops reading while it is over a limit, so the pressure reaches the client.
class Connection {
 public:
  // A client that leaves more output than this unread is closed.
  static constexpr std::size_t kMaxQueuedBytes = 20 << 20;
  // With more output than this queued, or input unacknowledged, the client's further input waits.
  static constexpr std::size_t kBusyQueuedBytes = 1 << 20;
  static constexpr std::size_t kMaxUnacknowledgedBytes = 256 << 10;
  // The game shows only the first failure that it notices. So a connection whose reason travels
  // elsewhere stays open but mute for this long, or until the client closes it.
  static constexpr std::uint64_t kLingerTicks = 2 * kTicksPerSecond;

  // The connection adds itself to `dirty` whenever it needs a call of end_turn().
  Connection(ConnectionId id, std::unique_ptr<Socket> socket, std::string address,
             const settings::Settings::Limits& limits, std::vector<ConnectionId>& dirty);

  ConnectionId id() const { return id_; }
  const std::string& address() const { return address_; }
  // Null once the connection is closing.
  Conversation* conversation() { return closing_ ? nullptr : conversation_.get(); }
  RateLimiter& rate_limiter() { return rate_limiter_; }

  void start(std::unique_ptr<Conversation> handshake);
  // Encrypts what is sent from now on, and decrypts what follows the current message.
  void encrypt(std::string_view key);
  // Ends the handshake after the current message.
  void establish(std::unique_ptr<Conversation> next) { next_conversation_ = std::move(next); }
  // Drops the current message, which is over `limit`, as it arrives. read_message() returns the
  // result.
  protocol::Decoded skip_message(std::size_t bytes, std::size_t limit, std::string_view name);
  bool has_unread_input() const { return !input_.empty() || bytes_to_skip_ > 0; }

  // The buffer to append output to.
  std::string& output();
  void send(const protocol::Envelope& message) { protocol::encode(message, output()); }
  std::size_t queued_bytes() const { return output_.size(); }
  std::size_t held_bytes() const { return queued_bytes() + input_.size(); }
  bool has_much_to_encrypt() const { return output_.has_much_to_encrypt(); }
  void encrypt_beside(Connection& other) { output_.encrypt_beside(other.output_); }

  // These count the client's messages that have gone onto the bus and are not acknowledged.
  void add_unacknowledged(std::size_t bytes);
  void acknowledge(std::size_t bytes);
  std::size_t unacknowledged() const { return unacknowledged_; }

  // Sends what is queued, and then ends the connection.
  void close();
  // The same, and logs the fault with the client's name. `shown` is the reason for the player.
  void close_for(std::string_view fault, std::optional<pb::NetError> shown = std::nullopt);
  // As close_for(), but forgets what is queued.
  void abort(std::string_view fault, pb::NetError shown);

  // Logs a line that the client caused, unless it has caused too many, and returns whether it did.
  // The client is not slowed for them, since one of its scripts may fail on every frame.
  bool log_fault(std::string_view line);
  void log_dropped(std::string_view fault);

  void mark_dirty();
  void tick();
  void end_turn();
  bool finished_writing() const { return finished_writing_; }
  // Whether the connection may be destroyed.
  bool finished() const { return finished_; }

 private:
  bool may_read() const;
  void on_received(std::span<char> bytes);
  // Returns how many bytes it has used up.
  std::size_t read_messages(std::span<char> bytes);
  void tick_open();

  const ConnectionId id_;
  const std::unique_ptr<Socket> socket_;
  const std::string address_;
  const settings::Settings::Limits& limits_;
  std::vector<ConnectionId>& dirty_;
  std::unique_ptr<Conversation> conversation_;
  std::unique_ptr<Conversation> next_conversation_;
  RateLimiter rate_limiter_{limits_};
  Output output_;

  std::optional<crypto::Rc4> input_cipher_;
  // Decrypted bytes that the conversation has not read, and how many it needs before it can.
  std::string input_;
  std::size_t input_needed_ = 0;
  std::size_t bytes_to_skip_ = 0;

  std::size_t unacknowledged_ = 0;
  std::size_t unacknowledged_bytes_ = 0;
  std::uint64_t silent_ticks_ = 0;
  std::uint64_t linger_ticks_left_ = 0;
  std::uint64_t closing_ticks_ = 0;

  bool was_slowed_ = false;
  bool is_dirty_ = false;
  bool established_ = false;
  bool has_read_encrypted_ = false;
  bool client_ended_ = false;
  bool closing_ = false;
  bool finished_writing_ = false;
  bool finished_ = false;
};

}  // namespace lattice::gateway
