#pragma once

#include <cstdint>
#include <memory>

#include "base/clock.h"
#include "base/uuid.h"
#include "gateway/connections/connection.h"
#include "gateway/connections/socket.h"
#include "runtime/settings/secrets.h"
#include "runtime/settings/settings.h"

namespace lattice::gateway {

class ServedFiles;
class Uplinks;

// What the conversations of one gateway share.
struct Context {
  const settings::Settings& settings;
  const settings::Secrets& secrets;
  // gateway.public_host, with a.b.c.d as a<<24 | b<<16 | c<<8 | d.
  std::uint32_t public_address;
  const ServedFiles& files;
  Uplinks& uplinks;
  Offload offload;
  Clock clock = system_time_us;

  std::uint64_t malformed_messages = 0;
};

std::unique_ptr<Conversation> begin_handshake(Connection& connection, Context& context);
std::unique_ptr<Conversation> begin_gatekeeper(Connection& connection, Context& context);
std::unique_ptr<Conversation> begin_files(Connection& connection, Context& context);
// `token` is that of the connection which this one resumes, or nil.
std::unique_ptr<Conversation> begin_auth(Connection& connection, Context& context,
                                         const Uuid& token);
std::unique_ptr<Conversation> begin_game(Connection& connection, Context& context);

}  // namespace lattice::gateway
