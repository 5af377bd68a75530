#include "gateway/uplinks/delivery.h"

#include "base/log.h"
#include "proto/game.pb.h"
#include "uru/protocol/codec.h"

namespace lattice::gateway {

Connection* Delivery::find_open(ConnectionId id) const {
  Connection* connection = find_(id);
  return connection != nullptr && connection->conversation() != nullptr ? connection : nullptr;
}

void Delivery::deliver(const pb::VaultOutput& output) {
  if (output.has_net_message()) {
    pb::AgeOutput message;
    *message.mutable_connections() = output.connections();
    message.add_messages(output.net_message());
    return deliver(message);
  }
  for (const std::uint64_t id : output.connections()) {
    Connection* connection = find_open(ConnectionId(id));
    if (connection == nullptr) continue;
    connection->mark_dirty();
    connection->conversation()->on_vault(output);
    if (!output.has_close()) continue;
    log::info("closed {}: {}", connection->conversation()->describe(), output.close().reason());
    connection->close();
  }
}

void Delivery::deliver(const pb::AgeOutput& output) {
  if (output.origin_us() != 0) {
    // Another machine's clock may be ahead of ours.
    delays_.add(Duration(std::max(clock_(), output.origin_us()) - output.origin_us()));
  }
  const std::string replies = encode_replies(output);
  for (const std::uint64_t id : output.connections()) deliver_to(ConnectionId(id), output, replies);
}

void Delivery::deliver_to(ConnectionId id, const pb::AgeOutput& output, std::string_view replies) {
  Connection* connection = find_open(id);
  if (connection == nullptr) return;
  connection->conversation()->on_age(output, replies);
  count_ += output.messages_size();
  if (!output.close().empty()) connection->close_for(output.close());
}

std::string Delivery::encode_replies(const pb::AgeOutput& output) {
  std::string replies;
  for (const std::string& message : output.messages()) {
    protocol::append_propagate_buffer(message, replies);
  }
  for (const pb::GameMessage& message : output.game_messages()) {
    pb::game::Reply reply;
    reply.mutable_game_manager()->set_data(message.data());
    protocol::encode(reply, replies);
  }
  return replies;
}

}  // namespace lattice::gateway
