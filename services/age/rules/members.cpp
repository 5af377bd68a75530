#include "age/rules/members.h"

#include <algorithm>

#include "age/rules/objects.h"
#include "base/assert.h"

namespace lattice::age {

Member& Members::add(Member member) {
  Member& slot = by_gateway_[member.gateway()][ConnectionId(member.connection())];
  return slot = std::move(member);
}

Member Members::remove(const Member& member) {
  const auto group = by_gateway_.find(member.gateway());
  LATTICE_ASSERT(group != by_gateway_.end());
  auto removed = group->second.extract(ConnectionId(member.connection()));
  LATTICE_ASSERT(!removed.empty());
  if (group->second.empty()) by_gateway_.erase(group);
  return std::move(removed.mapped());
}

Member* Members::find(const std::string& gateway, ConnectionId connection) {
  const auto group = by_gateway_.find(gateway);
  if (group == by_gateway_.end()) return nullptr;
  const auto found = group->second.find(connection);
  return found == group->second.end() ? nullptr : &found->second;
}

const Member* Members::find_player(std::uint32_t player) const {
  return oldest([&](const Member& member) { return member.player() == player; });
}

const Member* Members::oldest(const MemberFilter& wanted) const {
  const Member* best = nullptr;
  for (const auto& [gateway, group] : by_gateway_) {
    for (const auto& [connection, member] : group) {
      if (wanted(member) && (best == nullptr || member.arrival() < best->arrival())) best = &member;
    }
  }
  return best;
}

std::vector<const Member*> Members::by_arrival() const {
  std::vector<const Member*> all;
  for (const auto& [gateway, group] : by_gateway_) {
    for (const auto& [connection, member] : group) all.push_back(&member);
  }
  std::ranges::sort(all, {}, &Member::arrival);
  return all;
}

void Members::for_each(const std::function<void(Member&)>& visit) {
  for (auto& [gateway, group] : by_gateway_) {
    for (auto& [connection, member] : group) visit(member);
  }
}

std::set<std::uint32_t> Members::players() const {
  std::set<std::uint32_t> all;
  for (const Member* member : by_arrival()) all.insert(member->player());
  return all;
}

std::size_t Members::size() const {
  std::size_t count = 0;
  for (const auto& [gateway, group] : by_gateway_) count += group.size();
  return count;
}

std::uint64_t Members::next_arrival() const {
  return by_gateway_.empty() ? 1 : by_arrival().back()->arrival() + 1;
}

plasma::net::Member describe(const Member& member) {
  using plasma::net::ClientInfo;
  plasma::net::Member described;
  described.client.flags =
      ClientInfo::kHasPlayer | ClientInfo::kHasPlayerName | ClientInfo::kHasCcrLevel;
  described.client.player = member.player();
  described.client.player_name = member.name();
  described.client.ccr_level = static_cast<std::uint8_t>(std::min(member.ccr_level(), 255U));
  described.avatar = object_from(member.avatar());
  return described;
}

}  // namespace lattice::age
