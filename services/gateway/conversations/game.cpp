#include <fmt/core.h>

#include "gateway/conversations/conversations.h"
#include "gateway/conversations/net_decoding.h"
#include "gateway/uplinks/uplinks.h"
#include "proto/game.pb.h"
#include "uru/games/message.h"
#include "uru/games/var_sync_messages.h"
#include "uru/plasma/payload.h"
#include "uru/protocol/sizes.h"

namespace lattice::gateway {
namespace {

constexpr std::size_t kMaxUnacknowledged = 256;
// What these two requests count against the rate limit, since their answers may be megabytes.
constexpr int kStateRequestPrice = 500;
constexpr int kGameListingPrice = 100;
// A client that links in asks for the members and for the state together, so those need not wait.
constexpr std::uint64_t kRequestsAtLinkIn = 2;

// How many bytes the instance will inflate the payload to. It refuses a claim over the limit
// unread.
std::size_t inflated_size(const pb::AgeInput& input) {
  const pb::Payload& payload = input.has_state()   ? input.state().payload()
                               : input.has_clone() ? input.clone().relay().payload()
                                                   : input.relay().payload();
  if (payload.compression() != static_cast<std::uint32_t>(plasma::Compression::kZlib)) return 0;
  return std::min<std::size_t>(payload.uncompressed_size(), plasma::Payload::kMaxSize);
}

class GameConversation final : public Conversation {
 public:
  GameConversation(Connection& connection, Context& context)
      : connection_(connection), context_(context) {}

  protocol::Decoded read_message(std::string_view bytes) override {
    protocol::Decoded decoded = protocol::decode(bytes, request_);
    if (decoded.size > protocol::kMaxMessageBytes) {
      ++context_.malformed_messages;
      const std::string_view name = protocol::name_of(std::exchange(request_, {}));
      return connection_.skip_message(decoded.size, protocol::kMaxMessageBytes, name);
    }
    if (!decoded.complete()) return decoded;
    if (request_.has_propagate_buffer()) {
      forward_net_message(request_.propagate_buffer());
    } else if (request_.has_join()) {
      join(request_.join());
    } else if (request_.has_ping()) {
      pb::game::Reply reply;
      *reply.mutable_ping() = request_.ping();
      connection_.send(reply);
    } else {
      forward_game_message(request_.game_manager().data());
    }
    request_.Clear();
    return decoded;
  }

  bool wants_input() const override {
    // Nothing follows a join onto the bus until it is answered, so an answer that is lost and
    // makes the instance see the join twice repeats nothing else.
    return stage_ != Stage::kAsking && stage_ != Stage::kJoining &&
           connection_.unacknowledged() < (awaits_answer_ ? 1 : kMaxUnacknowledged);
  }

  std::string describe() const override {
    return player_ ? fmt::format("player {} ({})", player_.value(), player_name_)
                   : fmt::format("a game connection from {}", connection_.address());
  }

  void on_vault(const pb::VaultOutput& output) override {
    // The vault gives its reason to the auth connection itself.
    has_reason_ |= output.has_close();
    if (!output.has_ticket() || stage_ != Stage::kAsking) return;
    const pb::VaultOutput::Ticket& ticket = output.ticket();
    if (ticket.result() != pb::NET_SUCCESS) return answer_join(ticket.result());
    stage_ = Stage::kJoining;
    instance_ = Uuid::from_bytes(ticket.instance());
    player_ = PlayerId(ticket.admission().player());
    player_name_ = ticket.admission().player_name();
    context_.uplinks.ages.join(connection_, ticket);
  }

  void on_age(const pb::AgeOutput& output, std::string_view replies) override {
    if (!output.close().empty()) set_close_reason(static_cast<pb::NetError>(output.join_result()));
    if (output.has_join_result()) answer_join(output.join_result());
    if (stage_ == Stage::kPlaying) connection_.output().append(replies);
  }

  // The game never reconnects to an age, so the player stays until they link away.
  void on_drain() override {}

  void set_close_reason(pb::NetError reason) override {
    if (!player_ && stage_ != Stage::kAsking) return;
    has_reason_ = true;
    reason_ = reason;
  }

