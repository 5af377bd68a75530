#include "age/inspect/games.h"

#include "base/uuid.h"
#include "runtime/json/proto_json.h"
#include "uru/games/requests.h"
#include "uru/games/types.h"

namespace lattice::games {
namespace {

struct MessageDumper {
  template <class Message>
  void operator()(const Message& message) const {
    out.key("message");
    out.text(Message::kLabel.name);
    out("fields", message);
    if constexpr (std::is_same_v<Message, CreateGame>) {
      const auto parameters = wire::decode<marker::Parameters>(message.parameters);
      if (message.type == marker::kTypeId && parameters.ok()) out("marker_game", *parameters);
    }
  }

  wire::Dumper& out;
};

Status dump_request(Game::Type type, const Packet& packet, wire::Dumper& out) {
  return visit_request(type, packet, MessageDumper{out});
}

Status dump_notice(Game::Type type, const Packet& packet, wire::Dumper& out) {
  const MessageDumper dump{out};
  if (packet.header.game == 0) return visit_as<ManagerNotice>(packet, dump);
  if (packet.header.message < kFirstOwnNotice) return visit_as<CommonNotice>(packet, dump);
  switch (type) {
    case Game::BLUE_SPIRAL: return visit_as<blue_spiral::Notice>(packet, dump);
    case Game::HEEK: return visit_as<heek::Notice>(packet, dump);
    case Game::MARKER: return visit_as<marker::Notice>(packet, dump);
    case Game::VAR_SYNC: return visit_as<var_sync::Notice>(packet, dump);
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
  std::string all;
  for (Game game : games) {
    if (game.has_marker()) {
      game.mutable_marker()->set_marker_game(Uuid::from_bytes(game.marker().marker_game()).text());
    }
    all += (all.empty() ? "" : ",") + proto_json::to_json(game);
  }
  return "[" + all + "]";
}

}  // namespace lattice::games
