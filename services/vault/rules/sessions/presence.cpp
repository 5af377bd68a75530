#include "vault/rules/sessions/presence.h"

#include <algorithm>

#include "base/text.h"
#include "vault/rules/nodes/graph.h"

namespace lattice::vault {
namespace {

void close(Step& step, const Connection& connection, const std::string& reason) {
  step.send(connection).mutable_close()->set_reason(reason);
}

void send_kick(Step& step, const Connection& connection, pb::NetError reason) {
  step.send(connection).mutable_reply()->mutable_kicked_off()->set_reason(reason);
  close(step, connection, "kicked off with " + pb::NetError_Name(reason));
}

std::uint64_t resume_deadline_us(const Step& step) {
  return step.event.time_us() + step.settings().resume_seconds() * kMicrosPerSecond;
}

// Stores the reason for a later resume, since the auth connection may already be down unnoticed.
void remember_kick(Step& step, const Session& session, pb::NetError reason) {
  pb::KickedRow row;
  row.set_reason(reason);
  row.set_player(session.player());
  row.set_account(session.account());
  row.set_expires_us(resume_deadline_us(step));
  table::kKicked.put(step.rows, session.caller().token_digest(), row);
}

bool was_kicked(const Step& step, const pb::VaultInput::Join& request) {
  return std::ranges::any_of(table::kKicked.all(step.rows), [&](const pb::KickedRow& row) {
    return row.player() == request.player() && row.account() == request.account();
  });
}

void forget_old_kicks(Step& step) {
  std::vector<std::string> keys;
  table::kKicked.scan(step.rows, [&](std::string_view key, const pb::KickedRow& row) {
    if (row.expires_us() <= step.event.time_us()) keys.emplace_back(key);
    return true;
  });
  for (const std::string& key : keys) step.rows.erase(key);
}

void forget_game(Session& session) {
  session.clear_game();
  session.clear_game_instance();
}

// Keeps the session without its auth connection, so that the client can resume it.
void suspend(const Step& step, Session& session) {
  session.clear_auth();
  session.set_missed_after(table::kSequences.get(step.rows, kBacklogSequence));
  session.set_expires_us(resume_deadline_us(step));
}

pb::NetError check_join(const Step& step, const pb::VaultInput::Join& request,
                        const Session* session) {
  if (session == nullptr || !session->has_auth() || session->account() != request.account()) {
    return pb::NET_AUTHENTICATION_FAILED;
  }
  const auto instance = table::kInstanceByMcp.find(step.rows, request.mcp());
  if (instance != session->instance()) return pb::NET_AGE_NOT_FOUND;
  const bool in_use = step.sessions.using_connection(step.connection) != nullptr;
  return in_use ? pb::NET_INVALID_PARAMETER : pb::NET_SUCCESS;
}

}  // namespace

void update_presence(Step& step, const Session& session) {
  if (session.player() == 0) return;
  const NodeId id(table::kPlayers.get(step.rows, PlayerId(session.player())).info_node());
  const bool online = session.has_auth();
  const pb::InstanceRow instance =
      online ? table::kInstances.get(step.rows, session.instance()) : pb::InstanceRow();
  const pb::Node age_info = age_info_of(step.rows, instance);

  pb::Node info = table::kNodes.get(step.rows, id);
  const std::string before = info.SerializeAsString();
  info.set_int32_1(online ? 1 : 0);
  info.set_string64_1(age_info.has_string64_3() ? age_info.string64_3() : instance.age());
  info.set_uuid_1(Uuid::from_bytes(instance.id()).bytes());
  if (info.has_int32_2() || session.ccr_level() != 0) {
    info.set_int32_2(online ? static_cast<std::int32_t>(session.ccr_level()) : 0);
  }
  if (info.SerializeAsString() != before) update_node(step, std::move(info));

  const NodeId all_players(step.memory.shard.all_players_node());
  online ? insert_ref(step, all_players, id) : erase_ref(step, all_players, id);
}

void send_identity(Step& step, const Session& session) {
  if (!session.has_auth()) return;
  pb::VaultOutput::Identity& identity = *step.send(session.auth()).mutable_identity();
  identity.set_account_name(table::kAccounts.get(step.rows, session.account()).name());
  identity.set_player(session.player());
  identity.set_player_name(player_name(step.rows, PlayerId(session.player())));
}

void release_player(Step& step, SessionId id) {
  Session session = step.sessions.at(id);
  if (session.player() == 0) return;
  Session departed;
  departed.set_player(session.player());

  if (session.has_game()) close(step, session.game(), "its player has left the game");
  forget_game(session);
  session.clear_player();
  session.clear_ccr_level();
  session.clear_instance();
  session.clear_age_node();
  step.put(session);
  update_presence(step, departed);
}

void end_session(Step& step, SessionId id) {
  release_player(step, id);
  step.memory.backlog.forget(step.rows, id);
  step.sessions.erase(step.rows, id);
}

void kick(Step& step, SessionId id, pb::NetError reason) {
  const Session& session = step.sessions.at(id);
  if (session.has_auth()) send_kick(step, session.auth(), reason);
  if (step.rules() >= RulesVersion::k2) remember_kick(step, session, reason);
  end_session(step, id);
}

void resume(Step& step, const pb::VaultInput& input) {
  if (step.sessions.using_connection(step.connection) != nullptr) return;
  const Session* found = step.sessions.with_token(input.resume().token_digest());
  if (found != nullptr && !found->has_auth() &&
      (found->expires_us() <= step.event.time_us() ||
       step.memory.backlog.too_many_for(found->id()))) {
    end_session(step, found->id());
    found = nullptr;
  }
  // A client whose session is gone must be kicked. It never logs in again by itself, and would play
  // on with every request refused.
  if (found == nullptr) {
    const auto kicked = table::kKicked.find(step.rows, input.resume().token_digest());
    return send_kick(step, step.connection, kicked ? kicked->reason() : pb::NET_DISCONNECTED);
  }

  Session session = *found;
  if (session.has_auth()) close(step, session.auth(), "resumed on another connection");
  *session.mutable_auth() = step.connection;
  *session.mutable_caller() = input.caller();
  send_identity(step, session);
  for (auth::Reply& missed : step.memory.backlog.of(step.rows, session.id())) {
    *step.send(step.connection).mutable_reply() = std::move(missed);
  }
  step.memory.backlog.forget(step.rows, session.id());
  session.clear_missed_after();
  session.clear_expires_us();
  step.put(session);
  update_presence(step, session);
}

void join(Step& step, const pb::VaultInput::Join& request) {
  const Session* found = step.sessions.playing(PlayerId(request.player()));
  pb::VaultOutput::Ticket ticket;
  const pb::NetError result = check_join(step, request, found);
  ticket.set_result(result);
  if (result == pb::NET_SUCCESS) {
    Session session = *found;
    if (session.has_game()) close(step, session.game(), "its player has joined elsewhere");
    *session.mutable_game() = step.connection;
    session.set_game_instance(session.instance());
    step.put(session);

    const pb::InstanceRow instance = table::kInstances.get(step.rows, session.instance());
    ticket.set_instance(instance.id());
    ticket.set_worker(instance.worker());
    pb::Admission& admission = *ticket.mutable_admission();
    admission.set_player(session.player());
    admission.set_player_name(player_name(step.rows, PlayerId(session.player())));
    admission.set_admin(table::kAccounts.get(step.rows, session.account()).roles() & role::kAdmin);
    admission.set_ccr_level(admission.admin() ? session.ccr_level() : 0);
    *admission.mutable_shard_values() =
        table::kShardValues.get(step.rows, fold_case(instance.age()));
  } else {
    step.note("a join as player {} is refused with {}", request.player(),
              pb::NetError_Name(result));
  }
  *step.send(step.connection).mutable_ticket() = std::move(ticket);
  // Closing makes the gateway hold the refusal back, so that the kick's reason arrives first.
  if (result != pb::NET_SUCCESS && was_kicked(step, request)) {
    close(step, step.connection, "its player was kicked off");
  }
}

void connection_closed(Step& step) {
  const Session* found = step.sessions.using_connection(step.connection);
  if (found == nullptr) return;
  Session session = *found;
  const bool is_auth = step.caller() != nullptr;
  // A game connection's reason for closing goes to the auth connection, which the client then ends.
  if (const pb::NetError reason = step.event.from_gateway().input().closed().reason()) {
    auth::Reply notice;
    notice.mutable_kicked_off()->set_reason(reason);
    step.notify({session.id()}, notice);
  }
  is_auth ? suspend(step, session) : forget_game(session);
  step.put(session);
  if (is_auth) update_presence(step, session);
}

void gateway_gone(Step& step, const std::string& gateway) {
  // Suspend all before any goes offline, so that each one's backlog gets the others' changes.
  std::vector<SessionId> suspended;
  for (const auto& [id, kept] : step.sessions.all()) {
    const bool auth_lost = kept.has_auth() && kept.auth().gateway() == gateway;
    const bool game_lost = kept.has_game() && kept.game().gateway() == gateway;
    if (!auth_lost && !game_lost) continue;
    Session session = kept;
    if (game_lost) forget_game(session);
    if (auth_lost) {
      suspend(step, session);
      suspended.push_back(id);
    }
    step.put(session);
  }
  for (const SessionId id : suspended) update_presence(step, step.sessions.at(id));
}

void expire_sessions(Step& step) {
  for (const SessionId id : step.sessions.expired(step.event.time_us())) end_session(step, id);
  forget_old_kicks(step);
}

}  // namespace lattice::vault
