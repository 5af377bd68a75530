#include "age/host/scrub.h"

#include "uru/games/requests.h"

namespace lattice::games {
namespace {

// Only a new marker game reads its parameters. For the others, clients send an empty structure,
// which takes a byte.
std::string scrubbed_parameters(const Uuid& type, const std::string& bytes) {
  const auto read = wire::decode<marker::Parameters>(bytes);
  if (type == marker::kTypeId && read.ok()) return wire::encode(*read);
  return std::string(bytes.size(), '\0');
}

}  // namespace

void scrub_request(pb::GameMessage& message) {
  const Result<Packet> packet = unpack(message.data());
  if (!packet.ok()) return;
  std::string bytes;
  // Writing pads each text with zeroes.
  const auto rewrite = [&](auto& request) {
    if constexpr (requires { request.parameters; }) {
      request.parameters = scrubbed_parameters(request.type, request.parameters);
    }
    bytes = encode(request, packet->header.game, packet->header.transaction);
  };
  if (visit_request(message.type(), *packet, rewrite).ok()) message.set_data(std::move(bytes));
}

}  // namespace lattice::games
