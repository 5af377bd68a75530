#include "loopback_peer.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>

#include <algorithm>

#include "base/random.h"
#include "client/actions.h"
#include "crypto/password.h"
#include "crypto/rc4.h"
#include "proto/file.pb.h"
#include "proto/game.pb.h"
#include "proto/gatekeeper.pb.h"
#include "uru/plasma/server_messages.h"
#include "uru/protocol/codec.h"
#include "uru/protocol/results.h"

namespace lattice::testing {
namespace {

namespace net = plasma::net;
using protocol::ConnectionType;

constexpr std::uint32_t kChallenge = 77;

const crypto::KeyPair& keys() {
  static const crypto::KeyPair pair = crypto::generate_keys(crypto::kAuthGenerator);
  return pair;
}

}  // namespace

struct LoopbackPeer::Client {
  // Handles the next message if it is complete, and says whether it was.
  template <class Message, class Handle>
  bool next(const Handle& handle) {
    Message message;
    const protocol::Decoded decoded = protocol::decode(input, message);
    if (decoded.malformed()) hang_up();
    if (!decoded.complete()) return false;
    input.erase(0, decoded.size);
    handle(message);
    return true;
  }

  void write(std::string bytes) {
    if (encrypt) encrypt->apply(bytes);
    output += bytes;
  }
  template <class Message>
  void send(const Message& message) {
    std::string bytes;
    protocol::encode(message, bytes);
    write(bytes);
  }
  void post(const plasma::NetBody& body, const plasma::NetHeader& header = {}) {
    std::string bytes;
    protocol::append_propagate_buffer(plasma::encode(plasma::NetMessage{header, body}), bytes);
    write(bytes);
  }
  void hang_up() const { shutdown(socket.get(), SHUT_RDWR); }

  void answer_gatekeeper(const pb::gatekeeper::Request& request) {
    pb::gatekeeper::Reply reply;
    auto& body =
        request.has_auth_address() ? *reply.mutable_auth_address() : *reply.mutable_file_address();
    body.set_transaction(*protocol::transaction_of(request));
    body.set_host("127.0.0.1");
    send(reply);
  }

  void answer_file(const pb::file::Request& request) {
    if (!request.has_manifest() && !request.has_download()) return;
    for (const char byte : kFile) {
      pb::file::Reply reply;
      if (request.has_manifest()) {
        reply.mutable_manifest()->set_total_entries(kFile.size());
        reply.mutable_manifest()->add_entries()->set_client_path(std::string(1, byte));
      } else {
        reply.mutable_download()->set_file_size(kFile.size());
        reply.mutable_download()->set_data(std::string(1, byte));
      }
      protocol::set_transaction(reply, *protocol::transaction_of(request));
      send(reply);
    }
  }

  void join(const pb::game::JoinRequest& request) {
    instance = request.mcp_id();
    player = request.player();
    pb::game::Reply reply;
    reply.mutable_join()->set_transaction(request.transaction());
    send(reply);
  }

