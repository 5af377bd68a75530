// Operators' requests about players: kicking, renaming and announcing.

#include <charconv>

#include "base/text.h"
#include "uru/plasma/message.h"
#include "uru/plasma/net_message.h"
#include "vault/rules/accounts/accounts.h"
#include "vault/rules/admin/admin.h"
#include "vault/rules/admin/summaries.h"
#include "vault/rules/sessions/presence.h"

namespace lattice::vault {
namespace {

using pb::AdminReply;

constexpr std::size_t kMaxAnnouncementUnits = 1024;

// Finds a player by KI number or by name. The number wins, since a name may be another's number.
std::optional<pb::PlayerRow> player_called(const Step& step, const std::string& text) {
  std::uint32_t number = 0;
  const char* end = text.data() + text.size();
  if (std::from_chars(text.data(), end, number).ptr == end) {
    if (auto player = table::kPlayers.find(step.rows, PlayerId(number))) return player;
  }
  return table::kPlayers.find(step.rows, table::kPlayerByName.get(step.rows, name_key(text)));
}

AdminReply no_such_player(const std::string& text) {
  return admin_error(AdminReply::NOT_FOUND,
                     "there is no player '{}'; give a name or a KI number from lattice player list",
                     printable(text));
}

AdminReply describe(const Step& step, const pb::PlayerRow& player) {
  AdminReply reply;
  *reply.mutable_player() =
      player_summary(step.rows, player, step.sessions.playing(PlayerId(player.id())));
  return reply;
}

std::string chat_line(const Step& step, const std::string& sender, const std::string& text) {
  using plasma::NetHeader;
  plasma::KiMessage line;
  line.broadcast_flags = plasma::Message::kBroadcastByType | plasma::Message::kLocalPropagate;
  line.player_name = sender;
  line.text = text;
  line.flags = plasma::KiMessage::kAdmin | plasma::KiMessage::kGlobal;
  const NetHeader header{.flags = NetHeader::kHasTimeSent | NetHeader::kNeedsReliableSend,
                         .time_sent = plasma::UnifiedTime::from_unix_us(step.event.time_us())};
  return encode(plasma::NetMessage{
      header, plasma::net::GameMessage{plasma::pack(encode(plasma::Creatable(line)))}});
}

}  // namespace

AdminReply kick_as_operator(Step& step, const pb::AdminRequest::KickPlayer& request) {
  const auto player = player_called(step, request.player());
  if (!player) return no_such_player(request.player());
  const Session* holder = step.sessions.playing(PlayerId(player->id()));
  if (holder == nullptr) {
    return admin_error(AdminReply::NOT_FOUND, "player {} is not online", player->id());
  }
  kick(step, holder->id(), pb::NET_KICKED_BY_CCR);
  step.audit("an operator kicked player {}", player->id());
  return describe(step, *player);
}

AdminReply rename_as_operator(Step& step, const pb::AdminRequest::RenamePlayer& request) {
  const auto player = player_called(step, request.player());
  if (!player) return no_such_player(request.player());
  const pb::NetError result = give_name(step, *player, request.name());
  if (result == pb::NET_PLAYER_ALREADY_EXISTS) {
    return admin_error(AdminReply::ALREADY_EXISTS,
                       "a player is named like '{}' already; choose another name",
                       printable(request.name()));
  }
  if (result != pb::NET_SUCCESS) {
    return admin_error(AdminReply::INVALID,
                       "'{}' cannot name a player; use 3 to {} printable characters",
                       printable(request.name()), kMaxPlayerNameUnits);
  }
  step.audit("an operator renamed player {}", player->id());
  return describe(step, *player);
}

AdminReply announce(Step& step, const pb::AdminRequest::Announce& request) {
  const std::string& text = request.text();
  if (trim(text).empty() || truncate_utf16(text, kMaxAnnouncementUnits) != text) {
    return admin_error(AdminReply::INVALID, "an announcement takes 1 to {} characters",
                       kMaxAnnouncementUnits);
  }
  const std::string sender = request.sender().empty() ? "Shard" : request.sender();
  // The chat message's string format garbles a sender whose first character is not ASCII.
  if (truncate_utf16(sender, kMaxPlayerNameUnits) != sender || (sender.front() & 0x80) != 0) {
    return admin_error(AdminReply::INVALID,
                       "a sender takes up to {} characters, of which the first is ASCII",
                       kMaxPlayerNameUnits);
  }
  AdminReply reply;
  std::map<std::string, pb::VaultOutput> by_gateway;
  for (const auto& [id, session] : step.sessions.all()) {
    if (!session.has_game()) continue;
    by_gateway[session.game().gateway()].add_connections(session.game().number());
    reply.set_reached(reply.reached() + 1);
  }
  for (auto& [gateway, output] : by_gateway) {
    output.set_net_message(chat_line(step, sender, text));
    step.effects.outputs.push_back({gateway, std::move(output)});
  }
  return reply;
}

}  // namespace lattice::vault
