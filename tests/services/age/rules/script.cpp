#include "script.h"

#include <algorithm>
#include <span>
#include <sstream>

#include "base/rules_version.h"
#include "gateway/conversations/net_decoding.h"
#include "uru/plasma/server_messages.h"
#include "uru/plasma/shared_state.h"
#include "uru/plasma/world_messages.h"
#include "uru/sdl/text.h"

namespace lattice::age {
namespace {

namespace net = plasma::net;
using plasma::NetHeader;

const std::vector<std::string> kPlayers = {"nobody", "ann", "bob", "cyd", "dee", "Zoé"};
constexpr std::uint64_t kSecondConnection = 100'000;

constexpr std::string_view kAvatarDescriptors = R"(
  STATEDESC Pose { VERSION 1
    VAR INT x[1] DEFAULT=0
    VAR CREATABLE held[1]
  })";
constexpr std::string_view kOldDescriptors = R"(
  STATEDESC Door { VERSION 1
    VAR INT open[1] DEFAULT=0
    VAR INT turns[1] DEFAULT=0
    VAR INT marks[]
    VAR $Pose handles[]
  }
  STATEDESC Garden { VERSION 1
    VAR INT gate[1] DEFAULT=0
    VAR INT rain[1] DEFAULT=5
  })";
constexpr std::string_view kNewDescriptors = R"(
  STATEDESC Door { VERSION 2
    VAR INT rust[1] DEFAULT=0
    VAR INT open[1] DEFAULT=0
  }
  STATEDESC Garden { VERSION 2
    VAR INT gate[1] DEFAULT=0
    VAR INT rain[1] DEFAULT=5
    VAR INT bees[1] DEFAULT=0
  })";

std::vector<std::string> split(const std::string& text, char separator) {
  std::vector<std::string> parts;
  std::istringstream in(text);
  for (std::string part; std::getline(in, part, separator);) {
    if (!part.empty()) parts.push_back(part);
  }
  return parts;
}

// In a value, + separates elements.
std::string blob_of(const std::string& state, bool is_volatile = false) {
  if (state.empty()) return "";
  const std::size_t dot = state.find('.');
  const std::size_t colon = state.find(':');
  const auto* descriptor =
      catalog_named("new")->find(state.substr(0, dot), std::stoi(state.substr(dot + 1)));
  sdl::Record record(*descriptor);
  if (is_volatile) record.flags = sdl::Record::kVolatile;
  for (std::string pair : split(state.substr(colon + 1), ',')) {
    std::ranges::replace(pair, '+', ',');
    const std::size_t equals = pair.find('=');
    sdl::set(record, pair.substr(0, equals), pair.substr(equals + 1)).or_throw();
  }
  return sdl::encode(record);
}

net::Receivers receivers(const Line& line) {
  net::Receivers ids;
  for (const std::string& name : split(line.option("to"), ',')) ids.push_back(player_id(name));
  return ids;
}

plasma::Creatable clone_message(const Line& line, const std::string& object) {
  plasma::LoadAvatarMessage load;
  load.clone = object_named(object);
  load.requestor = plasma::Uoid{.class_index = 0xF4, .name = "kAvatarMgr_KEY"};
  load.originator = player_id(line.option("as", line.actor));
  load.user_data = player_id(line.option("follows", "nobody"));
  load.is_loading = line.verb != "unload";
  load.is_player = !line.has("npc");
  load.user_string.assign(line.number("padding"), 'x');
  if (line.has("warping")) load.trigger = plasma::WarpMessage{};
  if (line.has("plain")) return static_cast<const plasma::LoadCloneMessage&>(load);
  return load;
}

std::string chat(const Line& line) {
  plasma::KiMessage message;
  message.player_name = line.option("as", line.actor);
  message.player = player_id(message.player_name);
  message.text = line.words.at(0);
  message.flags = line.number("flags");
  return encode(plasma::Creatable(message));
}

std::string other_message(const Line& line) {
  const std::string& kind = line.words.at(0);
  if (kind == "warp") {
    plasma::WarpMessage warp;
    warp.receivers = {object_named(line.option("of", "door"))};
    warp.broadcast_flags = line.number("flags");
    return encode(plasma::Creatable(warp));
  }
  if (kind == "grant") return encode(plasma::Creatable(plasma::ServerReplyMessage{}));
  if (kind == "clone") return encode(clone_message(line, line.words.at(1)));
  if (kind == "unknown") return "\x77\x07rest";
  plasma::EnableMessage enable;
  enable.receivers.assign(line.number("receivers"), object_named(line.option("of", "door")));
  const std::string bytes = encode(plasma::Creatable(enable));
  return kind == "truncated" ? bytes.substr(0, bytes.size() - 1) : bytes;
}

