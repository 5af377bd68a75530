#include "vault/rules/sessions/backlog.h"

#include "vault/rules/tables.h"

namespace lattice::vault {

Backlog::Backlog(const journal::Rows& rows, const Sessions& sessions) {
  table::kBacklog.scan(rows, [&](std::string_view key, const pb::MissedRow& row) {
    const auto number = journal::last_key_part<std::uint64_t>(key);
    for (const SessionId id : row.sessions()) {
      // Rows still name sessions that have since ended or been resumed, so those are skipped.
      const auto found = sessions.all().find(id);
      if (found == sessions.all().end() || found->second.has_auth()) continue;
      if (number > found->second.missed_after()) index(number, id);
    }
    return true;
  });
}

void Backlog::keep(journal::Transaction& rows, std::uint64_t number, const pb::MissedRow& row) {
  table::kBacklog.put(rows, number, row);
  for (const SessionId id : row.sessions()) index(number, id);
}

void Backlog::forget(journal::Transaction& rows, SessionId session) {
  const auto forgotten = numbers_.extract(session);
  if (!forgotten) return;
  for (const std::uint64_t number : forgotten.mapped()) {
    if (--waiting_.at(number) > 0) continue;
    waiting_.erase(number);
    table::kBacklog.erase(rows, number);
  }
}

bool Backlog::too_many_for(SessionId session) const {
  const auto found = numbers_.find(session);
  return found != numbers_.end() && found->second.size() > kMax;
}

std::vector<pb::auth::Reply> Backlog::of(const journal::Rows& rows, SessionId session) const {
  std::vector<pb::auth::Reply> notifications;
  if (const auto found = numbers_.find(session); found != numbers_.end()) {
    for (const std::uint64_t number : found->second) {
      notifications.push_back(table::kBacklog.get(rows, number).notification());
    }
  }
  return notifications;
}

void Backlog::index(std::uint64_t number, SessionId session) {
  numbers_[session].push_back(number);
  ++waiting_[number];
}

}  // namespace lattice::vault
