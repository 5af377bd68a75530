#include "age/rules/fan_out.h"

namespace lattice::age {

using plasma::NetHeader;

std::string FanOut::from_server(plasma::NetBody body) const {
  const NetHeader header{.flags = NetHeader::kHasTimeSent | NetHeader::kNeedsReliableSend,
                         .time_sent = now()};
  return encode(plasma::NetMessage{header, std::move(body)});
}

std::string FanOut::from_member(const Member& sender, const pb::NetHeader& header,
                                plasma::NetBody body) const {
  const NetHeader stamped{.flags = header.flags() | NetHeader::kHasTimeSent | NetHeader::kHasPlayer,
                          .time_sent = now(),
                          .context = header.context(),
                          .transaction = header.transaction(),
                          .player = sender.player(),
                          .account = Uuid::from_bytes(header.account())};
  return encode(plasma::NetMessage{stamped, std::move(body)});
}

pb::AgeOutput& FanOut::to_connection(const std::string& gateway, std::uint64_t connection) {
  // An initial state goes out in pieces of this size, so that no bus message is huge.
  constexpr std::size_t kBatchBytes = 128 << 10;
  auto& outputs = effects_.outputs;
  const bool goes_on = !outputs.empty() && batch_bytes_ < kBatchBytes &&
                       outputs.back().gateway == gateway &&
                       outputs.back().output.connections_size() == 1 &&
                       outputs.back().output.connections(0) == connection;
  if (!goes_on) {
    outputs.push_back({gateway});
    outputs.back().output.add_connections(connection);
    batch_bytes_ = 0;
  }
  return outputs.back().output;
}

void FanOut::send(const Member& receiver, plasma::NetBody body) {
  std::string message = from_server(std::move(body));
  pb::AgeOutput& output = to_connection(receiver.gateway(), receiver.connection());
  batch_bytes_ += message.size();
  output.add_messages(std::move(message));
}

void FanOut::send(const MemberFilter& wanted, const std::string& message) {
  fan_out(wanted, effects_.outputs, [&](auto& output) { output.add_messages(message); });
}

void FanOut::send_output(const MemberFilter& wanted, const pb::AgeOutput& contents) {
  fan_out(wanted, effects_.outputs, [&](auto& output) { output.MergeFrom(contents); });
}

void FanOut::send_at_most_once(const MemberFilter& wanted, const std::string& message) {
  fan_out(wanted, effects_.datagrams, [&](auto& output) { output.add_messages(message); });
}

void FanOut::send_elsewhere(PlayerId player, const std::string& message) {
  pb::AgeOutput& output = effects_.datagrams.emplace_back().output;
  output.set_player(player.value());
  output.set_everyone(!player);
  output.add_messages(message);
}

void FanOut::fan_out(const MemberFilter& wanted, std::vector<Effects::ToGateway>& outputs,
                     const std::function<void(pb::AgeOutput&)>& fill) const {
  for (const auto& [gateway, group] : members_.by_gateway()) {
    pb::AgeOutput output;
    for (const auto& [connection, member] : group) {
      if (wanted(member)) output.add_connections(connection.value());
    }
    if (output.connections().empty()) continue;
    fill(output);
    outputs.push_back({gateway, std::move(output)});
  }
}

}  // namespace lattice::age
