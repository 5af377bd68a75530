#include "vault/rules/sessions/sessions.h"

#include "base/assert.h"
#include "vault/rules/tables.h"

namespace lattice::vault {
namespace {

std::string connection_label(const Connection& connection) {
  return "c" + journal::key_part(connection.number()) + connection.gateway();
}
std::string token_label(const std::string& digest) { return "t" + digest; }
std::string player_label(PlayerId player) { return "p" + journal::key_part(player.value()); }
std::string account_label(const std::string& account) { return "a" + account; }

void erase_connection_row(journal::Transaction& rows, const Session& session) {
  if (!session.has_auth()) return;
  table::kSessionByConnection.erase(rows, session.auth().gateway(), session.auth().number());
}

}  // namespace

Sessions::Sessions(const journal::Rows& rows, Watchers& watchers) : watchers_(watchers) {
  for (const Session& session : table::kSessions.all(rows)) {
    sessions_.emplace(session.id(), session);
    index(session);
    move_watch(rows, Session(), session);
  }
}

void Sessions::put(journal::Transaction& rows, const Session& session) {
  LATTICE_ASSERT(session.id() != 0);
  const auto [entry, is_new] = sessions_.try_emplace(session.id());
  Session& kept = entry->second;
  if (!is_new) unindex(kept);
  if (!same_connection(kept.auth(), session.auth())) {
    erase_connection_row(rows, kept);
    const Connection& auth = session.auth();
    if (session.has_auth()) {
      table::kSessionByConnection.put(rows, auth.gateway(), auth.number(), session.id());
    }
  }
  move_watch(rows, kept, session);
  kept = session;
  index(kept);
  table::kSessions.put(rows, session.id(), session);
}

void Sessions::erase(journal::Transaction& rows, SessionId id) {
  const Session& session = at(id);
  unindex(session);
  move_watch(rows, session, Session());
  erase_connection_row(rows, session);
  for (const NodeId node : table::kReplicas.ids(rows, SIZE_MAX, id)) {
    table::kReplicas.erase(rows, id, node);
  }
  table::kSessions.erase(rows, id);
  sessions_.erase(id);
}

const Session* Sessions::using_connection(const Connection& connection) const {
  return first_labelled(connection_label(connection));
}

const Session* Sessions::with_token(const std::string& digest) const {
  return digest.empty() ? nullptr : first_labelled(token_label(digest));
}

const Session* Sessions::playing(PlayerId player) const {
  return first_labelled(player_label(player));
}

std::vector<SessionId> Sessions::of_account(const std::string& account) const {
  return labelled(account_label(account));
}

std::vector<SessionId> Sessions::expired(std::uint64_t time_us) const {
  std::vector<SessionId> ids;
  for (const auto& [expires_us, id] : expiries_) {
    if (expires_us > time_us) break;
    ids.push_back(id);
  }
  return ids;
}

std::vector<std::string> Sessions::labels_of(const Session& session) {
  std::vector labels = {account_label(session.account()),
                        token_label(session.caller().token_digest())};
  if (session.has_auth()) labels.push_back(connection_label(session.auth()));
  if (session.has_game()) labels.push_back(connection_label(session.game()));
  if (session.player() != 0) labels.push_back(player_label(PlayerId(session.player())));
  return labels;
}

std::vector<SessionId> Sessions::labelled(const std::string& label) const {
  std::vector<SessionId> ids;
  for (auto at = labels_.lower_bound({label, 0}); at != labels_.end() && at->first == label; ++at) {
    ids.push_back(at->second);
  }
  return ids;
}

const Session* Sessions::first_labelled(const std::string& label) const {
  const auto ids = labelled(label);
  return ids.empty() ? nullptr : &at(ids.front());
}

void Sessions::index(const Session& session) {
  for (const std::string& label : labels_of(session)) labels_.emplace(label, session.id());
  if (!session.has_auth()) expiries_.emplace(session.expires_us(), session.id());
  if (session.has_game()) ++populations_[session.game_instance()];
}

void Sessions::unindex(const Session& session) {
  for (const std::string& label : labels_of(session)) labels_.erase({label, session.id()});
  expiries_.erase({session.expires_us(), session.id()});
  if (session.has_game() && --populations_.at(session.game_instance()) == 0) {
    populations_.erase(session.game_instance());
  }
}

void Sessions::move_watch(const journal::Rows& rows, const Session& from, const Session& to) {
  for (const auto root : {&Session::player, &Session::age_node}) {
    const NodeId old_root((from.*root)());
    const NodeId new_root((to.*root)());
    if (old_root == new_root) continue;
    if (old_root) watchers_.unwatch(old_root, from.id());
    if (new_root) watchers_.watch(rows, new_root, to.id());
  }
}

}  // namespace lattice::vault