  bool reason_travels_elsewhere() const override { return has_reason_; }

  void on_closed() override {
    if (player_) context_.uplinks.ages.leave(connection_, instance_, player_);
    context_.uplinks.vault.send_closed(connection_, reason_);
  }

 private:
  // A join is first checked by the vault (kAsking), and then sent to the instance (kJoining).
  enum class Stage { kOutside, kAsking, kJoining, kPlaying };

  void join(const pb::game::JoinRequest& request) {
    if (player_) return send_join_reply(request.transaction(), pb::NET_INVALID_PARAMETER);
    stage_ = Stage::kAsking;
    transaction_ = request.transaction();
    pb::VaultInput input;
    input.mutable_join()->set_mcp(request.mcp_id());
    input.mutable_join()->set_account(request.account());
    input.mutable_join()->set_player(request.player());
    context_.uplinks.vault.send(connection_, input);
  }

  void answer_join(std::uint32_t result) {
    stage_ = result == pb::NET_SUCCESS ? Stage::kPlaying : Stage::kOutside;
    send_join_reply(transaction_, static_cast<pb::NetError>(result));
  }

  void send_join_reply(std::uint32_t transaction, pb::NetError result) {
    pb::game::Reply reply;
    reply.mutable_join()->set_transaction(transaction);
    reply.mutable_join()->set_result(result);
    connection_.send(reply);
  }

  void forward_net_message(const pb::game::PropagateBuffer& buffer) {
    pb::AgeInput input;
    if (!accept(decode_input(buffer.class_index(), buffer.data(), input))) return;
    connection_.rate_limiter().charge_bytes(inflated_size(input));
    const bool asks = input.has_state_request() || input.has_members_request() ||
                      input.has_object_state_request();
    awaits_answer_ = asks && ++requests_ > kRequestsAtLinkIn;
    if (input.has_state_request()) connection_.rate_limiter().reprice_message(kStateRequestPrice);
    while (auto part = split_off_receivers(input)) {
      connection_.rate_limiter().charge_bytes(buffer.data().size() + inflated_size(input));
      context_.uplinks.ages.send(connection_, instance_, *part);
    }
    context_.uplinks.ages.send(connection_, instance_, input);
  }

  // Checks only the header of a game's message, since only the instance knows the game's type.
  void forward_game_message(const std::string& bytes) {
    wire::Reader in(bytes);
    games::Header header;
    in("header", header);
    if (bytes.size() > games::kMaxRequestBytes) in.fail("it is longer than any that a game has");
    if (!accept(in.status().within("GameMgrMsg"))) return;
    awaits_answer_ =
        header.game == 0 ||
        (header.message == games::var_sync::RequestAll::kLabel.id && in.remaining() == 0);
    if (awaits_answer_) connection_.rate_limiter().reprice_message(kGameListingPrice);
    pb::AgeInput input;
    input.mutable_game()->set_data(bytes);
    context_.uplinks.ages.send(connection_, instance_, input);
  }

  // Whether a message that was decoded with this result goes on to the instance.
  bool accept(Status status) {
    if (status.ok() && stage_ != Stage::kPlaying)
      status = Status::forbidden("it has joined no age");
    if (status.ok()) return true;
    ++context_.malformed_messages;
    connection_.log_dropped(status.message());
    return false;
  }

  Connection& connection_;
  Context& context_;
  pb::game::Request request_;
  Stage stage_ = Stage::kOutside;
  std::uint32_t transaction_ = 0;
  Uuid instance_;
  PlayerId player_;
  std::string player_name_;
  std::uint64_t requests_ = 0;
  // Set by a request with a large answer. The next message waits for it, which bounds the queue.
  bool awaits_answer_ = false;
  bool has_reason_ = false;
  // Why the server ends this connection. The vault passes it on to the auth connection.
  pb::NetError reason_ = pb::NET_SUCCESS;
};

}  // namespace

std::unique_ptr<Conversation> begin_game(Connection& connection, Context& context) {
  return std::make_unique<GameConversation>(connection, context);
}

}  // namespace lattice::gateway
