#include <fmt/core.h>

#include <algorithm>
#include <deque>

#include "base/random.h"
#include "crypto/hash.h"
#include "gateway/conversations/conversations.h"
#include "gateway/conversations/crossings.h"
#include "gateway/downloads/scheduler.h"
#include "gateway/uplinks/uplinks.h"
#include "uru/games/types.h"
#include "uru/protocol/results.h"
#include "uru/protocol/sizes.h"
#include "uru/wire/formats.h"

namespace lattice::gateway {
namespace {

using Request = pb::auth::Request;

// How many requests may await the vault. Each may be answered with a megabyte, and all of that must
// fit in the connection's queue.
constexpr std::size_t kMaxUnanswered = 16;
static_assert(Connection::kBusyQueuedBytes +
                  std::max(kMaxUnanswered * protocol::kLargeNodeBytes, protocol::kMaxNodeBytes) <
              Connection::kMaxQueuedBytes);

// H'uru clients play a game whose bit is clear without the game manager.
std::uint32_t capabilities(settings::Settings::Games announced) {
  constexpr std::uint32_t kLeaderboards = 1U << 0;
  announced.blue_spiral &= announced.announce_blue_spiral;
  return kLeaderboards | games::capability_bits(games::enabled_types(announced));
}

std::string digest_of(const Uuid& token) { return crypto::sha256(token.bytes()); }

template <class Message>
bool is_fetch(const Message& message) {
  return message.has_fetch_node() || message.has_fetch_refs();
}

class AuthConversation final : public Conversation {
 public:
  AuthConversation(Connection& connection, Context& context, const Uuid& resumed_token)
      : connection_(connection),
        context_(context),
        downloads_(connection, context.offload),
        crossings_(context.clock()),
        resumed_token_(resumed_token) {
    pb::auth::Reply reply;
    reply.mutable_server_caps()->set_bits(capabilities(context.settings.games));
    connection_.send(reply);
  }

  protocol::Decoded read_message(std::string_view bytes) override {
    pb::VaultInput input;
    protocol::Decoded decoded = protocol::decode(bytes, *input.mutable_request());
    // Only a request's last buffer can be this large, so the size is that of the whole.
    if (const std::size_t limit = size_limit(input.request()); decoded.size > limit) {
      refuse(input.request(), pb::NET_INVALID_PARAMETER);
      return connection_.skip_message(decoded.size, limit, protocol::name_of(input.request()));
    }
    if (decoded.complete()) handle(input);
    return decoded;
  }

  bool wants_input() const override {
    // Until the login has its answer, it is not known what the next request may do.
    const std::size_t limit = identity_.account_name().empty() ? 1 : kMaxUnanswered;
    return std::max(connection_.unacknowledged(), fetches_owed_) < limit && !downloads_.full() &&
           deferred_.empty() && !handed_over_;
  }

  std::string describe() const override {
    if (identity_.player() != 0) {
      return fmt::format("player {} ({})", identity_.player(), identity_.player_name());
    }
    return identity_.account_name().empty()
               ? fmt::format("an auth connection from {}", connection_.address())
               : fmt::format("account {}", identity_.account_name());
  }

  void on_vault(const pb::VaultOutput& output) override {
    if (output.has_identity()) identity_ = output.identity();
    const pb::auth::Reply& given = output.reply();
    if ((is_fetch(given) || output.has_deferred()) && fetches_owed_ > 0) --fetches_owed_;
    if (output.has_deferred()) deferred_.push_back(output.deferred());
    if (!output.has_reply()) return;
    if (given.has_fetch_node()) crossings_.on_answer(given.fetch_node(), context_.clock());
    if (given.has_fetch_node() && fetching_large_) {
      fetching_large_ = false;
      deferred_.pop_front();
    }
    const bool needs_gateway_fields =
        (given.has_login() || given.has_age() || given.has_age_ex()) &&
        protocol::result_of(given) == pb::NET_SUCCESS;
    if (!needs_gateway_fields) return connection_.send(given);
    pb::auth::Reply reply = given;
    if (reply.has_login())
      reply.mutable_login()->set_file_key(wire::encode(context_.secrets.file_key));
    if (reply.has_age()) reply.mutable_age()->set_address(context_.public_address);
    if (reply.has_age_ex()) reply.mutable_age_ex()->set_host(context_.settings.gateway.public_host);
    connection_.send(reply);
  }

