#include "client/game_table.h"

namespace lattice::client {
namespace {

// One is under way at a time.
constexpr std::uint32_t kTransaction = 1;

}  // namespace

GameTable GameTable::create(GameConnection& connection, const Uuid& type,
                            const std::string& parameters) {
  const games::CreateGame request{.type = type, .parameters = parameters};
  return {connection, request.kLabel, wire::encode(request)};
}

GameTable GameTable::join_shared(GameConnection& connection, const Uuid& type,
                                 std::uint32_t table) {
  // The game sends an empty structure, which takes a byte.
  const games::JoinGame request{table, games::option::kShared, type, std::string(1, '\0')};
  return {connection, request.kLabel, wire::encode(request)};
}

GameTable::GameTable(GameConnection& connection, const games::Label& label, const std::string& body)
    : connection_(&connection) {
  post(connection, games::pack(label.id, kTransaction, 0, body));
  const std::string answer = take(connection, games::GameInstance::kLabel, 0, kTransaction);
  answer_ = wire::decode<games::GameInstance>(answer).or_throw();
}

void GameTable::post(GameConnection& connection, std::string bytes) {
  pb::game::Request request;
  request.mutable_game_manager()->set_data(std::move(bytes));
  connection.send(request);
}

std::string GameTable::take(GameConnection& connection, const games::Label& label,
                            std::uint32_t game, std::uint32_t transaction) {
  const pb::game::Reply found = connection.expect(label.name, [&](const pb::game::Reply& reply) {
    if (!reply.has_game_manager()) return false;
    const games::Header header = games::unpack(reply.game_manager().data()).or_throw().header;
    return header.message == label.id && header.game == game && header.transaction == transaction;
  });
  return found.game_manager().data().substr(games::Header::kSize);
}

}  // namespace lattice::client