plasma::NetBody relay(const Line& line, const std::string& payload) {
  net::GameMessage game{line.has("compressed") ? plasma::pack(payload)
                                               : plasma::pack_uncompressed(payload)};
  if (!line.options.contains("to")) return game;
  return net::DirectedMessage{game, receivers(line)};
}

plasma::NetBody state(const Line& line) {
  const net::SdlState body{.object = object_named(line.words.at(0)),
                           .payload = plasma::pack(blob_of(line.words.at(1), line.has("volatile"))),
                           .is_initial = line.has("initial"),
                           .persist = !line.has("temporary") && !line.has("of-avatar"),
                           .is_avatar = line.has("of-avatar")};
  if (line.has("quietly")) return body;
  return net::SdlStateBroadcast{body};
}

plasma::NetBody body_of(const Line& line) {
  const std::string& verb = line.verb;
  if (verb == "say") return relay(line, chat(line));
  if (verb == "send") return relay(line, other_message(line));
  if (verb == "set") return state(line);
  if (verb == "members") return net::MembersListRequest{};
  if (verb == "voice") return net::Voice{1, 1, line.words.at(0), receivers(line)};
  if (verb == "listen") return net::ListenListUpdate{true, receivers(line)};
  if (verb == "claim-ownership") return net::GroupOwner{{{.owned = true}}};
  if (verb == "regions") {
    return net::RelevanceRegions{{{line.number("cares")}}, {{line.number("in")}}};
  }
  std::vector<net::Room> rooms;
  for (const std::string& object : split(line.option("rooms-of"), ',')) {
    rooms.push_back({object_named(object).location, "room"});
  }
  if (verb == "request") return net::GameStateRequest{rooms};
  if (verb == "paging") return net::PagingRoom{rooms};

  const plasma::Uoid object = object_named(line.words.at(0));
  if (verb == "load" || verb == "unload") {
    // The outer fields are wrong on purpose: clients act on the message inside.
    return net::LoadClone{{plasma::pack(encode(clone_message(line, line.words[0])))},
                          object_named("door"),
                          false,
                          false,
                          true};
  }
  if (verb == "lock" || verb == "unlock") {
    return net::TestAndSet{object, plasma::pack(wire::encode(plasma::SharedState{"TrigState"})),
                           verb == "lock"};
  }
  if (verb == "ask-state") return net::ObjectStateRequest{object};
  if (verb == "ask-shared") return net::GetSharedState{object, {'T'}};
  if (verb == "filter-updates") return net::ObjectUpdateFilter{{object}, 1};
  if (verb == "page-player") return net::PlayerPage{false, object};
  throw Failure("no such verb: " + verb);
}

void fill(const Line& line, pb::ShardValues& values) {
  values.set_values(blob_of(line.option("shard")));
  values.set_revision(line.number("revision"));
}

void fill(const Line& line, pb::VaultMessage& from_vault) {
  if (line.verb == "open") {
    from_vault.mutable_opened()->set_age("Garden");
    from_vault.mutable_opened()->set_has_vault(!line.has("vaultless"));
    from_vault.mutable_opened()->set_values(blob_of(line.option("values")));
    from_vault.mutable_opened()->set_saves(line.number("saves"));
  } else if (line.verb == "unset") {
    from_vault.mutable_saved()->add_unset(line.words.at(0));
    from_vault.mutable_saved()->set_replaces(true);
    from_vault.mutable_saved()->set_number(line.number("number"));
  } else if (line.verb == "save") {
    from_vault.mutable_saved()->set_change(blob_of(line.words.at(0)));
    from_vault.mutable_saved()->set_number(line.number("number"));
  } else {
    fill(line, *from_vault.mutable_shard_values());
  }
}

void fill_from_host(const Line& line, pb::AgeEvent& event) {
  if (line.verb == "idle") {
    event.mutable_idle();
  } else if (line.verb == "lose") {
    event.mutable_gateway_lost()->set_gateway(line.words.at(0));
  } else {
    pb::AgeSetup& setup = *event.mutable_setup();
    setup.set_catalog(line.words.at(0));
    setup.set_rules_version(line.options.contains("rules") ? line.number("rules") : kLatestRules);
    setup.set_ignore_regions(line.has("ignore-regions"));
    if (!line.has("no-age-file")) setup.set_sequence_prefix(7);
    if (line.options.contains("allow")) setup.add_allowed_classes(line.number("allow"));
  }
}

// Only dee comes through the second gateway.
pb::AgeEvent input_from(const std::string& actor) {
  pb::AgeEvent event;
  event.mutable_source()->set_gateway(actor == "dee" ? "west" : "east");
  event.mutable_input()->set_connection(player_id(actor) +
                                        (actor.ends_with('\'') ? kSecondConnection : 0));
  return event;
}

}  // namespace

Line::Line(const std::string& text) {
  const std::vector<std::string> all = split(text, ' ');
  actor = all.at(0);
  verb = all.at(1);
  for (const std::string& word : std::span(all).subspan(2)) {
    const std::size_t equals = word.find('=');
    if (equals < word.find(':')) {
      options[word.substr(0, equals)] = word.substr(equals + 1);
    } else {
      words.push_back(word);
    }
  }
}

