#include "age/inspect/narration.h"

#include <fmt/format.h>

#include "age/inspect/moment.h"
#include "age/rules/objects.h"
#include "base/json_writer.h"
#include "base/text.h"
#include "bus/roster.h"
#include "store/inspect/body.h"
#include "store/inspect/times.h"
#include "uru/games/any_message.h"
#include "uru/games/types.h"
#include "uru/plasma/class_table.h"
#include "uru/plasma/message.h"
#include "uru/plasma/net_message.h"
#include "uru/sdl/paths.h"

namespace lattice::age {
namespace {

using Input = pb::AgeInput;

constexpr const char* kGameClass = "GameMgrMsg";

struct Gist {
  std::string class_name;
  std::string object;
  std::string summary;
};

Gist gist_of_message(const plasma::Payload& payload, bool show_chat) {
  const auto bytes = unpack(payload);
  const auto held = bytes.ok() ? plasma::decode_creatable(*bytes) : bytes.status();
  if (!held.ok()) return {.summary = as_utf8(held.status().message())};
  Gist gist{std::string(held->class_name())};
  if (const auto* chat = held->get<plasma::KiMessage>()) {
    gist.summary = show_chat ? json_string(chat->text) : inspect::hidden_text(chat->text);
  } else if (const plasma::Message* message = held->message()) {
    const plasma::Key receiver = message->receivers.empty() ? plasma::Key() : message->receivers[0];
    const plasma::Key& subject = message->sender ? message->sender : receiver;
    if (subject) gist.object = object_name(*subject);
    if (message->sender && receiver) gist.summary = "to " + object_name(*receiver);
  }
  return gist;
}

Result<sdl::Record> record_in(const plasma::Payload& payload, const sdl::Catalog& catalog) {
  const auto blob = unpack(payload);
  return blob.ok() ? sdl::decode(*blob, catalog) : blob.status();
}

std::string to_players(const auto& players) {
  return fmt::format("to {}", fmt::join(players, ", "));
}

void name_input(const Input& input, bool show_chat, pb::LogEntry& entry) {
  const auto about = [&](const std::string& object) {
    entry.set_object(object_name(object_from(object)));
  };
  entry.set_kind(inspect::kind_of(input));
  switch (input.body_case()) {
    case Input::kRelay: {
      const Gist gist = gist_of_message(payload_from(input.relay().payload()), show_chat);
      entry.set_kind("message");
      entry.set_class_(gist.class_name);
      entry.set_object(gist.object);
      const std::string to = input.relay().directed() ? to_players(input.relay().receivers()) : "";
      entry.set_summary(std::string(trim(to + " " + gist.summary)));
      break;
    }
    case Input::kState:
      entry.set_class_(input.state().broadcast() ? "plNetMsgSDLStateBCast" : "plNetMsgSDLState");
      about(input.state().object());
      break;
    case Input::kClone:
      entry.set_class_(
          gist_of_message(payload_from(input.clone().relay().payload()), false).class_name);
      entry.set_summary(input.clone().loading() ? "loads" : "unloads");
      about(input.clone().object());
      break;
    case Input::kLock:
      entry.set_class_("plNetMsgTestAndSet");
      entry.set_summary(input.lock().take() ? "asks for it" : "gives it up");
      about(input.lock().object());
      break;
    case Input::kVoice:
      entry.set_class_("plNetMsgVoice");
      entry.set_summary(to_players(input.voice().receivers()));
      break;
    case Input::kGame:
      entry.set_class_(kGameClass);
      entry.set_summary(games::describe_request(input.game()));
      break;
    case Input::kObjectStateRequest: return about(input.object_state_request().object());
    case Input::kPlayerPage: return about(input.player_page().object());
    default: break;
  }
}

void name_vault_message(const pb::VaultMessage& message, pb::LogEntry& entry) {
  entry.set_kind(inspect::kind_of(message));
  if (message.has_opened()) entry.set_summary(message.opened().age());
  if (message.has_shard_values()) entry.set_player_name("operator");
  if (message.has_game()) {
    entry.set_kind("game_answer");
    entry.set_player(message.game().request().player());
    entry.set_summary(fmt::format("game {} {}", message.game().request().game(),
                                  as_utf8(message.game().refusal())));
  }
  if (!message.has_saved()) return;
  entry.set_summary("through the vault");
  entry.set_player(message.saved().player());
  entry.set_player_name(message.saved().player() != 0 ? message.saved().player_name() : "operator");
}

void name_event(const pb::AgeEvent& event, bool show_chat, pb::LogEntry& entry) {
  entry.set_kind(inspect::kind_of(event));
  switch (event.body_case()) {
    case pb::AgeEvent::kInput: return name_input(event.input(), show_chat, entry);
    case pb::AgeEvent::kVaultMessage: return name_vault_message(event.vault_message(), entry);
    case pb::AgeEvent::kSetup:
      return entry.set_summary(fmt::format("descriptor set {}, rules version {}",
                                           to_hex(event.setup().catalog().substr(0, 4)),
                                           std::max(event.setup().rules_version(), 1U)));
    case pb::AgeEvent::kGatewayLost:
      return entry.set_summary(std::string(bus::gateway_name(event.gateway_lost().gateway())));
    case pb::AgeEvent::kGameTimer:
      return entry.set_summary(fmt::format("{} game {}", games::name_of(event.game_timer().type()),
                                           event.game_timer().game()));
    case pb::AgeEvent::kSkipped:
      entry.set_kind("refused");
      return entry.set_summary(as_utf8(event.skipped().reason()));
    case pb::AgeEvent::kRestore: {
      const std::uint64_t to = event.restore().asked().offset();
      const std::string& refusal = event.restore().refusal();
      entry.set_kind(to == 0 ? "reset" : "rollback");
      entry.set_player_name("operator");
      if (to != 0) entry.set_summary(fmt::format("to offset {}", to));
      if (!refusal.empty()) entry.set_summary("refused: " + refusal);
      return;
    }
    default: return;
  }
}

pb::LogEntry::Sent describe_sent(const std::string& bytes, const sdl::Catalog& catalog,
                                 bool show_chat) {
  pb::LogEntry::Sent sent;
  const auto message = plasma::decode_net_message(bytes);
  if (!message.ok()) return sent;
  Gist gist;
  std::visit(
      [&]<class Body>(const Body& body) {
        if constexpr (std::is_base_of_v<plasma::net::GameMessage, Body>) {
          gist = gist_of_message(body.payload, show_chat);
        } else if constexpr (std::is_base_of_v<plasma::net::SdlState, Body>) {
          const auto record = record_in(body.payload, catalog);
          gist = {"", object_name(body.object), record.ok() ? sdl::values_json(*record) : ""};
        }
      },
      message->body);
  if (gist.class_name.empty()) gist.class_name = class_name(message->body);
  sent.set_class_(gist.class_name);
  sent.set_summary(std::string(trim(gist.object + " " + gist.summary)));
  return sent;
}

// The member behind each connection, by gateway and connection number.
using Audience = std::map<std::pair<std::string, std::uint64_t>, Member>;

void add_members(const Instance& instance, Audience& audience) {
  for (const Member* member : instance.members().by_arrival()) {
    audience[{member->gateway(), member->connection()}] = *member;
  }
}

void add_sent(const Effects& effects, Audience& audience, const sdl::Catalog& catalog,
              const pb::LogQuery& query, const inspect::LogFilter& filter, pb::LogEntry& entry) {
  for (const auto* list : {&effects.outputs, &effects.datagrams}) {
    for (const auto& [gateway, output] : *list) {
      std::vector<std::uint32_t> players;
      if (output.player() != 0 && filter.wants_player(output.player(), "")) {
        players.push_back(output.player());
      }
      for (const std::uint64_t connection : output.connections()) {
        const Member& member = audience[{gateway, connection}];
        if (filter.wants_player(member.player(), member.name())) players.push_back(member.player());
      }
      if (players.empty()) continue;
      const auto add = [&](pb::LogEntry::Sent sent) {
        sent.mutable_players()->Assign(players.begin(), players.end());
        *entry.add_sent() = std::move(sent);
      };
      for (const std::string& message : output.messages()) {
        add(describe_sent(message, catalog, query.chat()));
      }
      for (const pb::GameMessage& message : output.game_messages()) {
        pb::LogEntry::Sent sent;
        sent.set_class_(kGameClass);
        sent.set_summary(games::describe_notice(message));
        add(std::move(sent));
      }
    }
  }
}

// Most events touch at most the age's variables and one object, so only that much is copied.
Moment touched_part(const Instance& instance, const pb::AgeEvent& event,
                    const std::string& descriptor) {
  if (event.has_restore() || event.has_setup() || event.has_idle()) return Moment(instance);
  Moment part = Moment::of_age(instance);
  if (descriptor.empty()) return part;
  const plasma::Uoid object = object_from(event.input().state().object());
  if (const ObjectState* state = instance.states().find(object, descriptor)) {
    *part.state.add_states() = *state;
  }
  return part;
}

template <class... Body>
std::vector<std::string> class_names(const std::variant<Body...>& /*any*/) {
  return {std::string(Body::kClass.name)...};
}

}  // namespace

inspect::Vocabulary vocabulary() {
  inspect::Vocabulary words{class_names(plasma::NetBody()),
                            {"present", "locked", "loaded", "by", "(unreadable)"}};
  for (const char* word : {kGameClass, "message", "game_answer", "refused", "reset"}) {
    words.classes.emplace_back(word);
  }
  for (const plasma::ClassEntry& known : plasma::class_table()) {
    words.classes.emplace_back(known.id.name);
  }
  for (const auto* message :
       {pb::AgeEvent::descriptor(), Input::descriptor(), pb::VaultMessage::descriptor()}) {
    words.add_kinds(*message);
  }
  return words;
}

pb::LogEntry narrate(Replay& replay, const pb::AgeEvent& event, const pb::LogQuery& query,
                     const inspect::LogFilter& filter) {
  Instance& instance = replay.instance();
  pb::LogEntry entry;
  entry.set_offset(replay.offset());
  entry.set_time(inspect::time_text(event.time_us()));
  entry.set_player(event.player());
  const Member* sender = instance.members().find_player(event.player());
  entry.set_player_name(sender != nullptr ? sender->name()
                                          : event.input().join().admission().player_name());
  name_event(event, query.chat(), entry);

  std::string descriptor;
  if (event.input().has_state()) {
    const auto record =
        record_in(payload_from(event.input().state().payload()), instance.catalog());
    if (record.ok()) descriptor = ascii_lower(record->descriptor->name);
  }
  Audience audience;
  if (query.sent()) add_members(instance, audience);
  const Moment before = touched_part(instance, event, descriptor);
  Effects effects{.discarded = !query.sent()};
  replay.apply(event, effects);
  const Moment after = touched_part(instance, event, descriptor);

  // The first opening and the first setup only make variables visible, so they list no changes.
  if (before.state.age().empty() || (event.has_setup() && before.state.setup().catalog().empty())) {
    return entry;
  }
  compare(before, after, *entry.mutable_changes());
  if (query.sent()) {
    add_members(instance, audience);
    add_sent(effects, audience, instance.catalog(), query, filter, entry);
  }
  return entry;
}

}  // namespace lattice::age
