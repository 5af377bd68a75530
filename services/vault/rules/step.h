#pragma once

#include <memory>
#include <set>
#include <string>
#include <tuple>

#include "base/rules_version.h"
#include "uru/sdl/catalog.h"
#include "vault/rules/effects.h"
#include "vault/rules/kinds.h"
#include "vault/rules/sessions/missed.h"
#include "vault/rules/sessions/sessions.h"
#include "vault/rules/tables.h"

namespace lattice::vault {

// The vault's state in memory. All of it is derived from the tables, so a restart rebuilds it.
struct Memory {
  // Throws Failure if the tables were written under a newer rules version than this build's.
  explicit Memory(const journal::Rows& rows);

  pb::ShardRow shard;
  RulesVersion rules;
  std::shared_ptr<const sdl::Catalog> catalog;
  Watchers watchers;
  Sessions sessions;
  Missed missed;
  // The due time, session and node of each notice that is held back. An entry whose time differs
  // from its ReplicaRow's is out of date, and is skipped.
  std::set<std::tuple<std::uint64_t, SessionId, std::uint32_t>> notices_due;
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
  // For rules that only run for a caller who is logged in.
  const Session& session() const { return *caller(); }
  std::uint32_t player() const { return session().player(); }
  pb::AccountRow account() const;
  bool is_admin() const;

  void put(const Session& changed) { sessions.put(rows, changed); }

  pb::VaultOutput& send(const Connection& to);
  pb::VaultMessage& tell(const pb::InstanceRow& instance);
  void note(std::string line) { effects.notes.push_back(std::move(line)); }
  void audit(std::string line) { effects.audit.push_back(std::move(line)); }
  // A suspended session gets the notification from the backlog when it is resumed.
  void notify(const std::set<SessionId>& audience, const pb::auth::Reply& notification);
  void notify_holders(std::uint32_t node, const pb::auth::Reply& notification);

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

inline constexpr const char* kMissedSequence = "missed";
inline constexpr std::uint64_t kMicrosPerSecond = 1'000'000;

}  // namespace lattice::vault
