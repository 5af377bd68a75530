#pragma once

#include <string>
#include <string_view>

#include "proto/wire.pb.h"
#include "uru/protocol/decoded.h"

namespace lattice::pb {
class AgeOutput;
class VaultOutput;
}  // namespace lattice::pb

namespace lattice::gateway {

// The protocol that a connection speaks: first the handshake, then one of the game's four. The
// implementations are in ../conversations.
class Conversation {
 public:
  virtual ~Conversation() = default;

  // Handles the first message of `bytes`, if it is complete.
  virtual protocol::Decoded read_message(std::string_view bytes) = 0;
  // Whether read_message() may be called now.
  virtual bool wants_input() const { return true; }
  // Names the client in log lines.
  virtual std::string describe() const = 0;

  virtual void on_vault(const pb::VaultOutput&) {}
  // `replies` are the output's messages, encoded for a game connection.
  virtual void on_age(const pb::AgeOutput&, std::string_view /*replies*/) {}
  // Called after each attempt to write, when there may be room to queue more.
  virtual void on_output_written() {}
  // Called each tick while the gateway drains, to end the connection if that does no harm.
  virtual void on_drain() = 0;
  // Called once. Nothing is read or sent after it.
  virtual void on_closed() {}

  // The game shows why it was disconnected only if the reason comes on its auth connection.
  // Before the server ends a connection, it gives the reason to one of these two.
  virtual void set_close_reason(pb::NetError) {}
  virtual void on_gateway_closing(pb::NetError reason) { set_close_reason(reason); }
  // Whether this connection's reason is on its way to the player's auth connection.
  virtual bool reason_travels_elsewhere() const { return false; }
  // Whether this connection may yet have to carry the reason for another's end.
  virtual bool may_carry_a_reason() const { return false; }
};

}  // namespace lattice::gateway
