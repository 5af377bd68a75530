// Relaying the engine's messages and voice: which members get what another has sent.

#include "age/rules/instance.h"
#include "age/rules/objects.h"
#include "uru/plasma/class_table.h"
#include "uru/plasma/message.h"

namespace lattice::age {
namespace {

using plasma::NetHeader;
using Players = std::set<std::uint32_t>;

bool has_flag(const pb::NetHeader& header, std::uint32_t flag) {
  return (header.flags() & flag) != 0;
}

plasma::net::Receivers receivers_of(const auto& request) {
  return {request.receivers().begin(), request.receivers().end()};
}

MemberFilter among(const plasma::net::Receivers& receivers) {
  return [players = Players(receivers.begin(), receivers.end())](const Member& member) {
    return players.contains(member.player());
  };
}

// The subject is the class and the receiving objects, so a newer such message replaces an older.
Withheld to_withhold(const pb::AgeInput::Relay& relay, const plasma::Payload& filtered,
                     const plasma::Creatable* message, std::string_view bytes) {
  Withheld withheld;
  std::string& subject = *withheld.mutable_subject() = bytes.substr(0, sizeof(std::uint16_t));
  if (message != nullptr) {
    for (const plasma::Key& key : message->message()->receivers) {
      if (key) subject += wire::encode(*key);
    }
  }
  *withheld.mutable_relay() = relay;
  pb::Payload& payload = *withheld.mutable_relay()->mutable_payload();
  payload.set_uncompressed_size(filtered.uncompressed_size);
  payload.set_compression(static_cast<std::uint32_t>(filtered.compression));
  payload.set_data(filtered.data);
  return withheld;
}

}  // namespace

MemberFilter Instance::audience(const Member& sender, const pb::NetHeader& header) const {
  return [this, &sender, &header](const Member& member) {
    if (&member == &sender) return has_flag(header, NetHeader::kEchoBackToSender);
    return !has_flag(header, NetHeader::kUseRelevanceRegions) || !withholds(sender, member);
  };
}

MemberFilter Instance::loaded_audience(const Member& sender, const pb::NetHeader& header) const {
  return [wanted = audience(sender, header)](const Member& member) {
    return member.is_loaded() && wanted(member);
  };
}

Status Instance::relay(Member& sender, const pb::AgeInput& input, FanOut& out) {
  const pb::NetHeader& header = input.header();
  if (out.effects().discarded && !keeps_withheld(header)) return {};
  plasma::net::GameMessage game = game_message_from(input.relay());
  const auto bytes = unpack(game.payload);
  if (!bytes.ok()) return bytes.status().within("stream");
  auto decoded = plasma::decode_creatable(*bytes);
  if (decoded.ok()) {
    const auto changed = filter_message(sender, *decoded, filter::Clones::kRefused);
    if (!changed.ok()) return changed.status();
    if (*changed) game.payload = plasma::pack(encode(*decoded));
  } else {
    // The filter cannot see past an unknown class, so only an admin or a setting lets it through.
    const bool unknown = decoded.status().code() == ErrorCode::kUnsupported;
    const auto outermost = wire::Reader(*bytes).number<std::uint16_t>();
    const bool allowed = !plasma::find_class(outermost) && allowed_classes_.contains(outermost);
    if (!unknown || !(sender.admin() || allowed)) return decoded.status().within("stream");
  }

  if (!input.relay().directed()) {
    // Chat is no state to catch up with, and does not belong in a snapshot.
    const bool is_chat = decoded.ok() && decoded->get<plasma::KiMessage>() != nullptr;
    if (keeps_withheld(header) && !is_chat) {
      withhold(sender, header,
               to_withhold(input.relay(), game.payload, decoded.ok() ? &*decoded : nullptr, *bytes),
               out);
    }
    const std::string message = out.from_member(sender, header, std::move(game));
    out.send(audience(sender, header), message);
    if (sender.admin() && has_flag(header, NetHeader::kRouteToAllPlayers)) {
      out.send_elsewhere(PlayerId(), message);
    }
    return {};
  }

  const plasma::net::Receivers receivers = receivers_of(input.relay());
  const std::string message =
      out.from_member(sender, header, plasma::net::DirectedMessage{std::move(game), receivers});
  const bool inter_age = has_flag(header, NetHeader::kInterAgeRouting);
  if (inter_age && message.size() > kMaxInterAgeBytes) {
    return Status::over_limit("stream: a message to other ages takes at most {} bytes",
                              kMaxInterAgeBytes);
  }
  Players unreached(receivers.begin(), receivers.end());
  if (has_flag(header, NetHeader::kEchoBackToSender)) unreached.insert(sender.player());
  out.send([&](const Member& member) { return unreached.erase(member.player()) > 0; }, message);
  if (!inter_age) return {};
  for (const std::uint32_t player : unreached) {
    if (player != 0) out.send_elsewhere(PlayerId(player), message);
  }
  return {};
}

void Instance::relay_voice(const Member& sender, const pb::AgeInput& input, FanOut& out) const {
  const pb::AgeInput::Voice& voice = input.voice();
  const plasma::net::Voice body{static_cast<std::uint8_t>(voice.codec()),
                                static_cast<std::uint8_t>(voice.frames()), voice.audio(),
                                receivers_of(voice)};
  out.send_at_most_once(among(body.receivers), out.from_member(sender, input.header(), body));
}

void Instance::relay_listeners(const Member& sender, const pb::AgeInput& input, FanOut& out) const {
  const plasma::net::ListenListUpdate body{input.listeners().adding(),
                                           receivers_of(input.listeners())};
  out.send(among(body.receivers), out.from_member(sender, input.header(), body));
}

}  // namespace lattice::age
