#include "client/game_connection.h"

#include "uru/protocol/codec.h"

namespace lattice::client {
namespace {

using plasma::NetHeader;
using plasma::NetMessage;

// The body, if it is a `Base` or derives from one.
template <class Base>
const Base* body_as(const NetMessage& message) {
  return std::visit(
      []<class Body>(const Body& body) -> const Base* {
        if constexpr (std::is_base_of_v<Base, Body>) return &body;
        return nullptr;
      },
      message.body);
}

NetMessage open(const pb::game::PropagateBuffer& buffer) {
  Result<NetMessage> message = plasma::decode_net_message(buffer.data());
  message.status().within("the server sent a malformed net message").or_throw();
  if (plasma::class_index(message->body) != buffer.class_index()) {
    throw Failure::invalid("the server sent a net message whose frame names another class");
  }
  return std::move(*message);
}

}  // namespace

GameConnection::GameConnection(const protocol::ServerIni& ini, const Address& address,
                               const ConnectOptions& options)
    : Connection(protocol::ConnectionType::kGame, options.address.value_or(address), ini.game_key,
                 options) {}

pb::NetError GameConnection::join(std::uint32_t mcp_id, const Uuid& account, PlayerId player) {
  player_ = player;
  pb::game::Request request;
  request.mutable_join()->set_mcp_id(mcp_id);
  request.mutable_join()->set_account(account.bytes());
  request.mutable_join()->set_player(player.value());
  return call(request).join().result();
}

void GameConnection::ping() {
  pb::game::Request request;
  request.mutable_ping();
  send(request);
  expect(pb::game::Reply::kPing);
}

void GameConnection::post(plasma::NetBody body, NetHeader header) {
  header.flags |= NetHeader::kHasTimeSent | NetHeader::kHasPlayer | NetHeader::kNeedsReliableSend;
  header.time_sent = plasma::UnifiedTime::from_unix_us(system_time_us());
  header.player = player_.value();
  std::string frame;
  protocol::append_propagate_buffer(plasma::encode(NetMessage{header, std::move(body)}), frame);
  send_raw(frame);
}

Inbox<NetMessage>& GameConnection::messages() {
  for (std::size_t left = inbox().size(); left > 0; --left) {
    pb::game::Reply reply = std::move(inbox().front());
    inbox().pop_front();
    if (reply.has_propagate_buffer()) {
      deliver(messages_, open(reply.propagate_buffer()));
    } else {
      inbox().push_back(std::move(reply));
    }
  }
  return messages_;
}

NetMessage GameConnection::expect_message(std::string_view what, const WantedMessage& wanted) {
  const Deadline deadline = after(timeout());
  poll();
  std::optional<NetMessage> message = take_first(messages(), wanted, [&] {
    const bool more = wait(deadline);
    messages();
    return more;
  });
  if (!message) give_up(what);
  return std::move(*message);
}

plasma::Creatable payload_of(const NetMessage& message) {
  const auto* body = body_as<plasma::net::GameMessage>(message);
  if (body == nullptr) return {};
  return plasma::decode_creatable(plasma::unpack(body->payload).or_throw()).or_throw();
}

const plasma::net::SdlState* state_of(const NetMessage& message) {
  return body_as<plasma::net::SdlState>(message);
}

}  // namespace lattice::client
