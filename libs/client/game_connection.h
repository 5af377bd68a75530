#pragma once

#include "base/ids.h"
#include "client/connection.h"
#include "uru/plasma/creatable.h"
#include "uru/plasma/net_message.h"

namespace lattice::client {

// The connection to an age instance. Net messages arrive decoded in their own inbox, messages().
class GameConnection : public Connection<pb::game::Request, pb::game::Reply> {
 public:
  using WantedMessage = std::function<bool(const plasma::NetMessage&)>;

  GameConnection(const protocol::ServerIni& ini, const Address& address,
                 const ConnectOptions& options = {});

  pb::NetError join(std::uint32_t mcp_id, const Uuid& account, PlayerId player);
  void ping();

  // Adds the time and the joined player to the header, as the game does.
  void post(plasma::NetBody body, plasma::NetHeader header = {});

  // What poll() and the calls that wait have received so far.
  Inbox<plasma::NetMessage>& messages();
  plasma::NetMessage expect_message(std::string_view what, const WantedMessage& wanted);

  template <class Body>
  Body expect_body() {
    const auto is_body = [](const plasma::NetMessage& message) {
      return std::holds_alternative<Body>(message.body);
    };
    return std::get<Body>(expect_message(Body::kClass.name, is_body).body);
  }

 private:
  PlayerId player_;
  Inbox<plasma::NetMessage> messages_;
};

// The engine message inside a game message, a directed one or a clone; otherwise null.
plasma::Creatable payload_of(const plasma::NetMessage& message);

// Null unless the message is an object's state, broadcast or not.
const plasma::net::SdlState* state_of(const plasma::NetMessage& message);

}  // namespace lattice::client
