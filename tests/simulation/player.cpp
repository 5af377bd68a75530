#include "player.h"

#include <fmt/core.h>

#include "client/actions.h"
#include "client/game_connection.h"
#include "crypto/password.h"
#include "uru/plasma/server_messages.h"
#include "uru/protocol/codec.h"
#include "uru/protocol/handshake.h"
#include "uru/protocol/results.h"
#include "uru/sdl/text.h"

namespace lattice::simulation {
namespace {

namespace net = plasma::net;
using pb::auth::Reply;
using pb::auth::Request;

constexpr const char* kPassword = "shorah";
constexpr std::uint32_t kSdlNodeType = 27;
constexpr std::uint32_t kGrowingScore = 1;

plasma::Uoid crate() { return {.location = {0x640022, 0}, .class_index = 1, .name = "Crate"}; }

template <class Message>
std::string bytes_of(const Message& message) {
  std::string bytes;
  protocol::encode(message, bytes);
  return bytes;
}

}  // namespace

Player::Player(World& world, Shard& shard, Record& record, std::size_t index, Time line_delay)
    : world_(world),
      shard_(shard),
      record_(record),
      index_(index),
      self_(record.players.at(index)),
      name_(fmt::format("Explorer{}", index)),
      line_delay_(line_delay) {
  pb::AdminRequest request;
  request.mutable_add_account()->set_name(name_);
  request.mutable_add_account()->set_password(kPassword);
  shard_.administer(request, [this](const pb::AdminReply&) { has_account_ = true; });
  world_.every(world_.between(60 * kMs, 200 * kMs), [this] { act(); });
  // The game's 250 ms, rounded up to a frame.
  world_.every(world_.between(250 * kMs, 266 * kMs), [this] { save_node(); });
}

void Player::act() {
  if (!auth_) {
    if (has_account_ && !gone_home_) log_in();
  } else if (self_.online && !resting_ && !linking_) {
    if (visit_ == nullptr) {
      link();
    } else if (!awaits_orders_) {
      play();
    }
  }
  self_.waiting = !gone_home_ && (!self_.online || linking_ || !unanswered_.empty());
}

void Player::play() {
  const PlayerId id(self_.id);
  const std::uint64_t roll = world_.below(100);
  if (roll < 35) {
    visit_->said.push_back(fmt::format("{}.{}", visit_->number, visit_->said.size()));
    post(client::game_message(client::chat(id, name_, visit_->said.back())));
  } else if (roll < 47) {
    set_in_age();
  } else if (roll < 57) {
    post(client::state_change(crate(), next_value(kCrate, "pushed"), client::StateKind::kLasting));
  } else if (roll < 67) {
    set_in_vault();
  } else if (roll < 77) {
    add_point();
  } else if (roll < 84) {
    post(client::lock_request(crate(), world_.chance(70)));
  } else if (roll < 89) {
    leave();
  }
}

void Player::set_in_age() {
  post(client::state_change(plasma::age_sdl_hook(kSequencePrefix), next_value(kAge, "told"),
                            client::StateKind::kLasting));
  const std::string name = "told" + std::to_string(index_);
  visit_->view[name] = last_value_;
  if (awaits_orders_) record_.instances.at(visit_->instance).ordered[name] = last_value_;
}

void Player::set_in_vault() {
  const std::string name = "saved" + std::to_string(index_);
  copy_.set(name, ++last_value_);
  visit_->node = copy_.values();
  if (awaits_orders_) record_.instances.at(visit_->instance).ordered[name] = last_value_;
}

void Player::disconnected(const std::string& why) {
  world_.note("disconnect", fmt::format("{}: {}", name_, why));
  if (!record_.disconnects_excused) world_.violate("disconnect", name_ + ": " + why);
  leave();
  auth_.reset();
  unanswered_.clear();
  self_.online = false;
  // A player who came back would replace their own ghost.
  gone_home_ = world_.chance(20);
}

template <class Answer>
bool Player::open(std::optional<Connection>& connection, bool is_game,
                  void (Player::*take)(const Answer&)) {
  const auto received = [this, &connection, take](const std::string& bytes) {
    connection->input += bytes;
    if (protocol::KeyAnswer answer; !std::exchange(connection->has_key_answer, true)) {
      connection->input.erase(0, protocol::decode(connection->input, answer).size);
    }
    while (connection && !connection->input.empty()) {
      Answer reply;
      const protocol::Decoded decoded = protocol::decode(connection->input, reply);
      if (!decoded.complete()) return world_.violate("protocol", "a broken reply " + decoded.error);
      connection->input.erase(0, decoded.size);
      (this->*take)(reply);
    }
  };
  auto line = shard_.dial(line_delay_,
                          {received, [this, is_game] {
                             disconnected(is_game ? "the game connection" : "the auth connection");
                           }});
  if (!line) return false;
  const auto type = is_game ? protocol::ConnectionType::kGame : protocol::ConnectionType::kAuth;
  line->send(bytes_of(protocol::ConnectPacket{type}) + bytes_of(protocol::KeyOffer{}));
  connection = Connection{std::move(line)};
  return true;
}

void Player::ask(Request request, Answered answered) {
  protocol::set_transaction(request, ++transactions_);
  unanswered_[transactions_] = std::move(answered);
  auth_->line->send(bytes_of(request));
}

void Player::on_auth(const Reply& reply) {
  const pb::auth::NodeChanged& notice = reply.node_changed();
  if (sdl_node_ != 0 && notice.node_id() == sdl_node_) {
    copy_.must_fetch(notice.revision()) ? fetch_node([] {}) : world_.count("save echoed");
  }
  const auto transaction = protocol::transaction_of(reply);
  if (!transaction || reply.has_player_info()) return;
  if (unanswered_.empty() || unanswered_.begin()->first != *transaction) {
    return world_.violate("vault answers", "repeated or out of order: " + reply.ShortDebugString());
  }
  if (protocol::result_of(reply) != pb::NET_SUCCESS) return disconnected(reply.ShortDebugString());
  unanswered_.extract(unanswered_.begin()).mapped()(reply);
}

void Player::log_in() {
  if (!open(auth_, false, &Player::on_auth)) return;
  Request request;
  request.mutable_register_client()->set_build_id(protocol::kDefaultBuildId);
  auth_->line->send(bytes_of(request));
  request.mutable_login()->set_account_name(name_);
  request.mutable_login()->set_challenge_hash(crypto::password_hash(name_, kPassword));
  ask(request, [this](const Reply& reply) {
    account_ = reply.login().account();
    choose_player();
  });
}

void Player::choose_player() {
  Request request;
  if (self_.id == 0) {
    request.mutable_create_player()->set_name(name_);
    request.mutable_create_player()->set_avatar_shape("female");
    return ask(request, [this](const Reply& reply) {
      self_.id = reply.create_player().player();
      choose_player();
    });
  }
  request.mutable_set_player()->set_player(self_.id);
  ask(request, [this](const Reply&) { self_.online = true; });
  if (self_.score != 0) return;
  request.mutable_create_score()->set_game(name_);
  request.mutable_create_score()->set_type(kGrowingScore);
  ask(request, [this](const Reply& reply) { self_.score = reply.create_score().score_id(); });
  for (const InstanceRecord& instance : record_.instances) {
    request.mutable_init_age()->set_file_name(kAge);
    request.mutable_init_age()->set_instance(instance.id.bytes());
    ask(request, [](const Reply&) {});
  }
}

void Player::add_point() {
  Request request;
  request.mutable_add_points()->set_score_id(self_.score);
  request.mutable_add_points()->set_points(1);
  ++self_.points_sent;
  ask(request, [this](const Reply&) { ++self_.points_acknowledged; });
}

void Player::save_node() {
  const std::optional<VaultCopy::Save> save = copy_.take_save();
  if (!save) return;
  Request request;
  request.mutable_save_node()->set_node_id(sdl_node_);
  request.mutable_save_node()->set_revision(save->revision);
  request.mutable_save_node()->mutable_node()->set_blob_1(save->blob);
  ask(request, [this, changes = save->changes, instance = visit_->instance](const Reply&) {
    raise_to(record_.instances.at(instance).floor, changes);
    world_.count("save acknowledged");
  });
}

void Player::fetch_node(const Task& then) {
  Request request;
  request.mutable_fetch_node()->set_node_id(sdl_node_);
  ask(request, [this, then, node = sdl_node_](const Reply& reply) {
    if (node != sdl_node_) return;
    if (copy_.has_unsaved()) {
      world_.note("unsaved change wiped", name_);
      if (awaits_orders_) world_.violate("race", "a fetch wiped a change of " + name_);
    }
    copy_.take_fetched(reply.fetch_node().node().blob_1());
    if (visit_ != nullptr) visit_->node = copy_.values();
    then();
  });
}

sdl::Record Player::next_value(const std::string& descriptor, const std::string& kind) {
  sdl::Record record(*game_content().catalog->latest(descriptor));
  sdl::set(record, kind + std::to_string(index_), std::to_string(++last_value_)).or_throw();
  return record;
}

void Player::link() {
  linking_ = true;
  // Most go to the first, so that there is company, and the others are often idle.
  const std::size_t instance = awaits_orders_ || world_.chance(40) ? 0 : world_.below(kInstances);
  Request request;
  request.mutable_age()->set_file_name(kAge);
  request.mutable_age()->set_instance(record_.instances.at(instance).id.bytes());
  ask(request, [this, instance](const Reply& age) {
    Request search;
    search.mutable_find_nodes()->mutable_node()->set_type(kSdlNodeType);
    search.mutable_find_nodes()->mutable_node()->set_creator_id(age.age().age_node());
    ask(search, [this, instance, mcp = age.age().mcp_id()](const Reply& found) {
      sdl_node_ = found.find_nodes().node_ids().at(0);
      fetch_node([this, instance, mcp] { join(instance, mcp); });
    });
  });
}

void Player::join(std::size_t instance, std::uint32_t mcp) {
  linking_ = open(game_, true, &Player::on_game);
  if (!linking_) return;
  visit_ = &record_.visits.emplace_back(Visit{record_.visits.size(), instance, self_.id});
  visit_->node = copy_.values();
  floor_ = record_.instances.at(instance).floor;
  losses_ = record_.instances.at(instance).losses;
  pb::game::Request request;
  request.mutable_join()->set_mcp_id(mcp);
  request.mutable_join()->set_account(account_);
  request.mutable_join()->set_player(self_.id);
  game_->line->send(bytes_of(request));
}

void Player::leave() {
  if (visit_ != nullptr) visit_->playing = false;
  visit_ = nullptr;
  linking_ = false;
  // The game forgets the age's tree.
  sdl_node_ = 0;
  copy_ = VaultCopy();
  game_.reset();
}

void Player::post(plasma::NetBody body) {
  std::string frame;
  protocol::append_propagate_buffer(
      plasma::encode(plasma::NetMessage{
          {.flags = plasma::NetHeader::kHasPlayer, .player = self_.id}, std::move(body)}),
      frame);
  game_->line->send(std::move(frame));
}

void Player::on_game(const pb::game::Reply& reply) {
  if (!reply.has_join()) {
    return on_message(plasma::decode_net_message(reply.propagate_buffer().data()).or_throw());
  }
  if (reply.join().result() != pb::NET_SUCCESS) return disconnected(reply.ShortDebugString());
  post(client::load_avatar(PlayerId(self_.id)));
  post(net::GameStateRequest{});
}

void Player::on_message(const plasma::NetMessage& message) {
  if (const net::SdlState* state = client::state_of(message)) {
    const Values values = values_in(plasma::unpack(state->payload).or_throw());
    const bool is_of_age = state->object.name == "AgeSDLHook";
    for (const auto& [name, value] : values_in(plasma::unpack(state->payload).or_throw(), true)) {
      visit_->view[name] = value;
    }
    if (is_of_age && std::exchange(answers_change_, false)) set_in_vault();
    InstanceRecord& instance = record_.instances.at(visit_->instance);
    if (instance.losses == losses_) raise_to(instance.floor, values);
  } else if (const auto* list = std::get_if<net::MembersList>(&message.body)) {
    visit_->others.clear();
    for (const net::Member& member : list->members) visit_->others.insert(member.client.player);
  } else if (const auto* update = std::get_if<net::MemberUpdate>(&message.body)) {
    visit_->others.erase(update->member.client.player);
    if (update->added) visit_->others.insert(update->member.client.player);
  } else if (std::holds_alternative<net::InitialAgeStateSent>(message.body)) {
    arrive();
  } else if (visit_->playing) {
    const plasma::Creatable payload = client::payload_of(message);
    if (const auto* chat = payload.get<plasma::KiMessage>()) {
      visit_->heard.push_back(chat->text);
      world_.count("chat heard");
    }
  }
}

void Player::arrive() {
  if (std::exchange(visit_->playing, true)) world_.violate("delivery", name_ + " arrived twice");
  linking_ = false;
  world_.note("link-in", fmt::format("{} in instance {}", name_, visit_->instance));
  const std::string lost = shortfall(visit_->view, floor_);
  if (!lost.empty() && record_.instances.at(visit_->instance).losses == losses_) {
    world_.violate("lasting", fmt::format("{} finds that {}", name_, lost));
  }
}

}  // namespace lattice::simulation
