#include "client/explorer.h"

#include <fmt/core.h>

#include <algorithm>

namespace lattice::client {
namespace {

namespace net = plasma::net;
using plasma::NetHeader;
using plasma::NetMessage;

std::string dotted(std::uint32_t address) {
  return fmt::format("{}.{}.{}.{}", address >> 24, (address >> 16) & 0xFF, (address >> 8) & 0xFF,
                     address & 0xFF);
}

// Returns whether the message is part of linking in.
bool collect(const NetMessage& message, Arrival& arrival) {
  const auto* clone = std::get_if<net::LoadClone>(&message.body);
  const auto* state = state_of(message);
  const auto* owner = std::get_if<net::GroupOwner>(&message.body);
  if (clone != nullptr && clone->is_initial) {
    arrival.clones.push_back(*clone);
  } else if (state != nullptr && state->is_initial) {
    arrival.states.push_back(*state);
  } else if (owner != nullptr && !owner->groups.empty()) {
    arrival.is_owner = owner->groups.front().owned;
  } else {
    return false;
  }
  return true;
}

}  // namespace

const net::SdlState* Arrival::state(std::string_view object_name) const {
  const auto found = std::ranges::find_if(
      states, [&](const net::SdlState& each) { return each.object.name == object_name; });
  return found == states.end() ? nullptr : &*found;
}

Explorer::Explorer(const protocol::ServerIni& ini, const std::string& account,
                   const std::string& password, const ConnectOptions& options)
    : ini_(ini), options_(options), auth_(ini, options), login_(auth_.log_in(account, password)) {
  pb::auth::Reply reply;
  *reply.mutable_login() = login_.reply;
  require_success(reply);
  // The game client deselects its player on the way to its avatar screen.
  auth_.set_player(PlayerId());
}

void Explorer::create_player(const std::string& name) {
  pb::auth::PlayerInfo info;
  info.set_player(auth_.create_player(name).value());
  info.set_name(name);
  login_.players.push_back(info);
  select_player(PlayerId(info.player()));
}

void Explorer::select_player(PlayerId player) {
  auth_.set_player(player);
  player_ = player;
  const auto info =
      std::ranges::find(login_.players, player.value(), &pb::auth::PlayerInfo::player);
  name_ = info == login_.players.end() ? "" : info->name();
}

void Explorer::resume(const std::optional<Address>& address) {
  ConnectOptions options = options_;
  options.packet.token = auth_.resume_token();
  if (address) options.address = address;
  auth_.close();
  auth_ = AuthConnection(ini_, options);
}

Arrival Explorer::link(const AgeInstance& instance, const std::optional<Address>& address) {
  leave();
  Arrival arrival{.age = auth_.request_age(instance)};
  ConnectOptions options = options_;
  if (address) options.address = address;
  game_.emplace(ini_, Address{dotted(arrival.age.address()), ini_.port}, options);

  const Uuid account = Uuid::from_bytes(login_.reply.account());
  pb::game::Reply reply;
  reply.mutable_join()->set_result(game_->join(arrival.age.mcp_id(), account, player_));
  require_success(reply);
  if (arrival.age.age_node() != 0) auth_.fetch_tree(NodeId(arrival.age.age_node()));
  load_age(arrival);
  return arrival;
}

void Explorer::load_age(Arrival& arrival) {
  game_->post(net::PlayerPage{.avatar = avatar_of(player_)});
  game_->post(load_avatar(player_));
  game_->post(net::MembersListRequest{}, {NetHeader::kIsSystemMessage});
  game_->post(net::GameStateRequest{},
              {NetHeader::kIsSystemMessage | NetHeader::kInitialAgeStateRequest});
  arrival.members = game_->expect_body<net::MembersList>().members;
  const std::size_t count = game_->expect_body<net::InitialAgeStateSent>().state_count;

  const auto take = [&](const NetMessage& message) { return collect(message, arrival); };
  std::erase_if(game_->messages(), take);
  while (arrival.clones.size() + arrival.states.size() < count) {
    game_->expect_message(fmt::format("all {} initial states", count), take);
  }
}

void Explorer::say(const std::string& text) {
  game().post(game_message(chat(player_, name_, text)));
}

void Explorer::tell(const std::vector<PlayerId>& players, const std::string& text) {
  plasma::KiMessage message = chat(player_, name_, text);
  message.flags = plasma::KiMessage::kPrivate | plasma::KiMessage::kInterAge;
  net::DirectedMessage directed{game_message(message)};
  for (const PlayerId player : players) directed.receivers.push_back(player.value());
  game().post(directed, {NetHeader::kInterAgeRouting});
}

plasma::KiMessage Explorer::expect_chat() {
  const plasma::Creatable payload =
      payload_of(game().expect_message("chat", [](const NetMessage& message) {
        return payload_of(message).class_index() == plasma::KiMessage::kClass.index;
      }));
  return *payload.get<plasma::KiMessage>();
}

void Explorer::press_keys(std::uint16_t keys) {
  game().post(game_message(input_state(player_, keys)), {NetHeader::kUseRelevanceRegions});
}

void Explorer::set_state(const plasma::Uoid& object, const sdl::Record& record, StateKind kind) {
  game().post(state_change(object, record, kind));
}

sdl::Record Explorer::expect_state(const plasma::Uoid& object, const sdl::Catalog& catalog) {
  const NetMessage found =
      game().expect_message("the state of " + object.name, [&](const NetMessage& message) {
        const net::SdlState* state = state_of(message);
        return state != nullptr && state->object == object;
      });
  return sdl::decode(plasma::unpack(state_of(found)->payload).or_throw(), catalog).or_throw();
}

bool Explorer::lock(const plasma::Uoid& object) {
  game().post(lock_request(object, true));
  bool granted = false;
  game().expect_message("the lock on " + object.name, [&](const NetMessage& message) {
    const plasma::Creatable payload = payload_of(message);
    const auto* reply = payload.get<plasma::ServerReplyMessage>();
    if (reply == nullptr || reply->receivers != std::vector<plasma::Key>{object}) return false;
    granted = reply->answer != plasma::ServerReplyMessage::Answer::kDeny;
    return true;
  });
  return granted;
}

std::vector<net::Member> Explorer::settle() {
  game().post(net::MembersListRequest{}, {NetHeader::kIsSystemMessage});
  return game().expect_body<net::MembersList>().members;
}

GameConnection& Explorer::game() {
  if (!game_) throw Failure::forbidden(name_ + " is not linked in");
  return *game_;
}

}  // namespace lattice::client
