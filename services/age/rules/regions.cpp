// Relevance regions. A client sends its keys only when they change and its position only while it
// moves, so what is withheld from a far player must be made up for when the two come near.

#include <algorithm>

#include "age/rules/instance.h"
#include "age/rules/objects.h"

namespace lattice::age {
namespace {

void erase_from(auto& field, auto unwanted) {
  field.erase(std::remove_if(field.begin(), field.end(), unwanted), field.end());
}

bool is_for(const Withheld& message, const Member& member) {
  return std::ranges::binary_search(message.players(), member.player());
}

// Takes the players off each of the sender's messages, and drops those that nobody waits for.
void stop_withholding(Member& sender, const std::set<std::uint32_t>& players) {
  for (Withheld& message : *sender.mutable_withheld()) {
    erase_from(*message.mutable_players(),
               [&](std::uint32_t player) { return players.contains(player); });
  }
  erase_from(*sender.mutable_withheld(),
             [](const Withheld& message) { return message.players().empty(); });
}

}  // namespace

bool Instance::withholds(const Member& sender, const Member& receiver) const {
  if (setup_.ignore_regions() || &sender == &receiver) return false;
  if (!sender.has_regions() || !receiver.has_regions()) return false;
  const auto& inside = sender.regions().inside();
  const auto& cared_about = receiver.regions().cared_about();
  for (int word = 0; word < std::min(inside.size(), cared_about.size()); ++word) {
    if ((inside[word] & cared_about[word]) != 0) return false;
  }
  return true;
}

bool Instance::keeps_withheld(const pb::NetHeader& header) const {
  // Version 1 of the rules dropped what regions withheld.
  return rules_ >= RulesVersion::k2 &&
         (header.flags() & plasma::NetHeader::kUseRelevanceRegions) != 0;
}

void Instance::withhold(Member& sender, const pb::NetHeader& header, Withheld message,
                        FanOut& out) {
  erase_from(*sender.mutable_withheld(),
             [&](const Withheld& older) { return older.subject() == message.subject(); });
  members_.for_each([&](const Member& member) {
    // A member who is still loading will get an object's state with their initial state.
    if (withholds(sender, member) && (member.is_loaded() || !message.has_state())) {
      message.add_players(member.player());
    }
  });
  if (message.players().empty()) return;
  std::ranges::sort(*message.mutable_players());
  // The account's id is dropped, because an export omits it and must replay to the same snapshots.
  *message.mutable_header() = header;
  message.mutable_header()->clear_account();
  message.mutable_header()->set_flags(header.flags() & ~plasma::NetHeader::kHasAccount);
  if (sender.withheld_size() < kMaxWithheld &&
      message.subject().size() + message.relay().ByteSizeLong() <= kMaxWithheldBytes) {
    *sender.add_withheld() = std::move(message);
    return;
  }
  send_withheld(
      sender, message, [&](const Member& member) { return is_for(message, member); }, out);
}

void Instance::set_regions(Member& member, const pb::AgeInput::Regions& regions, FanOut& out) {
  *member.mutable_regions() = regions;
  members_.for_each([&](Member& sender) {
    const auto waits = [&](const Withheld& message) { return is_for(message, member); };
    if (&sender == &member ||
        (!withholds(sender, member) && std::ranges::any_of(sender.withheld(), waits))) {
      release_withheld(sender, out);
    }
  });
}

void Instance::release_withheld(Member& sender, FanOut& out) {
  if (sender.withheld().empty()) return;
  std::set<std::uint32_t> near;
  members_.for_each([&](const Member& member) {
    if (!withholds(sender, member)) near.insert(member.player());
  });
  for (const Withheld& message : sender.withheld()) {
    const auto is_meant = [&](const Member& member) {
      return near.contains(member.player()) && is_for(message, member);
    };
    send_withheld(sender, message, is_meant, out);
  }
  stop_withholding(sender, near);
}

void Instance::send_withheld(const Member& sender, const Withheld& message,
                             const MemberFilter& wanted, FanOut& out) const {
  if (out.effects().discarded || members_.oldest(wanted) == nullptr) return;
  if (message.has_relay()) {
    return out.send(wanted,
                    out.from_member(sender, message.header(), game_message_from(message.relay())));
  }
  const plasma::Uoid object = object_from(message.state().object());
  const ObjectState* state = states_.find(object, message.state().descriptor_name());
  // The state may have ended since it was withheld, or lost its descriptor.
  if (state == nullptr || !sdl::decode(state->blob(), *catalog_).ok()) return;
  out.send(wanted, out.from_member(sender, message.header(), state_message(object, *state)));
}

void Instance::forget_withheld(const Member& leaver) {
  members_.for_each([&](Member& sender) { stop_withholding(sender, {leaver.player()}); });
}

}  // namespace lattice::age
