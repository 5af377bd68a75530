#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "base/ids.h"
#include "proto/age.pb.h"
#include "uru/plasma/net_bodies.h"

namespace lattice::age {

using Member = pb::AgeSnapshot::Member;
using Withheld = pb::AgeSnapshot::Withheld;
using MemberFilter = std::function<bool(const Member&)>;

// The players in an instance.
class Members {
 public:
  static constexpr std::size_t kMax = 1024;

  // Members are grouped by gateway, as fan-out needs them. No group is empty.
  using ByGateway = std::map<std::string, std::map<ConnectionId, Member>>;

  Member& add(Member member);
  Member remove(const Member& member);

  Member* find(const std::string& gateway, ConnectionId connection);
  const Member* find_player(std::uint32_t player) const;
  // The matching member who has been here longest, or null.
  const Member* oldest(const MemberFilter& wanted) const;
  std::vector<const Member*> by_arrival() const;
  void for_each(const std::function<void(Member&)>& visit);
  std::set<std::uint32_t> players() const;
  const ByGateway& by_gateway() const { return by_gateway_; }
  std::size_t size() const;
  std::uint64_t next_arrival() const;

 private:
  ByGateway by_gateway_;
};

// A member in the form that clients get.
plasma::net::Member describe(const Member& member);

}  // namespace lattice::age
