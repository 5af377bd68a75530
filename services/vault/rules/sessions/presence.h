#pragma once

#include "vault/rules/step.h"

// The life of a session: its player, its online flag, its game connection, dropping and resuming.
namespace lattice::vault {

// Makes the PlayerInfo node of the session's player say whether it is online, and where.
void update_presence(Step& step, const Session& session);
void send_identity(Step& step, const Session& session);

// Leaves the session logged in, with no player, age or game connection.
void release_player(Step& step, SessionId id);
void end_session(Step& step, SessionId id);
// Ends the session, and tells its client why: at once, or when the client tries to resume.
void kick(Step& step, SessionId id, pb::NetError reason);

void resume(Step& step, const pb::VaultInput& input);
void join(Step& step, const pb::VaultInput::Join& request);
void connection_closed(Step& step);
void gateway_gone(Step& step, const std::string& gateway);
void expire_sessions(Step& step);

}  // namespace lattice::vault
