#pragma once

#include <memory>
#include <set>
#include <string>
#include <tuple>

#include "base/assert.h"
#include "base/rules_version.h"
#include "uru/sdl/catalog.h"
#include "vault/rules/constants.h"
#include "vault/rules/effects.h"
#include "vault/rules/sessions/backlog.h"
#include "vault/rules/sessions/sessions.h"
#include "vault/rules/tables.h"

namespace lattice::vault {

namespace auth = pb::auth;

// The vault's state in memory. All of it is derived from the tables, so a restart rebuilds it.
struct Memory {
  // Throws Failure if the tables were written under a newer rules version than this build's.
  explicit Memory(const journal::Rows& rows);

  pb::ShardRow shard;
  RulesVersion rules;
  std::shared_ptr<const sdl::Catalog> catalog;
  Watchers watchers;
  Sessions sessions;
  Backlog backlog;
  // The due time, session and node of each notice that is held back. An entry whose time differs
  // from its ReplicaRow's is out of date, and is skipped.
  std::set<std::tuple<std::uint64_t, SessionId, NodeId>> notices_due;
};

// One event being applied: everything that a rule may read or change.
class Step {
 public:
  Step(const pb::VaultEvent& applied, journal::Transaction& changes, Memory& kept, Effects& out);

  const pb::VaultSettings& settings() const { return memory.shard.settings(); }
  RulesVersion rules() const { return memory.rules; }
  std::uint32_t seconds() const;
  Uuid new_uuid();
  // The next number of a sequence, or `first` if it has given none.
  std::uint64_t next(const std::string& sequence, std::uint64_t first = 1);
  void put_shard(const pb::ShardRow& shard);

  // The session whose auth connection the event came from, if any.
  const Session* caller() const;
  // The caller's session. Only rules whose request needs a login may ask for it.
  const Session& session() const;
  PlayerId player() const { return PlayerId(session().player()); }
  pb::AccountRow account() const;
  bool is_admin() const;

  void put(const Session& changed) { sessions.put(rows, changed); }

  pb::VaultOutput& send(const Connection& to);
  pb::VaultMessage& send_to(const pb::InstanceRow& instance);
  template <class... Args>
  void note(fmt::format_string<Args...> line, Args&&... args) {
    effects.notes.push_back(fmt::format(line, std::forward<Args>(args)...));
  }
  template <class... Args>
  void audit(fmt::format_string<Args...> line, Args&&... args) {
    effects.audit.push_back(fmt::format(line, std::forward<Args>(args)...));
  }
  // A suspended session gets the notification from the backlog when it is resumed.
  void notify(const std::set<SessionId>& audience, const pb::auth::Reply& notification);
  void notify_holders(NodeId node, const pb::auth::Reply& notification);

  const pb::VaultEvent& event;
  journal::Transaction& rows;
  Memory& memory;
  Sessions& sessions;
  Effects& effects;
  // The client connection that the event came from, if it came from a gateway.
  Connection connection;
  // If set, the caller is notified of changes also to nodes outside the trees that it watches.
  bool caller_listens = false;

 private:
  std::uint32_t uuids_made_ = 0;
};

inline constexpr const char* kBacklogSequence = "missed";
inline constexpr std::uint64_t kMicrosPerSecond = 1'000'000;

}  // namespace lattice::vault
