#include "games/describe.h"

#include <google/protobuf/util/json_util.h>

#include "games/blue_spiral_messages.h"
#include "games/heek_messages.h"
#include "games/manager_messages.h"
#include "games/marker_messages.h"
#include "games/types.h"
#include "games/var_sync_messages.h"

namespace lattice::games {
namespace {

using Game = pb::RunningGame;

template <class Variant>
Status dump(const Packet& packet, wire::Dumper& out) {
  const Result<Variant> decoded = decode<Variant>(packet);
  if (!decoded.ok()) return decoded.status();
  std::visit(
      [&]<class Message>(const Message& message) {
        out.key("message");
        out.text(Message::kLabel.name);
        out("fields", message);
        if constexpr (std::is_same_v<Message, CreateGame>) {
          const auto parameters = wire::decode<marker::Parameters>(message.parameters);
          if (message.type == marker::kTypeId && parameters.ok()) out("marker_game", *parameters);
        }
      },
      *decoded);
  return {};
}

Status dump_request(Game::Type type, const Packet& packet, wire::Dumper& out) {
  if (packet.header.game == 0) return dump<ManagerRequest>(packet, out);
  if (packet.header.message < kFirstOwnRequest) return dump<CommonRequest>(packet, out);
  switch (type) {
    case Game::BLUE_SPIRAL: return dump<blue_spiral::Request>(packet, out);
    case Game::HEEK: return dump<heek::Request>(packet, out);
    case Game::MARKER: return dump<marker::Request>(packet, out);
    case Game::VAR_SYNC: return dump<var_sync::Request>(packet, out);
    default: return unknown_message(packet.header.message);
  }
}

Status dump_notice(Game::Type type, const Packet& packet, wire::Dumper& out) {
  if (packet.header.game == 0) return dump<ManagerNotice>(packet, out);
  if (packet.header.message < kFirstOwnNotice) return dump<CommonNotice>(packet, out);
  switch (type) {
    case Game::BLUE_SPIRAL: return dump<blue_spiral::Notice>(packet, out);
    case Game::HEEK: return dump<heek::Notice>(packet, out);
    case Game::MARKER: return dump<marker::Notice>(packet, out);
    case Game::VAR_SYNC: return dump<var_sync::Notice>(packet, out);
    default: return unknown_message(packet.header.message);
  }
}

std::string describe(const pb::GameMessage& message, decltype(dump_request)& dump_body) {
  const Result<Packet> packet = unpack(message.data());
  const std::uint32_t id = packet.ok() ? packet->header.game : 0;
  wire::Dumper out;
  out.begin_object();
  out.key("game");
  out.text(id == 0 ? "manager" : name_of(message.type()));
  out("id", id);
  const Status status = packet.ok() ? dump_body(message.type(), *packet, out) : packet.status();
  if (!status.ok()) {
    out.key("error");
    out.text(status.message());
  }
  out.end();
  return out.json();
}

}  // namespace

std::string describe_request(const pb::GameMessage& message) {
  return describe(message, dump_request);
}

std::string describe_notice(const pb::GameMessage& message) {
  return describe(message, dump_notice);
}

std::string describe_games(const google::protobuf::RepeatedPtrField<Game>& games) {
  google::protobuf::util::JsonPrintOptions options;
  options.preserve_proto_field_names = true;
  options.always_print_primitive_fields = true;
  std::string all;
  for (const Game& game : games) {
    std::string json;
    const auto status = google::protobuf::util::MessageToJsonString(game, &json, options);
    if (!status.ok()) throw Failure("a game cannot be shown: " + status.ToString());
    all += (all.empty() ? "" : ",") + json;
  }
  return "[" + all + "]";
}

}  // namespace lattice::games
