#include "fixture.h"

#include <google/protobuf/text_format.h>

#include "corpus/recording/recording.h"
#include "crypto/password.h"
#include "store/journal/rocks_store.h"
#include "uru/protocol/results.h"
#include "vault/host/configuration.h"

namespace lattice::vault {
namespace {

const journal::Format kFormat = {"vault", 1};

constexpr const char* kCatalog = R"(
STATEDESC Garden { VERSION 1
  VAR INT door[1] DEFAULT=3
  VAR INT retired[1] DEFAULT=0
}
STATEDESC Garden { VERSION 2
  VAR INT lamp[1] DEFAULT=5
  VAR INT door[1] DEFAULT=3
}
STATEDESC Personal { VERSION 1
  VAR INT page[1] DEFAULT=0
}
)";

std::map<std::string, std::string> dump(const journal::Rows& rows) {
  std::map<std::string, std::string> all;
  rows.scan("t/", [&](std::string_view key, std::string_view value) {
    return all.emplace(key, value).second;
  });
  return all;
}

std::vector<std::string> flatten(const Effects& effects) {
  std::vector<std::string> parts = effects.notes;
  for (const auto& [to, output] : effects.outputs) parts.push_back(to + output.SerializeAsString());
  for (const auto& [to, message, starts_stream] : effects.to_instances) {
    parts.push_back(to.text() + (starts_stream ? "!" : "") + message.SerializeAsString());
  }
  if (effects.admin_reply) parts.push_back(effects.admin_reply->SerializeAsString());
  return parts;
}

}  // namespace

void parse_text(const std::string& text, google::protobuf::Message& message) {
  if (!google::protobuf::TextFormat::ParseFromString(text, &message)) {
    throw std::invalid_argument(text);
  }
}

std::string literal(const std::string& bytes) {
  std::string text;
  for (const char byte : bytes) text += fmt::format("\\x{:02x}", static_cast<unsigned char>(byte));
  return "'" + text + "'";
}

std::vector<std::string> Client::notices() {
  std::vector<std::string> lines;
  for (const pb::auth::Reply& reply : std::exchange(replies, {})) {
    if (reply.has_node_changed()) {
      lines.push_back(fmt::format("changed {}", reply.node_changed().node_id()));
    } else if (reply.has_ref_added()) {
      const auto& ref = reply.ref_added();
      lines.push_back(fmt::format("added {} {} by {}", ref.parent(), ref.child(), ref.owner()));
    } else if (reply.has_ref_removed()) {
      const auto& ref = reply.ref_removed();
      lines.push_back(fmt::format("removed {} {}", ref.parent(), ref.child()));
    } else if (reply.has_kicked_off()) {
      lines.push_back(fmt::format("kicked {}", static_cast<int>(reply.kicked_off().reason())));
    } else if (reply.has_new_build()) {
      lines.emplace_back("new build");
    }
  }
  return lines;
}

VaultTest::VaultTest()
    : catalog_(kCatalog),
      store_(journal::open_store(folder_.path() / "live", kFormat)),
      authenticator_(*store_, std::string(32, 'k')),
      vault_(*store_) {
  configure();
}

void VaultTest::SetUp() { happen("worker_up { address { name: 'w0' endpoint: 'ipc://w0' } }"); }

void VaultTest::TearDown() {
  const auto store = journal::open_store(folder_.path() / "replayed", kFormat);
  Vault vault(*store);
  for (const pb::VaultEvent& event : log_) {
    journal::Transaction changes(*store);
    Effects effects;
    vault.apply(event, changes, effects);
    store->write(changes.changes());
  }
  EXPECT_TRUE(dump(*store) == tables()) << "the replay gives other tables";
  corpus::record_vault(log_);
}

void VaultTest::apply(const pb::VaultEvent& event) {
  journal::Transaction changes(*store_);
  effects_ = {};
  vault_.apply(event, changes, effects_);
  changed_ = !changes.changes().empty();
  needs_no_sync_ = needs_no_sync(event, changes.changes());
  if (rebuild_) {
    journal::Transaction again(*store_);
    Effects effects;
    Vault(*store_).apply(event, again, effects);
    EXPECT_TRUE(again.changes() == changes.changes() && flatten(effects) == flatten(effects_))
        << "a rebuilt vault differs at " << event.ShortDebugString();
  }
  const bool reads = is_read(event.from_gateway().input().request());
  for (const auto& [key, value] : changes.changes()) {
    EXPECT_TRUE(key.starts_with(reads ? "t/replica/" : "t/")) << key;
  }
  if (changed_) {
    store_->write(changes.changes());
    log_.push_back(event);
  }
  for (const Effects::ToGateway& sent : effects_.outputs) deliver(sent);
}

void VaultTest::deliver(const Effects::ToGateway& sent) {
  const pb::VaultOutput& output = sent.output;
  for (const std::uint64_t connection : output.connections()) {
    Client& client = clients_.at(connection);
    EXPECT_EQ(client.gateway, sent.gateway);
    if (output.has_reply()) client.replies.push_back(output.reply());
    if (output.has_identity()) client.identity = output.identity();
    if (output.has_ticket()) client.ticket = output.ticket();
    if (output.has_close()) client.closed = true;
  }
}

