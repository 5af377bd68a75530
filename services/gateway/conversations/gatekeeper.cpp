#include <fmt/core.h>

#include "gateway/conversations/conversations.h"
#include "proto/gatekeeper.pb.h"

namespace lattice::gateway {
namespace {

// The most that the client can take in an address reply.
constexpr std::size_t kMaxHostSize = 23;

class GatekeeperConversation final : public Conversation {
 public:
  GatekeeperConversation(Connection& connection, Context& context)
      : connection_(connection), context_(context) {}

  protocol::Decoded read_message(std::string_view bytes) override {
    pb::gatekeeper::Request request;
    protocol::Decoded decoded = protocol::decode(bytes, request);
    if (!decoded.complete()) return decoded;
    pb::gatekeeper::Reply reply;
    if (request.has_ping()) {
      *reply.mutable_ping() = request.ping();
    } else {
      auto* address =
          request.has_file_address() ? reply.mutable_file_address() : reply.mutable_auth_address();
      address->set_transaction(protocol::transaction_of(request).value_or(0));
      address->set_host(host());
    }
    connection_.send(reply);
    return decoded;
  }

  std::string describe() const override {
    return fmt::format("a gatekeeper connection from {}", connection_.address());
  }
  void on_drain() override { connection_.close(); }

 private:
  std::string host() const {
    const std::string& name = context_.settings.gateway.public_host;
    if (name.size() <= kMaxHostSize) return name;
    const std::uint32_t address = context_.public_address;
    return fmt::format("{}.{}.{}.{}", address >> 24, (address >> 16) & 0xFF, (address >> 8) & 0xFF,
                       address & 0xFF);
  }

  Connection& connection_;
  Context& context_;
};

}  // namespace

std::unique_ptr<Conversation> begin_gatekeeper(Connection& connection, Context& context) {
  return std::make_unique<GatekeeperConversation>(connection, context);
}

}  // namespace lattice::gateway
