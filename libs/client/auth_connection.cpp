#include "client/auth_connection.h"

#include <fmt/core.h>

#include "client/launcher.h"
#include "crypto/password.h"

namespace lattice::client {
namespace {

using pb::auth::Reply;
using pb::auth::Request;

Request fetch_request(NodeId node) {
  Request request;
  request.mutable_fetch_node()->set_node_id(node.value());
  return request;
}

auto to_vector(const auto& elements) { return std::vector(elements.begin(), elements.end()); }

}  // namespace

AuthConnection::AuthConnection(const protocol::ServerIni& ini, const ConnectOptions& options)
    : Connection(protocol::ConnectionType::kAuth, auth_address(ini, options), ini.auth_key,
                 options) {
  Request request;
  request.mutable_register_client()->set_build_id(options.packet.build_id);
  send(request);
  server_challenge_ = expect(Reply::kRegisterClient).register_client().server_challenge();
}

Uuid AuthConnection::resume_token() {
  const auto is_address = [](const Reply& reply) { return reply.has_server_address(); };
  const auto keep = [&](const Reply& reply) {
    resume_token_ = Uuid::from_bytes(reply.server_address().token());
  };
  if (resume_token_.nil()) keep(expect(Reply::kServerAddress));
  // As in the game client, the newest token counts.
  while (const auto newer = find(is_address, Duration::zero())) keep(*newer);
  return resume_token_;
}

void AuthConnection::ping() {
  Request request;
  request.mutable_ping();
  call(request);
}

Login AuthConnection::log_in(const std::string& account, const std::string& password) {
  Request request;
  pb::auth::LoginRequest& body = *request.mutable_login();
  body.set_account_name(account);
  body.set_client_challenge(crypto::is_email_account(account) ? random_u32() : 0);
  body.set_challenge_hash(crypto::login_hash(account, crypto::password_hash(account, password),
                                             body.client_challenge(), server_challenge_));
  body.set_os("win");

  Login login{call(request).login(), {}};
  const auto is_player = [&](const Reply& reply) {
    return reply.player_info().transaction() == login.reply.transaction();
  };
  while (const auto reply = find(is_player, Duration::zero())) {
    login.players.push_back(reply->player_info());
  }
  return login;
}

PlayerId AuthConnection::create_player(const std::string& name, const std::string& avatar_shape) {
  Request request;
  request.mutable_create_player()->set_name(name);
  request.mutable_create_player()->set_avatar_shape(avatar_shape);
  return PlayerId(require(request).create_player().player());
}

void AuthConnection::set_player(PlayerId player) {
  Request request;
  request.mutable_set_player()->set_player(player.value());
  require(request);
}

NodeId AuthConnection::create_node(const pb::Node& node) {
  Request request;
  *request.mutable_create_node()->mutable_node() = node;
  return NodeId(require(request).create_node().node_id());
}

pb::Node AuthConnection::fetch_node(NodeId node) {
  return require(fetch_request(node)).fetch_node().node();
}

void AuthConnection::save_node(NodeId node, const pb::Node& changes, const Uuid& revision) {
  Request request;
  pb::auth::SaveNodeRequest& body = *request.mutable_save_node();
  body.set_node_id(node.value());
  body.set_revision(revision.bytes());
  *body.mutable_node() = changes;
  require(request);
}

std::vector<NodeId> AuthConnection::find_nodes(const pb::Node& pattern) {
  Request request;
  *request.mutable_find_nodes()->mutable_node() = pattern;
  const Reply reply = call(request);
  // Some servers say "not found" when nothing matches, which is no failure.
  if (reply.find_nodes().result() != pb::NET_VAULT_NODE_NOT_FOUND) require_success(reply);
  const auto& ids = reply.find_nodes().node_ids();
  return std::vector<NodeId>(ids.begin(), ids.end());
}

void AuthConnection::add_ref(NodeId parent, NodeId child, PlayerId owner) {
  Request request;
  request.mutable_add_ref()->set_parent(parent.value());
  request.mutable_add_ref()->set_child(child.value());
  request.mutable_add_ref()->set_owner(owner.value());
  require(request);
}

void AuthConnection::remove_ref(NodeId parent, NodeId child) {
  Request request;
  request.mutable_remove_ref()->set_parent(parent.value());
  request.mutable_remove_ref()->set_child(child.value());
  require(request);
}

std::vector<pb::auth::Ref> AuthConnection::fetch_refs(NodeId root) {
  Request request;
  request.mutable_fetch_refs()->set_node_id(root.value());
  return to_vector(require(request).fetch_refs().refs());
}

VaultTree AuthConnection::fetch_tree(NodeId root) {
  VaultTree tree{fetch_refs(root), {{root, {}}}};
  for (const pb::auth::Ref& ref : tree.refs) tree.nodes.try_emplace(NodeId(ref.child()));
  std::map<NodeId, std::uint32_t> transactions;
  for (const auto& [id, node] : tree.nodes) transactions[id] = start(fetch_request(id));
  for (auto& [id, node] : tree.nodes) {
    const Reply reply = finish(transactions[id], fmt::format("fetch_node {}", id.value()));
    require_success(reply);
    node = reply.fetch_node().node();
  }
  return tree;
}

AgeInstance AuthConnection::init_age(const std::string& file_name, const Uuid& uuid,
                                     const Uuid& parent) {
  constexpr int kNoLanguage = -1;
  Request request;
  pb::auth::InitAgeRequest& body = *request.mutable_init_age();
  body.set_instance(uuid.bytes());
  body.set_parent_instance(parent.bytes());
  body.set_file_name(file_name);
  body.set_instance_name(file_name);
  body.set_language(kNoLanguage);
  const pb::auth::InitAgeReply made = require(request).init_age();
  return {file_name, uuid, NodeId(made.age_node()), NodeId(made.age_info_node())};
}

pb::auth::AgeReply AuthConnection::request_age(const AgeInstance& instance) {
  Request request;
  request.mutable_age()->set_file_name(instance.file_name);
  request.mutable_age()->set_instance(instance.uuid.bytes());
  return require(request).age();
}

std::vector<pb::auth::ListedFile> AuthConnection::list_files(const std::string& directory,
                                                             const std::string& extension) {
  Request request;
  request.mutable_list_files()->set_directory(directory);
  request.mutable_list_files()->set_extension(extension);
  return to_vector(require(request).list_files().files());
}

std::string AuthConnection::download(const std::string& path) {
  Request request;
  request.mutable_download()->set_path(path);
  const std::uint32_t transaction = start(request);
  request.mutable_chunk_ack()->set_transaction(transaction);
  for (std::string contents;;) {
    const Reply reply = finish(transaction, "the download of " + path);
    require_success(reply);
    if (reply.download().offset() != contents.size()) {
      throw Failure::invalid("a chunk of " + path + " came out of order");
    }
    contents += reply.download().data();
    send(request);
    if (contents.size() >= reply.download().file_size()) return contents;
  }
}

}  // namespace lattice::client
