#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "proto/vault.pb.h"
#include "store/journal/rows.h"
#include "vault/rules/sessions/watchers.h"

namespace lattice::vault {

using Session = pb::SessionRow;
using Connection = pb::SessionRow::Connection;

// The table of sessions, with indexes in memory. Each session watches its player's tree and that
// of its age. A pointer or reference to a session shows every change until the session is erased.
class Sessions {
 public:
  Sessions(const journal::Rows& rows, Watchers& watchers);

  void put(journal::Transaction& rows, const Session& session);
  void erase(journal::Transaction& rows, SessionId id);

  const Session& at(SessionId id) const { return sessions_.at(id); }
  const std::map<SessionId, Session>& all() const { return sessions_; }

  // These return null if no session matches. `connection` may be an auth or a game connection.
  const Session* using_connection(const Connection& connection) const;
  const Session* with_token(const std::string& digest) const;
  const Session* playing(PlayerId player) const;

  std::vector<SessionId> of_account(const std::string& account) const;
  std::vector<SessionId> expired(std::uint64_t time_us) const;

  // How many game connections each occupied instance has.
  const std::map<std::string, std::uint32_t>& populations() const { return populations_; }

 private:
  // Labels are the keys of one index for all lookups. The first letter tells the kind of key.
  static std::vector<std::string> labels_of(const Session& session);
  std::vector<SessionId> labelled(const std::string& label) const;
  const Session* first_labelled(const std::string& label) const;
  void index(const Session& session);
  void unindex(const Session& session);
  void move_watch(const journal::Rows& rows, const Session& from, const Session& to);

  Watchers& watchers_;
  std::map<SessionId, Session> sessions_;
  std::set<std::pair<std::string, SessionId>> labels_;
  std::set<std::pair<std::uint64_t, SessionId>> expiries_;
  std::map<std::string, std::uint32_t> populations_;
};

inline bool same_connection(const Connection& a, const Connection& b) {
  return a.gateway() == b.gateway() && a.number() == b.number();
}

}  // namespace lattice::vault
