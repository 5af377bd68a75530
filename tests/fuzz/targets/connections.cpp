// What a gateway reads from a socket.

#include <array>

#include "base/random.h"
#include "base/text.h"
#include "fuzz/targets/target.h"
#include "gateway/conversations/conversations.h"
#include "gateway/downloads/served_files.h"
#include "gateway/uplinks/uplinks.h"
#include "libs/uru/plasma/samples.h"
#include "libs/uru/protocol/examples.h"
#include "proto/file.pb.h"
#include "proto/game.pb.h"
#include "proto/gatekeeper.pb.h"
#include "services/gateway/dead_network.h"
#include "services/gateway/wire_end.h"
#include "uru/protocol/codec.h"
#include "uru/protocol/handshake.h"
#include "uru/wire/formats.h"

namespace lattice::fuzz {
namespace {

using protocol::ConnectionType;
using protocol::Envelope;

struct Protocol {
  ConnectionType type;
  const Envelope& request;
  const Envelope& reply;
};

const std::array<Protocol, 4>& protocols() {
  static const std::array<Protocol, 4> all = {{
      {ConnectionType::kAuth, pb::auth::Request::default_instance(),
       pb::auth::Reply::default_instance()},
      {ConnectionType::kGame, pb::game::Request::default_instance(),
       pb::game::Reply::default_instance()},
      {ConnectionType::kFile, pb::file::Request::default_instance(),
       pb::file::Reply::default_instance()},
      {ConnectionType::kGatekeeper, pb::gatekeeper::Request::default_instance(),
       pb::gatekeeper::Reply::default_instance()},
  }};
  return all;
}

std::string encoded(const auto& message) {
  std::string bytes;
  protocol::encode(message, bytes);
  return bytes;
}

Inputs examples_of(const Envelope& prototype) {
  Inputs laid;
  for (const protocol::Examples& group : protocol::all_examples()) {
    if (group.prototype->GetDescriptor() != prototype.GetDescriptor()) continue;
    for (const auto& example : group.examples) laid.push_back(protocol::lay(example.words));
  }
  return laid;
}

bool check_codec(std::string_view bytes, const Envelope& prototype) {
  const std::unique_ptr<Envelope> message(prototype.New());
  const protocol::Decoded decoded = protocol::decode(bytes, *message);
  check(!decoded.incomplete() || decoded.size > bytes.size(),
        "waiting for more bytes gets further");
  if (!decoded.complete()) return false;

  const std::unique_ptr<Envelope> again(prototype.New());
  check(again->ParseFromString(message->SerializeAsString()), "a message can cross the bus");
  const std::string written = encoded(*message);
  const protocol::Decoded reread = protocol::decode(written, *again);
  check(reread.complete() && reread.size == written.size() && encoded(*again) == written,
        "what is written is read back");
  for (const std::size_t size : {decoded.size / 2, decoded.size - 1}) {
    const protocol::Decoded part = protocol::decode(bytes.substr(0, size), *again);
    check(part.incomplete() && part.size <= decoded.size,
          "the start of a message waits for the rest");
  }
  return true;
}

const Envelope& envelope(std::size_t number) {
  const Protocol& chosen = protocols()[number / 2 % protocols().size()];
  return number % 2 == 0 ? chosen.request : chosen.reply;
}

// A byte for the connection and direction, then one message.
bool run_protocol(std::string_view input) {
  const Envelope& prototype = envelope(take_byte(input));
  return check_codec(input, prototype);
}

Inputs protocol_seeds() {
  Inputs seeds;
  for (std::size_t number = 0; number < 2 * protocols().size(); ++number) {
    for (const auto& bytes : examples_of(envelope(number))) seeds.push_back(byte(number) + bytes);
  }
  return seeds;
}

// A CreateNode request up to the length of its node.
constexpr std::size_t kBeforeNode = 6;

std::string create_node(const pb::Node& node) {
  pb::auth::Request request;
  *request.mutable_create_node()->mutable_node() = node;
  return encoded(request);
}

bool run_vault_node(std::string_view input) {
  return check_codec(create_node({}).substr(0, kBeforeNode) +
                         wire::encode(static_cast<std::uint32_t>(input.size())) +
                         std::string(input),
                     pb::auth::Request::default_instance());
}

// With the first field, the first two, and so on.
Inputs vault_node_seeds() {
  using Field = google::protobuf::FieldDescriptor;
  Inputs seeds;
  pb::Node node;
  const auto& fields = *pb::Node::GetReflection();
  for (int index = 0; index < pb::Node::GetDescriptor()->field_count(); ++index) {
    const Field* field = pb::Node::GetDescriptor()->field(index);
    if (field->cpp_type() == Field::CPPTYPE_UINT32) fields.SetUInt32(&node, field, 26);
    if (field->cpp_type() == Field::CPPTYPE_INT32) fields.SetInt32(&node, field, -1);
    if (field->cpp_type() == Field::CPPTYPE_STRING)
      fields.SetString(&node, field, "Zoë \U0001F30A at home");
    seeds.push_back(create_node(node).substr(kBeforeNode + sizeof(std::uint32_t)));
  }
  return seeds;
}

// Lies beside the folder of downloads.
constexpr std::string_view kPrivateText = "no client may fetch this";

struct Shard {
  Shard() {
    settings.limits.enabled = false;
    settings.gateway.allow_unencrypted = true;
    const std::string digest(32, '0');
    scratch_file("private", kPrivateText);
    scratch_file("files/Age.mfs", content::format_line({"a", "dat\\a", digest, digest}));
    scratch_file("files/dat_age.list", "dat\\a,5\n");
    settings.files.root = scratch_file("files/dat/a", "hello").parent_path().parent_path();
    settings.files.secure_root = settings.files.root;
    secrets.auth = secrets.game = secrets.gatekeeper =
        crypto::derive_keys(4, std::string(crypto::kKeyBytes, '\xFD'),
                            std::string(crypto::kKeyBytes, 'k'))
            .or_throw();
  }

