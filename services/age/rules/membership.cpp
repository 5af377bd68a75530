// Joining and leaving, and what a member holds in between: ownership of the age, and locks.

#include <fmt/core.h>

#include <algorithm>

#include "age/rules/instance.h"
#include "age/rules/objects.h"
#include "proto/wire.pb.h"
#include "uru/plasma/server_messages.h"

namespace lattice::age {
namespace {

bool anyone(const Member&) { return true; }

// The client ignores the group, and takes the first flag for all objects.
plasma::net::GroupOwner ownership(bool owned) { return {{{.owned = owned}}}; }

}  // namespace

void Instance::join(const std::string& gateway, const pb::AgeInput& input, FanOut& out) {
  const pb::Admission& admission = input.join().admission();
  if (const Member* earlier = members_.find_player(admission.player())) {
    out.to_connection(earlier->gateway(), earlier->connection())
        .set_close("the player joined again");
    leave(*earlier, out);
  }
  if (members_.size() >= Members::kMax) {
    pb::AgeOutput& refusal = out.to_connection(gateway, input.connection());
    refusal.set_join_result(pb::NET_SERVER_BUSY);
    refusal.set_close(fmt::format("an instance holds at most {} players", Members::kMax));
    return;
  }
  if (take_shard_values(age_state_, admission.shard_values())) broadcast_age_state(out);

  Member newcomer;
  newcomer.set_gateway(gateway);
  newcomer.set_connection(input.connection());
  newcomer.set_player(admission.player());
  newcomer.set_name(admission.player_name());
  newcomer.set_admin(admission.admin());
  newcomer.set_ccr_level(admission.ccr_level());
  newcomer.set_arrival(members_.next_arrival());
  // Clients drop a clone from someone whom they have not been told of.
  out.send(anyone, out.from_server(plasma::net::MemberUpdate{describe(newcomer), true}));

  const Member& member = members_.add(std::move(newcomer));
  if (!owner_) owner_ = PlayerId(member.player());
  out.to_connection(gateway, input.connection()).set_join_result(pb::NET_SUCCESS);
  // A non-owner is told too, because a client keeps its ownership flag from the last age.
  out.send(member, ownership(owner_.value() == member.player()));
}

void Instance::leave(const Member& member, FanOut& out) {
  const Member leaver = members_.remove(member);
  const PlayerId player(leaver.player());
  forget_withheld(leaver);
  std::erase_if(locks_, [&](const auto& lock) { return lock.second == player; });
  run_games(out, [&](games::Step& step) { games_.remove(player.value(), step); });
  unload_avatars(leaver, out);
  out.send(anyone, out.from_server(plasma::net::MemberUpdate{describe(leaver), false}));

  if (owner_ != player) return;
  const Member* heir = members_.oldest(&Member::is_loaded);
  if (heir == nullptr) heir = members_.oldest(anyone);
  owner_ = PlayerId(heir != nullptr ? heir->player() : 0);
  if (heir != nullptr) out.send(*heir, ownership(true));
}

void Instance::lose_gateway(const std::string& gateway, FanOut& out) {
  const auto behind_it = [&](const Member& member) { return member.gateway() == gateway; };
  while (const Member* member = members_.oldest(behind_it)) leave(*member, out);
  std::erase_if(out.effects().outputs, [&](const auto& to) { return to.gateway == gateway; });
}

void Instance::list_members(Member& asker, FanOut& out) {
  plasma::net::MembersList list;
  for (const Member* member : members_.by_arrival()) {
    if (member != &asker) list.members.push_back(describe(*member));
  }
  asker.set_has_members(true);
  out.send(asker, std::move(list));
}

void Instance::lock(const Member& sender, const pb::AgeInput::Lock& request, FanOut& out) {
  const PlayerId player(sender.player());
  const plasma::Uoid object = object_from(request.object());
  const auto held = locks_.find(object);
  if (!request.take()) {
    // A release gets no answer: the client would take anything but a denial for a new trigger.
    if (held != locks_.end() && held->second == player) locks_.erase(held);
    return;
  }
  const auto is_senders = [&](const auto& lock) { return lock.second == player; };
  const bool granted =
      held != locks_.end()
          ? held->second == player
          : std::cmp_less(std::ranges::count_if(locks_, is_senders), kMaxLocksPerPlayer);
  if (granted) locks_.emplace(object, player);
  if (!granted && held == locks_.end()) {
    out.effects().note = fmt::format("a player holds at most {} locks", kMaxLocksPerPlayer);
  }
  const std::string reply = encode(plasma::Creatable(plasma::lock_reply(object, granted)));
  out.send(sender, plasma::net::GameMessage{plasma::pack_uncompressed(reply)});
}

}  // namespace lattice::age