  void on_output_written() override {
    downloads_.advance();
    fetch_large_node();
  }

  // The client comes back with its token, to another gateway. The vault is told first, so that
  // each notification is either sent here or kept for then.
  void on_drain() override {
    if (connection_.unacknowledged() > 0 || fetches_owed_ > 0 || !deferred_.empty()) return;
    if (handed_over_) {
      // The client reconnects only until 30 s after it last heard from us, and its pings are that
      // far apart. So it gets one now.
      pb::auth::Reply reply;
      reply.mutable_ping();
      connection_.send(reply);
      return connection_.close();
    }
    if (!downloads_.empty() || connection_.has_unread_input()) return;
    on_closed();
    handed_over_ = true;
  }

  // Without an age to lose, the client comes back by itself and the player notices nothing.
  void on_gateway_closing(pb::NetError reason) override {
    if (!context_.uplinks.ages.has_player(PlayerId(identity_.player()))) return;
    kick_off(reason);
    connection_.close();
  }

  bool may_carry_a_reason() const override { return identity_.player() != 0; }

  void on_closed() override { context_.uplinks.vault.send_closed(connection_); }

 private:
  std::size_t size_limit(const Request& request) const {
    const bool has_node =
        request.has_create_node() || request.has_save_node() || request.has_find_nodes();
    return has_node && !identity_.account_name().empty() ? protocol::kMaxNodeRequestBytes
                                                         : protocol::kMaxMessageBytes;
  }

  void fetch_large_node() {
    if (deferred_.empty() || fetches_owed_ > 0 ||
        connection_.queued_bytes() >= Connection::kBusyQueuedBytes) {
      return;
    }
    pb::VaultInput input;
    *input.mutable_request()->mutable_fetch_node() = deferred_.front();
    fetching_large_ = true;
    forward(input);
  }

  void kick_off(pb::NetError reason) {
    pb::auth::Reply reply;
    reply.mutable_kicked_off()->set_reason(reason);
    connection_.send(reply);
  }

  void handle(pb::VaultInput& input) {
    const Request& request = input.request();
    switch (request.body_case()) {
      case Request::kPing: {
        pb::auth::Reply reply;
        *reply.mutable_ping() = request.ping();
        return connection_.send(reply);
      }
      case Request::kRegisterClient: return register_client(request.register_client().build_id());
      case Request::kListFiles:
      case Request::kDownload: return serve_files(request);
      // Acknowledgements come as fast as we send, so they cost nothing.
      case Request::kChunkAck: return connection_.rate_limiter().reprice_message(0);
      case Request::kPythonTraceback:
        return log_client_text("Python traceback", request.python_traceback().text());
      case Request::kStackDump: return log_client_text("stack dump", request.stack_dump().text());
      case Request::kDebuggerConnected: return log_client_text("notice", "a debugger was attached");
      case Request::kPropagateBuffer:
        return connection_.log_dropped(
            "propagate_buffer: net messages belong on a game connection");
      default: return registered_ ? forward(input) : refuse(request, pb::NET_LOGIN_DENIED);
    }
  }

  void register_client(std::uint32_t build_id) {
    if (!registered_) crossings_.on_first_request(context_.clock());
    pb::auth::Reply reply;
    const std::uint32_t wanted = context_.settings.shard.build_id;
    // A player who was in the game before the update resumes, and is told by NotifyNewBuild.
    if (wanted != 0 && build_id != wanted && resumed_token_.nil()) {
      kick_off(pb::NET_OLD_BUILD_ID);
      return connection_.close_for(
          fmt::format("its build is {}, but shard.build_id is {}", build_id, wanted));
    }
    reply.mutable_register_client()->set_server_challenge(challenge_);
    connection_.send(reply);
    reply.mutable_server_address()->set_address(context_.public_address);
    reply.mutable_server_address()->set_token(token_.bytes());
    connection_.send(reply);
    if (std::exchange(registered_, true) || resumed_token_.nil()) return;
    pb::VaultInput input;
    input.mutable_resume()->set_token_digest(digest_of(resumed_token_));
    forward(input);
  }