  settings::Settings settings;
  settings::Secrets secrets;
  content::Content content;
};

// One connection to a gateway whose vault and worker agree to everything.
class Visit {
 public:
  explicit Visit(const Shard& shard)
      : files_(shard.settings.files, shard.content, shard.secrets.file_key),
        uplinks_("g", shard.settings, network_, [](ConnectionId) { return nullptr; }),
        context_{shard.settings,
                 shard.secrets,
                 0xC0000202,
                 files_,
                 uplinks_,
                 [this](const auto& work, const auto& done) {
                   jobs_.insert(jobs_.end(), {work, done});
                 }},
        client(shard.settings.limits) {
    client.connection.start(gateway::begin_handshake(client.connection, context_));
  }

  void say(std::string_view bytes) {
    client.say(std::string(bytes));
    while (!jobs_.empty() || (client.is_open() && client.connection.unacknowledged() > 0)) {
      for (const auto& job : std::exchange(jobs_, {})) job();
      if (client.is_open() && client.connection.unacknowledged() > 0) answer();
      client.settle();
    }
  }

 private:
  void answer() {
    gateway::Connection& connection = client.connection;
    while (connection.unacknowledged() > 0) connection.acknowledge(0);
    connection.mark_dirty();
    pb::VaultOutput output;
    output.mutable_identity()->set_account_name("ann");
    connection.conversation()->on_vault(output);
    output.mutable_reply()->mutable_fetch_refs();
    connection.conversation()->on_vault(output);
    output.mutable_ticket()->mutable_admission()->set_player(1);
    connection.conversation()->on_vault(output);
    // Only a join that has gone on to the instance is unacknowledged now.
    if (connection.unacknowledged() == 0) return;
    pb::AgeOutput joined;
    joined.set_join_result(pb::NET_SUCCESS);
    connection.conversation()->on_age(joined, {});
  }

  const RandomSource random_{
      [next = char{0}]() mutable { return next = static_cast<char>(next + 1); }};
  const gateway::ServedFiles files_;
  gateway::DeadNetwork network_;
  gateway::Uplinks uplinks_;
  std::vector<std::function<void()>> jobs_;
  gateway::Context context_;

