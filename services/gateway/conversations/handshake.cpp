#include "uru/protocol/handshake.h"

#include <fmt/core.h>

#include "base/random.h"
#include "gateway/conversations/conversations.h"

namespace lattice::gateway {
namespace {

using protocol::ConnectionType;

class Handshake final : public Conversation {
 public:
  Handshake(Connection& connection, Context& context)
      : connection_(connection), context_(context) {}

  protocol::Decoded read_message(std::string_view bytes) override {
    if (!packet_) {
      protocol::ConnectPacket packet;
      protocol::Decoded decoded = protocol::decode(bytes, packet);
      if (decoded.complete()) packet_ = packet;
      if (packet_ && packet.type == ConnectionType::kFile) establish();
      return decoded;
    }
    protocol::KeyOffer offer;
    protocol::Decoded decoded = protocol::decode(bytes, offer);
    if (decoded.complete()) answer(offer);
    return decoded;
  }

  std::string describe() const override {
    return fmt::format("a new connection from {}", connection_.address());
  }
  void on_drain() override {}

 private:
  void answer(const protocol::KeyOffer& offer) {
    if (offer.y.empty()) {
      if (!context_.settings.gateway.allow_unencrypted) {
        return refuse("it has no keys; give it server.ini, or set gateway.allow_unencrypted");
      }
      protocol::encode(protocol::KeyAnswer{}, connection_.output());
      return establish();
    }
    const settings::Secrets& secrets = context_.secrets;
    const crypto::KeyPair& keys = packet_->type == ConnectionType::kAuth   ? secrets.auth
                                  : packet_->type == ConnectionType::kGame ? secrets.game
                                                                           : secrets.gatekeeper;
    const std::string seed = random_bytes(crypto::kSeedBytes);
    const auto key = crypto::server_session_key(keys, offer.y, seed);
    if (!key.ok()) return refuse(key.status().message() + "; is its server.ini this shard's?");
    protocol::encode(protocol::KeyAnswer{seed}, connection_.output());
    connection_.encrypt(*key);
    establish();
  }

  void refuse(std::string_view fault) {
    protocol::encode(protocol::KeyAnswer{.error = pb::NET_CONNECT_FAILED}, connection_.output());
    connection_.close_for(fault);
  }

  void establish() {
    switch (packet_->type) {
      case ConnectionType::kAuth:
        return connection_.establish(begin_auth(connection_, context_, packet_->token));
      case ConnectionType::kGame: return connection_.establish(begin_game(connection_, context_));
      case ConnectionType::kFile: return connection_.establish(begin_files(connection_, context_));
      case ConnectionType::kGatekeeper:
        return connection_.establish(begin_gatekeeper(connection_, context_));
    }
  }

  Connection& connection_;
  Context& context_;
  std::optional<protocol::ConnectPacket> packet_;
};

}  // namespace

std::unique_ptr<Conversation> begin_handshake(Connection& connection, Context& context) {
  return std::make_unique<Handshake>(connection, context);
}

}  // namespace lattice::gateway
