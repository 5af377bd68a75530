#include "uru/games/any_message.h"

#include "uru/games/manager_messages.h"
#include "uru/games/types.h"

namespace lattice::games {
namespace {

enum Direction { kRequest, kNotice };

template <Direction kDirection, class Request, class Notice>
Status visit_as(const Packet& packet, const auto& visit) {
  auto decoded = decode<std::conditional_t<kDirection == kRequest, Request, Notice>>(packet);
  if (decoded.ok()) std::visit(visit, *decoded);
  return decoded.status();
}

// Decodes the packet, which belongs to a game of `type`, and passes its message to `visit`.
template <Direction kDirection>
Status visit_message(Game::Type type, const Packet& packet, const auto& visit) {
  if (packet.header.game == 0) {
    return visit_as<kDirection, ManagerRequest, ManagerNotice>(packet, visit);
  }
  if (packet.header.message < (kDirection == kRequest ? kFirstOwnRequest : kFirstOwnNotice)) {
    return visit_as<kDirection, CommonRequest, CommonNotice>(packet, visit);
  }
  Status status = unknown_message(packet.header.message);
  for_each_type([&]<class Request, class Notice>(const TypeRow<Request, Notice>& row) {
    if (row.type == type) status = visit_as<kDirection, Request, Notice>(packet, visit);
  });
  return status;
}

template <Direction kDirection>
std::string describe(const pb::GameMessage& message) {
  const Result<Packet> packet = unpack(message.data());
  const std::uint32_t id = packet.ok() ? packet->header.game : 0;
  wire::Dumper out;
  out.begin_object();
  out.key("game").text(id == 0 ? "manager" : name_of(message.type()));
  out("id", id);
  const auto dump = [&]<class Message>(const Message& body) {
    out.key("message").text(Message::kLabel.name);
    out("fields", body);
    if constexpr (std::is_same_v<Message, CreateGame>) {
      const auto parameters = wire::decode<marker::Parameters>(body.parameters);
      if (body.type == marker::kTypeId && parameters.ok()) out("marker_game", *parameters);
    }
  };
  const Status status =
      packet.ok() ? visit_message<kDirection>(message.type(), *packet, dump) : packet.status();
  if (!status.ok()) out.key("error").text(status.message());
  out.end();
  return out.json();
}

// Only a new marker game reads its parameters. For the other types, clients send an empty
// structure, which takes one uninitialized byte.
std::string scrubbed_parameters(const Uuid& type, const std::string& bytes) {
  const auto read = wire::decode<marker::Parameters>(bytes);
  if (type == marker::kTypeId && read.ok()) return wire::encode(*read);
  return std::string(bytes.size(), '\0');
}

}  // namespace

std::string describe_request(const pb::GameMessage& message) { return describe<kRequest>(message); }

std::string describe_notice(const pb::GameMessage& message) { return describe<kNotice>(message); }

void scrub_request(pb::GameMessage& message) {
  const Result<Packet> packet = unpack(message.data());
  if (!packet.ok()) return;
  std::string bytes;
  // Encoding a request anew pads each of its texts with zeroes.
  const auto rewrite = [&](auto& request) {
    if constexpr (requires { request.parameters; }) {
      request.parameters = scrubbed_parameters(request.type, request.parameters);
    }
    bytes = encode(request, packet->header.game, packet->header.transaction);
  };
  if (visit_message<kRequest>(message.type(), *packet, rewrite).ok()) {
    message.set_data(std::move(bytes));
  }
}

}  // namespace lattice::games