void VaultTest::happen(const std::string& body) {
  pb::VaultEvent event = new_event(time_us_);
  event.MergeFrom(parsed<pb::VaultEvent>(body));
  apply(event);
}

void VaultTest::configure(const std::function<void(pb::VaultSettings&)>& adjust) {
  pb::VaultEvent event = new_event(time_us_);
  pb::VaultEvent::Configured& configured = *event.mutable_configured();
  content::Content content;
  content.public_ages = content::standard_public_ages();
  configured = configuration({}, content);
  if (adjust) adjust(*configured.mutable_settings());
  configured.set_catalog(catalog_);
  apply(event);
}

void VaultTest::wait(std::uint64_t seconds) {
  time_us_ += seconds * 1'000'000;
  happen("tick {}");
}

pb::AdminReply VaultTest::admin(const std::string& request) {
  apply(authenticator_.admit(time_us_, parsed<pb::AdminRequest>(request)));
  return effects_.admin_reply.value();
}

Client& VaultTest::connect(const std::string& gateway, const std::string& address) {
  const auto number = static_cast<std::uint32_t>(clients_.size() + 1);
  Client& client = clients_[number];
  client.gateway = gateway;
  client.connection = number;
  client.caller.set_address(address);
  client.caller.set_challenge(number * 7919);
  client.caller.set_token_digest(fmt::format("token {}", number));
  return client;
}

void VaultTest::input(const Client& client, pb::VaultInput body) {
  body.set_connection(client.connection);
  if (client.identity.account_name().empty()) *body.mutable_caller() = client.caller;
  apply(authenticator_.admit(time_us_, client.gateway, std::move(body)));
}

void VaultTest::hang_up(const Client& client) {
  input(client, parsed<pb::VaultInput>("closed {}"));
}

Client& VaultTest::resume(const Client& old, const std::string& gateway) {
  Client& client = connect(gateway);
  client.account = old.account;
  client.player = old.player;
  client.info = old.info;
  pb::VaultInput body;
  body.mutable_resume()->set_token_digest(old.caller.token_digest());
  input(client, body);
  return client;
}

pb::auth::Reply VaultTest::call(Client& client, pb::auth::Request request) {
  const bool has_reply = protocol::reply_with_result(request, pb::NET_SUCCESS).has_value();
  if (has_reply) protocol::set_transaction(request, ++transactions_);
  pb::VaultInput body;
  *body.mutable_request() = request;
  input(client, std::move(body));
  if (!has_reply) return {};
  if (client.replies.empty()) throw std::logic_error("no reply to " + request.ShortDebugString());
  pb::auth::Reply reply = std::move(client.replies.back());
  client.replies.pop_back();
  EXPECT_EQ(protocol::name_of(reply), protocol::name_of(request));
  EXPECT_EQ(protocol::transaction_of(reply), transactions_);
  return reply;
}

pb::NetError VaultTest::result(const pb::auth::Reply& reply) { return protocol::result_of(reply); }

void VaultTest::add_account(const std::string& name, bool is_admin) {
  const auto reply = admin(fmt::format("add_account {{ name: '{}' password: '{}' admin: {} }}",
                                       name, kPassword, is_admin));
  EXPECT_EQ(reply.message(), "");
}

pb::NetError VaultTest::log_in(Client& client, const std::string& name,
                               const std::string& password) {
  return prove(client, name, crypto::password_hash(name, password));
}

pb::NetError VaultTest::prove(Client& client, const std::string& name, const std::string& hash) {
  const auto reply =
      ask(client, "login {{ account_name: '{}' client_challenge: 77 challenge_hash: {} }}", name,
          literal(crypto::login_hash(name, hash, 77, client.caller.challenge())));
  client.account = reply.login().account();
  return result(reply);
}

Client& VaultTest::logged_in(const std::string& name) {
  Client& client = connect();
  EXPECT_EQ(log_in(client, name), pb::NET_SUCCESS);
  return client;
}

std::uint32_t VaultTest::create_player(Client& client, const std::string& name) {
  const auto reply = ask(client, "create_player {{ name: '{}' avatar_shape: 'female' }}", name);
  EXPECT_EQ(result(reply), pb::NET_SUCCESS);
  return reply.create_player().player();
}

Client& VaultTest::explorer(const std::string& name, bool is_admin, const std::string& gateway) {
  add_account(name, is_admin);
  Client& client = connect(gateway);
  EXPECT_EQ(log_in(client, name), pb::NET_SUCCESS);
  client.player = create_player(client, name);
  EXPECT_EQ(run(client, "set_player", "player: {}", client.player), pb::NET_SUCCESS);
  client.info = find(client, fmt::format("type: 23 uint32_1: {}", client.player)).at(0);
  for (auto& [number, other] : clients_) other.replies.clear();
  return client;
}

