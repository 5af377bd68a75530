#pragma once

#include <memory>

#include "base/uuid.h"
#include "gateway/connections/connection.h"
#include "gateway/context.h"

namespace lattice::gateway {

std::unique_ptr<Conversation> begin_handshake(Connection& connection, Context& context);
std::unique_ptr<Conversation> begin_gatekeeper(Connection& connection, Context& context);
std::unique_ptr<Conversation> begin_files(Connection& connection, Context& context);
// `token` is that of the connection which this one resumes, or nil.
std::unique_ptr<Conversation> begin_auth(Connection& connection, Context& context,
                                         const Uuid& token);
std::unique_ptr<Conversation> begin_game(Connection& connection, Context& context);

}  // namespace lattice::gateway
