#pragma once

#include <cstdint>

#include "base/clock.h"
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

}  // namespace lattice::gateway