 public:
  gateway::WireEnd client;
};

// Returns the key. A file connection has none.
std::string shake_hands(Visit& visit, ConnectionType type, const crypto::PublicKey& key) {
  static const auto exchange = crypto::ClientExchange::start(key).or_throw();
  visit.say(encoded(protocol::ConnectPacket{.type = type}));
  if (type == ConnectionType::kFile) return "";
  visit.say(encoded(protocol::KeyOffer{exchange.y()}));
  protocol::KeyAnswer answer;
  const protocol::Decoded decoded = protocol::decode(visit.client.heard, answer);
  check(decoded.complete(), "a key is answered");
  visit.client.heard.erase(0, decoded.size);
  return exchange.session_key(answer.seed);
}

// A byte for the protocol, whose handshake is made for the input, or 4 for none. Then a byte for
// the size of a read, and the stream before encryption.
bool run_connection(std::string_view input) {
  static const Shard shard;
  const std::size_t number = take_byte(input) % (protocols().size() + 1);
  const std::size_t read_size = 1 + 4 * take_byte(input);
  const Protocol* spoken = number < protocols().size() ? &protocols()[number] : nullptr;
  Visit visit(shard);
  const std::string key =
      spoken ? shake_hands(visit, spoken->type, shard.secrets.auth.public_key) : "";
  std::string stream(input);
  if (!key.empty()) crypto::Rc4(key).apply(stream);
  for (std::size_t at = 0; at < stream.size(); at += read_size) {
    visit.say(std::string_view(stream).substr(at, read_size));
  }
  const bool taken = visit.client.is_open() && !visit.client.connection.has_unread_input();
  visit.client.hang_up();
  check(visit.client.connection.finished(), "a connection ends when its client has left");

  std::string& heard = visit.client.heard;
  if (!key.empty()) crypto::Rc4(key).apply(heard);
  // A ping comes back with whatever it carries.
  const bool said_it = input.find(kPrivateText) != std::string_view::npos;
  check(said_it || heard.find(kPrivateText) == std::string::npos, "downloads stay in their folder");
  for (std::string_view rest = heard; spoken != nullptr && !rest.empty();) {
    const std::unique_ptr<Envelope> reply(spoken->reply.New());
    const protocol::Decoded decoded = protocol::decode(rest, *reply);
    check(decoded.complete(), "a client can read every reply " + decoded.error);
    rest.remove_prefix(decoded.size);
  }
  return taken;
}

// What gets a connection to where it takes any request.
std::string opening(ConnectionType type) {
  if (type == ConnectionType::kAuth) {
    pb::auth::Request greeting;
    pb::auth::Request login;
    pb::auth::Request list;
    greeting.mutable_register_client()->set_build_id(protocol::kDefaultBuildId);
    login.mutable_login();
    list.mutable_list_files()->set_directory("dat");
    list.mutable_list_files()->set_extension("age");
    return encoded(greeting) + encoded(login) + encoded(list);
  }
  if (type == ConnectionType::kFile) {
    pb::file::Request manifest;
    pb::file::Request download;
    manifest.mutable_manifest()->set_name("age");
    download.mutable_download()->set_name("dat\\a");
    return encoded(manifest) + encoded(download);
  }
  pb::game::Request join;
  join.mutable_join();
  return type == ConnectionType::kGame ? encoded(join) : "";
}

Inputs connection_seeds() {
  Inputs seeds;
  for (std::size_t number = 0; number < protocols().size(); ++number) {
    const ConnectionType type = protocols()[number].type;
    Inputs requests = examples_of(protocols()[number].request);
    for (const plasma::Sample& sample : plasma::net_samples()) {
      if (type != ConnectionType::kGame) break;
      protocol::append_propagate_buffer(sample.bytes, requests.emplace_back());
    }
    for (const std::string& request : requests) {
      seeds.push_back(byte(number) + byte(seeds.size()) + opening(type) + request);
    }
    const std::string offer = type == ConnectionType::kFile ? "" : encoded(protocol::KeyOffer{});
    seeds.push_back(byte(protocols().size()) + byte(0) +
                    encoded(protocol::ConnectPacket{.type = type}) + offer + opening(type));
  }
  return seeds;
}

}  // namespace

Targets connection_targets() {
  return {{"connection", run_connection, connection_seeds},
          {"protocol", run_protocol, protocol_seeds},
          {"vault_node", run_vault_node, vault_node_seeds}};
}

}  // namespace lattice::fuzz
