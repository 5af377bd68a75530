#include "vault/inspect/narration.h"

#include <fmt/core.h>

#include "base/text.h"
#include "bus/roster.h"
#include "store/inspect/body.h"
#include "store/inspect/times.h"
#include "vault/inspect/rows.h"
#include "vault/rules/nodes/graph.h"

namespace lattice::vault {
namespace {

namespace protobuf = google::protobuf;

using inspect::body_field;
using inspect::kind_of;

// Lists the body's numbers, and its text only if `with_text`: a client's text and bytes may be
// mail, keys or account ids.
std::string summary_of(const protobuf::Message& message, bool with_text) {
  constexpr std::size_t kMaxBytes = 2048;
  const auto* field = body_field(message);
  if (field == nullptr || field->message_type() == nullptr) return "";
  std::string summary;
  for (const auto& [name, value] : fields_of(message.GetReflection()->GetMessage(message, field))) {
    const bool is_text = value.starts_with('"') && name != "result" && name != "reason";
    if (name == "transaction" || name.starts_with("node.") || name.starts_with("children[") ||
        name.ends_with("challenge") || (is_text && !with_text) || summary.size() > kMaxBytes) {
      continue;
    }
    summary += fmt::format("{}{}={}", summary.empty() ? "" : " ", name, value);
  }
  return summary;
}

std::string name_of(PlayerId player, const journal::Rows& before, const journal::Rows& after) {
  const std::string name = player_name(before, player);
  return name.empty() ? player_name(after, player) : name;
}

void name_input(const pb::VaultInput& input, pb::LogEntry& entry) {
  entry.set_kind(input.has_request() ? kind_of(input.request()) : kind_of(input));
  if (input.has_request()) entry.set_summary(summary_of(input.request(), false));
  if (input.request().has_login() || input.has_resume()) {
    entry.set_summary(as_utf8(input.caller().address()));
  }
}

PlayerId player_at(const journal::Rows& rows, const std::string& gateway,
                   std::uint64_t connection) {
  const auto session = table::kSessionByConnection.find(rows, gateway, connection);
  return PlayerId(session ? table::kSessions.get(rows, *session).player() : 0);
}

}  // namespace

pb::LogEntry narrate(std::uint64_t offset, const pb::VaultEvent& event, const journal::Rows& before,
                     const journal::Rows& after) {
  pb::LogEntry entry;
  entry.set_offset(offset);
  entry.set_time(inspect::time_text(event.time_us()));
  entry.set_player(event.player());
  entry.set_player_name(event.player() != 0 ? name_of(PlayerId(event.player()), before, after)
                                            : event.account());
  entry.set_kind(kind_of(event));
  const auto about = [&](const std::string& instance) {
    entry.set_object("instance " + Uuid::from_bytes(instance).text());
    entry.set_summary(table::kInstances.get(before, instance).age());
  };
  switch (event.body_case()) {
    case pb::VaultEvent::kFromGateway: name_input(event.from_gateway().input(), entry); break;
    case pb::VaultEvent::kAdmin:
      entry.set_player_name("operator");
      entry.set_kind(kind_of(event.admin()));
      entry.set_summary(summary_of(event.admin(), true));
      break;
    case pb::VaultEvent::kGatewayGone:
      entry.set_object(std::string(bus::gateway_name(event.gateway_gone().gateway())));
      break;
    case pb::VaultEvent::kFromInstance: about(event.from_instance().instance()); break;
    case pb::VaultEvent::kMoveAdvanced: about(event.move_advanced().instance()); break;
    case pb::VaultEvent::kStreamLost: about(event.stream_lost().instance()); break;
    default: break;
  }
  return entry;
}

void add_sent(const Effects& effects, const journal::Rows& before, const journal::Rows& after,
              const inspect::LogFilter& filter, pb::LogEntry& entry) {
  for (const auto& [gateway, output] : effects.outputs) {
    if (!output.has_reply()) continue;
    pb::LogEntry::Sent sent;
    for (const std::uint64_t connection : output.connections()) {
      PlayerId player = player_at(before, gateway, connection);
      if (!player) player = player_at(after, gateway, connection);
      if (filter.wants_player(player.value(), name_of(player, before, after))) {
        sent.add_players(player.value());
      }
    }
    if (sent.players().empty()) continue;
    sent.set_class_(kind_of(output.reply()));
    sent.set_summary(summary_of(output.reply(), false));
    *entry.add_sent() = std::move(sent);
  }
}

}  // namespace lattice::vault