  Descriptor socket;
  std::string input;
  std::string output;
  std::optional<protocol::ConnectPacket> opening;
  std::optional<crypto::Rc4> encrypt;
  std::optional<crypto::Rc4> decrypt;
  bool keyed = false;
  std::uint32_t instance = 0;
  std::uint32_t player = 0;
};

LoopbackPeer::LoopbackPeer(PeerQuirks quirks)
    : quirks_(std::move(quirks)), listener_(socket(AF_INET, SOCK_STREAM, 0)) {
  sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  auto* generic = reinterpret_cast<sockaddr*>(&address);
  socklen_t size = sizeof address;
  if (bind(listener_.get(), generic, size) != 0 || listen(listener_.get(), SOMAXCONN) != 0 ||
      getsockname(listener_.get(), generic, &size) != 0) {
    system_error("listen on loopback").or_throw();
  }
  ini_.port = ntohs(address.sin_port);
  ini_.gate_host = "127.0.0.1";
  ini_.auth_key = ini_.game_key = ini_.gate_key = keys().public_key;
  thread_ = std::thread([this] { run(); });
}

LoopbackPeer::~LoopbackPeer() {
  shutdown(listener_.get(), SHUT_RDWR);
  thread_.join();
}

void LoopbackPeer::run() {
  for (;;) {
    std::vector<pollfd> watched = {{listener_.get(), POLLIN}};
    for (const Client& client : clients_) watched.push_back({client.socket.get(), POLLIN});
    poll(watched.data(), watched.size(), -1);
    if (watched.front().revents != 0) {
      Descriptor accepted(accept(listener_.get(), nullptr, nullptr));
      if (!accepted.valid()) return;
      const int on = 1;
      setsockopt(accepted.get(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
      clients_.push_back({std::move(accepted)});
    }
    clients_.remove_if([&](Client& client) { return !receive(client); });
    for (Client& client : clients_) {
      send(client.socket.get(), client.output.data(), client.output.size(), MSG_NOSIGNAL);
      client.output.clear();
    }
  }
}

bool LoopbackPeer::receive(Client& client) {
  std::string bytes(4096, '\0');
  const ssize_t size = recv(client.socket.get(), bytes.data(), bytes.size(), MSG_DONTWAIT);
  if (size <= 0) return size < 0 && errno == EAGAIN;
  bytes.resize(size);
  if (client.decrypt) client.decrypt->apply(bytes);
  client.input += bytes;
  while (handle_next(client)) {
  }
  return true;
}

bool LoopbackPeer::handle_next(Client& client) {
  if (!client.opening) {
    return client.next<protocol::ConnectPacket>([&](const auto& it) { client.opening = it; });
  }
  if (client.opening->type == ConnectionType::kFile) {
    return client.next<pb::file::Request>([&](const auto& it) { client.answer_file(it); });
  }
  if (!client.keyed) {
    return client.next<protocol::KeyOffer>([&](const auto& it) { exchange_keys(client, it); });
  }
  if (client.opening->type == ConnectionType::kAuth) {
    return client.next<pb::auth::Request>([&](const auto& it) { answer_auth(client, it); });
  }
  if (client.opening->type == ConnectionType::kGatekeeper) {
    return client.next<pb::gatekeeper::Request>(
        [&](const auto& it) { client.answer_gatekeeper(it); });
  }
  return client.next<pb::game::Request>([&](const pb::game::Request& request) {
    if (request.has_join()) client.join(request.join());
    if (!request.has_propagate_buffer()) return;
    answer_net(client, plasma::decode_net_message(request.propagate_buffer().data()).or_throw());
  });
}

void LoopbackPeer::exchange_keys(Client& client, const protocol::KeyOffer& offer) {
  if (quirks_.ignores_key_offers) return;
  const std::string seed = offer.y.empty() ? "" : "1234567";
  client.send(protocol::KeyAnswer{seed, quirks_.key_error});
  client.keyed = true;
  if (!seed.empty()) {
    client.encrypt.emplace(crypto::server_session_key(keys(), offer.y, seed).or_throw());
    client.decrypt = client.encrypt;
  }
  if (client.opening->type != ConnectionType::kAuth) return;
  // In the same write as the seed, so that the client has it before it has the key.
  pb::auth::Reply reply;
  reply.mutable_server_caps()->set_bits(kCapabilities);
  client.send(reply);
}

void LoopbackPeer::answer_auth(Client& client, const pb::auth::Request& request) {
  using pb::auth::Request;
  pb::auth::Reply reply =
      protocol::reply_with_result(request, pb::NET_SUCCESS).value_or(pb::auth::Reply());
  switch (request.body_case()) {
    case Request::kRegisterClient: {
      reply.mutable_register_client()->set_server_challenge(kChallenge);
      client.send(reply);
      const Uuid token = client.opening->token;
      reply.mutable_server_address()->set_token((token.nil() ? random_uuid() : token).bytes());
      break;
    }
    case Request::kPing: *reply.mutable_ping() = request.ping(); break;
    case Request::kLogin: {
      const std::string& name = request.login().account_name();
      const std::string expected =
          crypto::login_hash(name, crypto::password_hash(name, kPassword),
                             request.login().client_challenge(), kChallenge);
      // Bots make up their own passwords.
      if (request.login().challenge_hash() != expected && !name.starts_with("bot-")) {
        reply.mutable_login()->set_result(pb::NET_AUTHENTICATION_FAILED);
        break;
      }
      pb::auth::Reply player;
      player.mutable_player_info()->set_transaction(request.login().transaction());
      player.mutable_player_info()->set_player(7);
      player.mutable_player_info()->set_name("Veteran");
      client.send(player);
      break;
    }
    case Request::kCreatePlayer: reply.mutable_create_player()->set_player(++last_player_); break;
    case Request::kFetchRefs: {
      pb::auth::Ref& ref = *reply.mutable_fetch_refs()->add_refs();
      ref.set_parent(request.fetch_refs().node_id());
      ref.set_child(ref.parent() + 1000);
      break;
    }
    case Request::kFetchNode:
      reply.mutable_fetch_node()->mutable_node()->set_id(request.fetch_node().node_id());
      break;
    case Request::kInitAge: instances_.push_back(request.init_age().instance()); break;
    case Request::kAge:
      reply.mutable_age()->set_mcp_id(static_cast<std::uint32_t>(
          std::ranges::find(instances_, request.age().instance()) - instances_.begin() + 1));
      reply.mutable_age()->set_address(INADDR_LOOPBACK);
      break;
    default: break;
  }
  if (reply.body_case() != pb::auth::Reply::BODY_NOT_SET) client.send(reply);
}

void LoopbackPeer::answer_net(Client& client, const plasma::NetMessage& message) {
  const bool misrouted = quirks_.misroutes && message.header.context != 0;
  std::vector<Client*> others;
  for (Client& other : clients_) {
    if (&other == &client || other.instance == 0) continue;
    if ((other.instance == client.instance) != misrouted) others.push_back(&other);
  }
  if (std::holds_alternative<net::MembersListRequest>(message.body)) {
    net::MembersList list;
    for (const Client* other : others) {
      list.members.push_back({.client = {net::ClientInfo::kHasPlayer, {}, other->player}});
    }
    client.post(list);
  } else if (std::holds_alternative<net::GameStateRequest>(message.body)) {
    client.post(net::GroupOwner{{{.owned = others.empty()}}});
    client.post(net::InitialAgeStateSent{1});
    client.post(net::SdlState{.object = plasma::age_sdl_hook(9), .is_initial = true});
  } else if (const auto* lock = std::get_if<net::TestAndSet>(&message.body)) {
    client.post(client::game_message(plasma::lock_reply(lock->object, others.empty())));
  } else {
    const int copies = message.header.context == 0 ? 1 : quirks_.copies(message.header.context);
    if (copies < 0) client.hang_up();
    for (Client* other : others) {
      for (int copy = 0; copy < copies; ++copy) other->post(message.body, message.header);
    }
  }
}

}  // namespace lattice::testing