  void forward(pb::VaultInput& input) {
    if (identity_.account_name().empty() || input.request().has_login()) {
      input.mutable_caller()->set_address(connection_.address());
      input.mutable_caller()->set_challenge(challenge_);
      input.mutable_caller()->set_token_digest(digest_of(token_));
    }
    if (is_fetch(input.request())) ++fetches_owed_;
    if (input.request().has_fetch_node()) crossings_.on_fetch(input.request().fetch_node());
    if (input.request().has_save_node()) {
      input.set_crossing(
          crossings_.of_save(input.request().save_node().node_id(), context_.clock()));
    }
    input.set_defer_if_large(input.request().has_fetch_node() && !fetching_large_);
    context_.uplinks.vault.send(connection_, input);
  }

  void refuse(const Request& request, pb::NetError result) {
    if (const auto reply = protocol::reply_with_result(request, result)) connection_.send(*reply);
  }

  void log_client_text(std::string_view kind, std::string_view text) {
    connection_.log_fault(fmt::format("{} from {}: {}", kind, describe(), text));
  }

  void serve_files(const Request& request) {
    if (identity_.account_name().empty()) return refuse(request, pb::NET_SERVICE_FORBIDDEN);
    const ServedFiles& files = context_.files;
    if (request.has_list_files()) {
      return downloads_.add([&files, wanted = request.list_files()](std::string& out) {
        protocol::encode(list_files(files, wanted), out);
        return false;
      });
    }
    downloads_.add_file(
        [&files, path = request.download().path()] { return files.open_secure(path); },
        [wanted = request.download()](const Result<std::string>& piece, std::uint32_t offset,
                                      std::uint32_t size, std::string& out) {
          pb::auth::Reply reply;
          pb::auth::DownloadChunk& chunk = *reply.mutable_download();
          chunk.set_transaction(wanted.transaction());
          chunk.set_offset(offset);
          fill_chunk(chunk, wanted.path(), piece, size);
          protocol::encode(reply, out);
        });
  }

  static pb::auth::Reply list_files(const ServedFiles& files,
                                    const pb::auth::ListFilesRequest& request) {
    pb::auth::Reply reply;
    pb::auth::ListFilesReply& list = *reply.mutable_list_files();
    list.set_transaction(request.transaction());
    const auto entries = files.secure_list(request.directory(), request.extension());
    if (!entries.ok()) {
      log::client_fault(fmt::format("no list of {} files in {}: {}", request.extension(),
                                    request.directory(), entries.status().message()));
      list.set_result(pb::NET_FILE_NOT_FOUND);
      return reply;
    }
    for (const content::ListEntry& entry : *entries) {
      pb::auth::ListedFile& file = *list.add_files();
      file.set_path(entry.path);
      file.set_size(entry.size);
    }
    return reply;
  }

  Connection& connection_;
  Context& context_;
  DownloadScheduler downloads_;
  Crossings crossings_;
  const Uuid resumed_token_;
  const Uuid token_ = random_uuid();
  const std::uint32_t challenge_ = random_u32();
  pb::VaultOutput::Identity identity_;
  // Fetches are counted apart, since the vault may acknowledge one well before its long answer.
  std::size_t fetches_owed_ = 0;
  // Fetches of large nodes. Each is asked for again when nothing else is owed or queued.
  std::deque<pb::auth::NodeIdRequest> deferred_;
  bool fetching_large_ = false;
  bool registered_ = false;
  // Set while draining, once the vault has been told that this connection is over.
  bool handed_over_ = false;
};

}  // namespace

std::unique_ptr<Conversation> begin_auth(Connection& connection, Context& context,
                                         const Uuid& token) {
  return std::make_unique<AuthConversation>(connection, context, token);
}

}  // namespace lattice::gateway