std::uint32_t VaultTest::create(Client& client, const std::string& fields) {
  const auto reply = ask(client, "create_node {{ node {{ {} }} }}", fields);
  EXPECT_EQ(result(reply), pb::NET_SUCCESS);
  return reply.create_node().node_id();
}

pb::Node VaultTest::fetch(Client& client, std::uint32_t node) {
  const bool rebuild = std::exchange(rebuild_, false);
  const auto reply = ask(client, "fetch_node {{ node_id: {} }}", node);
  rebuild_ = rebuild;
  EXPECT_EQ(result(reply), pb::NET_SUCCESS);
  return reply.fetch_node().node();
}

pb::NetError VaultTest::save(Client& client, std::uint32_t node, const std::string& fields) {
  return run(client, "save_node", "node_id: {} revision: 'my own revision!' node {{ {} }}", node,
             fields);
}

pb::NetError VaultTest::add(Client& client, std::uint32_t parent, std::uint32_t child) {
  return run(client, "add_ref", "parent: {} child: {}", parent, child);
}

pb::NetError VaultTest::remove(Client& client, std::uint32_t parent, std::uint32_t child) {
  return run(client, "remove_ref", "parent: {} child: {}", parent, child);
}

std::vector<std::uint32_t> VaultTest::find(Client& client, const std::string& fields) {
  const auto reply = ask(client, "find_nodes {{ node {{ {} }} }}", fields);
  EXPECT_EQ(result(reply), pb::NET_SUCCESS);
  return {reply.find_nodes().node_ids().begin(), reply.find_nodes().node_ids().end()};
}

std::vector<std::uint32_t> VaultTest::children(Client& client, std::uint32_t parent) {
  const auto reply = ask(client, "fetch_refs {{ node_id: {} }}", parent);
  EXPECT_EQ(result(reply), pb::NET_SUCCESS);
  std::vector<std::uint32_t> ids;
  for (const pb::auth::Ref& ref : reply.fetch_refs().refs()) {
    if (ref.parent() == parent) ids.push_back(ref.child());
  }
  return ids;
}

std::uint32_t VaultTest::child(Client& client, std::uint32_t parent, std::uint32_t type,
                               int purpose) {
  std::vector<std::uint32_t> ids = children(client, parent);
  std::erase_if(ids, [&](std::uint32_t id) {
    const pb::Node node = fetch(client, id);
    return node.type() != type || (purpose != 0 && node.int32_1() != purpose);
  });
  EXPECT_EQ(ids.size(), 1U) << "of type " << type << " and purpose " << purpose;
  return ids.at(0);
}

std::uint32_t VaultTest::note(Client& client, const std::string& fields) {
  const std::uint32_t id = create(client, "type: 26 " + fields);
  EXPECT_EQ(add(client, child(client, client.player, 22, 14), id), pb::NET_SUCCESS);
  return id;
}

Age VaultTest::init_age(Client& client, const std::string& name, const std::string& fields) {
  const std::string place =
      fields.empty() ? fmt::format("instance: 'instance {:7}'", ++instances_) : fields;
  const auto reply = ask(client, "init_age {{ file_name: '{}' {} }}", name, place).init_age();
  EXPECT_EQ(reply.result(), pb::NET_SUCCESS);
  return {name, fetch(client, reply.age_node()).uuid_1(), reply.age_node(), reply.age_info_node()};
}

Age VaultTest::owned(Client& client, const std::string& name) {
  for (const std::uint32_t link : children(client, child(client, client.player, 34, 23))) {
    const pb::Node info = fetch(client, child(client, link, 33));
    if (info.string64_2() == name) return {name, info.uuid_1(), info.uint32_1(), info.id()};
  }
  throw std::logic_error("no book of " + name);
}

void VaultTest::own(Client& client, const Age& age) {
  const std::uint32_t link = create(client, "type: 28");
  EXPECT_EQ(add(client, child(client, client.player, 34, 23), link), pb::NET_SUCCESS);
  EXPECT_EQ(add(client, link, age.info), pb::NET_SUCCESS);
  EXPECT_EQ(add(client, child(client, age.info, 30, 19), client.info), pb::NET_SUCCESS);
}

pb::auth::AgeReply VaultTest::request_age(Client& client, const Age& age) {
  return ask(client, "age {{ file_name: '{}' instance: {} }}", age.name, literal(age.id)).age();
}

Client& VaultTest::join(const Client& client, std::uint32_t mcp, const std::string& gateway) {
  Client& game = connect(gateway);
  input(game, parsed<pb::VaultInput>(fmt::format("join {{ mcp: {} account: {} player: {} }}", mcp,
                                                 literal(client.account), client.player)));
  return game;
}

Client& VaultTest::enter(Client& client, const Age& age) {
  Client& game = join(client, request_age(client, age).mcp_id(), client.gateway);
  EXPECT_EQ(game.ticket.instance(), age.id);
  return game;
}

std::map<std::string, std::string> VaultTest::tables() const { return dump(*store_); }

}  // namespace lattice::vault
