#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/clock.h"
#include "base/ids.h"
#include "crypto/rc4.h"
#include "gateway/connections/output_queue.h"
#include "gateway/connections/socket.h"
#include "proto/wire.pb.h"
#include "runtime/settings/settings.h"
#include "uru/protocol/codec.h"

namespace lattice::pb {
class AgeOutput;
class VaultOutput;
}  // namespace lattice::pb

namespace lattice::gateway {

// What is said on one connection: the handshake, then one of the four protocols.
class Conversation {
 public:
  virtual ~Conversation() = default;

  // Handles the first message of `bytes`, if it is complete.
  virtual protocol::Decoded take(std::string_view bytes) = 0;
  // Whether take() may be called now.
  virtual bool attentive() const { return true; }
  // Who this is, for log lines.
  virtual std::string describe() const = 0;

  virtual void on_vault(const pb::VaultOutput&) {}
  // `replies` are the output's messages as a game connection carries them.
  virtual void on_age(const pb::AgeOutput&, std::string_view /*replies*/) {}
  // Much of what was queued has gone out.
  virtual void on_room() {}
  // Each tick while the gateway drains: end the connection if it can go without harm.
  virtual void on_drain() = 0;
  // The server is about to end the connection, and the player should read this reason.
  virtual void explain(pb::NetError) {}
  // The same, when it is about to end all of this gateway's connections.
  virtual void on_all_ending(pb::NetError reason) { explain(reason); }
  // Whether the reason for its end travels on the player's auth connection.
  virtual bool is_explained_elsewhere() const { return false; }
  // Whether the reason for another connection's end may yet have to travel on this one.
  virtual bool may_carry_a_reason() const { return false; }
  // Called once. Nothing is taken or sent after it.
  virtual void on_closed() {}
};

// The bytes of one client: buffers, cipher, and the limits that keep it from harming others.
// It stops reading while it is over a limit, so the pressure reaches the client's socket.
class Connection {
 public:
  // A client that lets more than this pile up is closed.
  static constexpr std::size_t kMaxQueuedBytes = 20 << 20;
  // Above this, its requests wait.
  static constexpr std::size_t kBusyQueuedBytes = 1 << 20;
  static constexpr std::size_t kMaxUnacknowledgedBytes = 256 << 10;
  static constexpr std::uint64_t kReportBurst = 20;
  // The game shows only the first failure that it notices. So a connection whose end is explained
  // elsewhere stays open but mute for this long, or until the client closes it.
  static constexpr std::uint64_t kLingerTicks = 2 * kTicksPerSecond;

  // The connection adds itself to `dirty` whenever it needs a call of end_turn().
  Connection(ConnectionId id, std::unique_ptr<Socket> socket, std::string address,
             const settings::Settings::Limits& limits, std::vector<ConnectionId>& dirty);

  ConnectionId id() const { return id_; }
  const std::string& address() const { return address_; }
  // Null once the connection is closing.
  Conversation* conversation() { return closing_ ? nullptr : conversation_.get(); }

  void start(std::unique_ptr<Conversation> handshake);
  // Encrypts what is sent from now on, and decrypts what follows the current message.
  void encrypt(std::string_view key);
  // Ends the handshake after the current message.
  void establish(std::unique_ptr<Conversation> next) { next_conversation_ = std::move(next); }

  // For take() to return: the current message, of this size, is dropped as it arrives.
  protocol::Decoded pass_over(std::size_t bytes, std::size_t limit, std::string_view name);

  // Append to the result. It is encrypted and written once for each turn.
  std::string& output();
  void send(const protocol::Envelope& message) { protocol::encode(message, output()); }
  std::size_t queued_bytes() const { return backlog_.size() + output_.size(); }

  // Inputs that have gone onto the bus and are not acknowledged.
  void add_unacknowledged(std::size_t bytes);
  void acknowledge(std::size_t bytes);
  std::size_t unacknowledged() const { return unacknowledged_; }
  // Counts the current message as this many against the rate limit.
  void weigh(int messages) { message_allowance_ -= messages - 1; }
  // Counts so many bytes more than it has.
  void weigh_bytes(std::size_t bytes) { byte_allowance_ -= static_cast<std::int64_t>(bytes); }
  // Its queue, and what has come of messages that are not yet taken.
  std::size_t held_bytes() const { return queued_bytes() + input_.size(); }
  bool has_unread_input() const { return !input_.empty() || passing_over_ > 0; }

  // Comes before one of the next three, if there is a reason for the player.
  void explain(pb::NetError reason);
  // Both send what is queued first. A fault is also logged, with who caused it.
  void close();
  void close_for(std::string_view fault);
  // Forgets what is queued.
  void abort(std::string_view fault);

  // Logs a line that the client caused, and returns whether it did. Past kReportBurst, only one
  // line a second is logged. The client is not slowed: a script may fail on every frame.
  bool report(std::string_view line);
  // Reports a message that was dropped.
  void complain(std::string_view fault);

  // Whether encrypt_beside() would save time.
  bool has_much_to_encrypt() const;
  void encrypt_beside(Connection& other);

  void mark_dirty();
  void tick();
  void end_turn();
  bool has_said_all() const { return writing_finished_; }
  bool finished() const { return finished_; }

 private:
  bool may_take() const;
  void on_received(std::span<char> bytes);
  std::size_t take_messages(std::span<char> bytes);
  // What is to be encrypted now.
  std::span<char> take_plain_output();
  void write_output();

  const ConnectionId id_;
  const std::unique_ptr<Socket> socket_;
  const std::string address_;
  const settings::Settings::Limits& limits_;
  std::vector<ConnectionId>& dirty_;
  std::unique_ptr<Conversation> conversation_;
  std::unique_ptr<Conversation> next_conversation_;
  std::optional<crypto::Rc4> decrypt_;
  std::optional<crypto::Rc4> encrypt_;

  std::string input_;
  std::size_t input_needed_ = 0;
  std::size_t passing_over_ = 0;
  // This turn's. So many of its bytes are encrypted already, or are the handshake's.
  std::string output_;
  std::size_t ready_bytes_ = 0;
  OutputQueue backlog_;

  std::size_t unacknowledged_ = 0;
  std::size_t unacknowledged_bytes_ = 0;
  std::int64_t message_allowance_;
  std::int64_t byte_allowance_;
  std::uint64_t silent_ticks_ = 0;
  std::uint64_t unwritable_ticks_ = 0;
  std::uint64_t lingering_ticks_ = 0;
  std::uint64_t closing_ticks_ = 0;
  // Until the lines that it has logged are forgiven.
  std::uint64_t report_ticks_ = 0;

  bool was_slowed_ = false;
  bool was_busy_ = false;
  bool is_dirty_ = false;
  bool established_ = false;
  bool writable_ = true;
  bool client_ended_ = false;
  bool closing_ = false;
  bool writing_finished_ = false;
  bool finished_ = false;
};

}  // namespace lattice::gateway
