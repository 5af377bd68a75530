#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "vault/rules/sessions/sessions.h"

namespace lattice::vault {

// The notifications that suspended sessions get when they are resumed. Each is one row, however
// many sessions wait for it, since a whole neighborhood can drop at once.
class Backlog {
 public:
  // A session that misses more than this cannot be resumed.
  static constexpr std::size_t kMax = 1024;

  Backlog(const journal::Rows& rows, const Sessions& sessions);

  void keep(journal::Transaction& rows, std::uint64_t number, const pb::MissedRow& row);
  void forget(journal::Transaction& rows, SessionId session);

  bool too_many_for(SessionId session) const;
  // The session's notifications, oldest first.
  std::vector<pb::auth::Reply> of(const journal::Rows& rows, SessionId session) const;

 private:
  void index(std::uint64_t number, SessionId session);

  std::map<SessionId, std::vector<std::uint64_t>> numbers_;
  // For each row, how many sessions still wait for it.
  std::map<std::uint64_t, std::size_t> waiting_;
};

}  // namespace lattice::vault