bool Line::has(const std::string& word) const { return std::ranges::count(words, word) > 0; }

std::string Line::option(const std::string& name, const std::string& otherwise) const {
  return options.contains(name) ? options.at(name) : otherwise;
}

std::uint32_t Line::number(const std::string& name) const {
  return static_cast<std::uint32_t>(std::stoul(option(name, "0"), nullptr, 0));
}

std::shared_ptr<const sdl::Catalog> catalog_named(const std::string& name) {
  static const auto catalogs = [] {
    std::map<std::string, std::shared_ptr<const sdl::Catalog>> all;
    std::string text;
    all["bare"] = sdl::Catalog::parse(text += kAvatarDescriptors).or_throw();
    all["old"] = sdl::Catalog::parse(text += kOldDescriptors).or_throw();
    all["new"] = sdl::Catalog::parse(text += kNewDescriptors).or_throw();
    return all;
  }();
  return catalogs.at(name);
}

std::uint32_t player_id(const std::string& name) {
  const auto known = std::ranges::find(kPlayers, name.substr(0, name.find('\'')));
  return static_cast<std::uint32_t>(known != kPlayers.end() ? known - kPlayers.begin()
                                                            : std::stol(name));
}

std::string player_name(std::uint64_t id_or_connection) {
  const std::uint64_t id = id_or_connection % kSecondConnection;
  if (id >= kPlayers.size()) return std::to_string(id_or_connection);
  return kPlayers[id] + (id == id_or_connection ? "" : "'");
}

plasma::Uoid object_named(const std::string& name) {
  constexpr std::uint32_t kRoom = 0x70021;
  if (name == "AgeSDLHook" || name == "HookAlias") {
    return {.location = {0x8001F, 8}, .class_index = 1, .object_id = 1, .name = name};
  }
  const std::size_t slash = name.find('/');
  plasma::Uoid object{.location = {name == "cellar" ? kRoom + 1 : kRoom},
                      .class_index = 1,
                      .name = name.substr(slash + 1)};
  if (slash == std::string::npos) return object;

  // A bone is a part of the avatar. Other clones than these are named by their number.
  static const std::map<std::string, int> numbers = {{"avatar", 1}, {"bone", 1}, {"quab", 2},
                                                     {"bugs", 3},   {"room", 4}, {"manager", 5}};
  object.contents = plasma::Uoid::kHasCloneIds;
  object.location = {object.name == "manager" ? 0 : 0xFF060003, 4};
  object.class_index = object.name == "room" ? 0 : 1;
  object.clone_id = static_cast<std::uint16_t>(
      numbers.contains(object.name) ? numbers.at(object.name) : std::stoi(object.name));
  object.clone_player = player_id(name.substr(0, slash));
  return object;
}

bool is_net_message(const Line& line) {
  return line.actor != "vault" && line.actor != "host" && line.verb != "join" &&
         line.verb != "leave";
}

plasma::NetMessage net_message(const Line& line) {
  // The time and the player are wrong on purpose.
  NetHeader header{.flags = NetHeader::kHasTimeSent | NetHeader::kHasPlayer, .player = 999};
  if (line.has("echo")) header.flags |= NetHeader::kEchoBackToSender;
  if (line.has("relevant")) header.flags |= NetHeader::kUseRelevanceRegions;
  if (line.has("inter-age")) header.flags |= NetHeader::kInterAgeRouting;
  if (line.has("shard-wide")) header.flags |= NetHeader::kRouteToAllPlayers;
  return {header, body_of(line)};
}

Result<pb::AgeEvent> event_from_bytes(const Line& line, const std::string& bytes) {
  pb::AgeEvent event = input_from(line.actor);
  const auto announced = wire::Reader(bytes).number<std::uint16_t>();
  const Status status = gateway::decode_input(announced, bytes, *event.mutable_input());
  if (!status.ok()) return status;
  return event;
}

Result<pb::AgeEvent> event_of(const Line& line) {
  if (is_net_message(line)) return event_from_bytes(line, encode(net_message(line)));
  pb::AgeEvent event;
  if (line.actor == "vault") {
    fill(line, *event.mutable_vault_message());
  } else if (line.actor == "host") {
    fill_from_host(line, event);
  } else if (event = input_from(line.actor); line.verb == "leave") {
    event.mutable_input()->mutable_leave();
  } else {
    pb::Admission& admission = *event.mutable_input()->mutable_join()->mutable_admission();
    admission.set_player(player_id(line.actor));
    admission.set_player_name(player_name(admission.player()));
    admission.set_admin(line.has("admin"));
    fill(line, *admission.mutable_shard_values());
  }
  return event;
}

}  // namespace lattice::age
