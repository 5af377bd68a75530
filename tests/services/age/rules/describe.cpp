#include <fmt/core.h>

#include "script.h"
#include "uru/plasma/message.h"
#include "uru/sdl/text.h"

namespace lattice::age {
namespace {

namespace net = plasma::net;

std::string word_if(bool holds, const std::string& word) { return holds ? " " + word : ""; }

std::string name_of(const plasma::Uoid& object) {
  if (object.name == "AgeSDLHook" && object != object_named(object.name)) return "a wrong hook";
  return object.is_clone() ? player_name(object.clone_player) + "/" + object.name : object.name;
}

std::string state_of(const std::string& blob) {
  if (blob.empty()) return "nothing";
  const sdl::Record record = sdl::decode(blob, *catalog_named("new")).or_throw();
  std::string text = fmt::format("{}.{}", record.descriptor->name, record.descriptor->version);
  char separator = ':';
  for (const sdl::Value& value : record.values) {
    const std::string& name = record.descriptor->simple[value.index].name;
    text += std::exchange(separator, ',') + name + "=" + sdl::get(record, name).or_throw();
    // Clients skip such a variable in an avatar's position.
    if ((value.flags & sdl::Value::kDirty) == 0) text += "(clean)";
  }
  return text;
}

struct Describer {
  static std::string member(const net::Member& member) {
    const std::string& name = member.client.player_name;
    if (name != player_name(member.client.player)) return "misnamed " + name;
    return name + (member.avatar.is_clone() ? "(" + name_of(member.avatar) + ")" : "");
  }

  std::string operator()(const net::GroupOwner& body) const {
    return body.groups.at(0).owned ? "owner" : "not owner";
  }
  std::string operator()(const net::MemberUpdate& body) const {
    return member(body.member) + (body.added ? " came" : " went");
  }
  std::string operator()(const net::MembersList& body) const {
    std::string text = "members";
    for (const net::Member& listed : body.members) text += " " + member(listed);
    return text;
  }
  std::string operator()(const net::InitialAgeStateSent& body) const {
    return fmt::format("count {}", body.state_count);
  }
  std::string operator()(const net::Voice& body) const { return "voice " + body.data; }
  std::string operator()(const net::ListenListUpdate&) const { return "listening"; }

  std::string operator()(const net::SdlState& body) const {
    return fmt::format("{} {}{}{}", name_of(body.object), state_of(unpack(body.payload).or_throw()),
                       word_if(!body.persist, "temporary"), word_if(body.is_initial, "initial"));
  }
  std::string operator()(const net::SdlStateBroadcast& body) const {
    return "changed " + (*this)(static_cast<const net::SdlState&>(body));
  }

  std::string operator()(const net::GameMessage& body) const {
    const auto message = plasma::decode_creatable(unpack(body.payload).or_throw());
    if (message.status().code() == ErrorCode::kUnsupported) return "unknown class";
    message.status().or_throw();
    if (const auto* chat = message->get<plasma::KiMessage>()) {
      return fmt::format("{}({}) says {}{}", chat->player_name, chat->player, chat->text,
                         word_if(chat->flags != 0, fmt::format("flags={:#x}", chat->flags)));
    }
    const auto* reply = message->get<plasma::ServerReplyMessage>();
    if (reply == nullptr || reply->receivers.size() != 1 || !reply->receivers[0]) {
      return std::string(message->class_name());
    }
    const bool denied = reply->answer == plasma::ServerReplyMessage::Answer::kDeny;
    return (denied ? "denied " : "granted ") + name_of(*reply->receivers[0]);
  }
  std::string operator()(const net::DirectedMessage& body) const {
    return "directed " + (*this)(static_cast<const net::GameMessage&>(body));
  }

  std::string operator()(const net::LoadClone& body) const {
    const auto message = plasma::decode_creatable(unpack(body.payload).or_throw()).or_throw();
    const plasma::LoadCloneMessage& load = *message.load_clone();
    const auto* avatar = message.get<plasma::LoadAvatarMessage>();
    if (load.clone != body.object || load.is_loading != body.is_loading ||
        body.is_player != (avatar != nullptr && avatar->is_player)) {
      throw Failure("a clone's outer fields differ from its message");
    }
    return fmt::format("{} {}{} by {}{}", body.is_loading ? "load" : "unload", name_of(body.object),
                       word_if(!body.is_player, avatar != nullptr ? "npc" : "plain"),
                       player_name(load.originator), word_if(body.is_initial, "initial"));
  }

  template <class Other>
  std::string operator()(const Other&) const {
    throw Failure(fmt::format("no client handles {}", Other::kClass.name));
  }
};

void add(const pb::AgeOutput& output, const std::string& how, plasma::UnifiedTime now,
         std::vector<std::string>& lines) {
  std::string to;
  for (const std::uint64_t connection : output.connections()) {
    to += (to.empty() ? "" : ",") + player_name(connection);
  }
  if (to.empty()) to = (output.everyone() ? "all" : player_name(output.player())) + " elsewhere";
  to += how + ": ";
  if (output.has_join_result()) lines.push_back(to + (output.join_result() ? "refused" : "joined"));
  for (const std::string& bytes : output.messages()) {
    const auto [header, body] = plasma::decode_net_message(bytes).or_throw();
    if (header.time_sent != now) throw Failure("a message does not carry the server's time");
    lines.push_back(to + std::visit(Describer{}, body) +
                    word_if(header.player != 0, "from " + player_name(header.player)));
  }
  if (!output.close().empty()) lines.push_back(to + "closed, " + output.close());
}

}  // namespace

std::vector<std::string> describe(const Effects& effects, plasma::UnifiedTime now) {
  std::vector<std::string> lines;
  if (effects.lasting) lines.emplace_back("sync");
  for (const auto& to : effects.outputs) add(to.output, "", now, lines);
  for (const auto& to : effects.datagrams) add(to.output, " at most once", now, lines);
  if (effects.report) {
    lines.push_back(fmt::format("vault: {} saves={}", state_of(effects.report->values()),
                                effects.report->saves_seen()));
  }
  return lines;
}

}  // namespace lattice::age
