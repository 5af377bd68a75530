#pragma once

#include <csignal>
#include <string>
#include <vector>

#include "runtime/settings/settings.h"

// What the command line and `lattice up` tell a process, apart from its settings.
namespace lattice::runtime {

// Which shard a service or a command works on.
struct ShardOptions {
  std::string data = "shard";
  // Paths that replace lattice.toml and keys.toml in the data folder, unless empty.
  std::string config;
  std::string keys;
  std::vector<settings::Override> overrides;
};

// Which service of the shard this process is.
struct ServiceOptions {
  std::string name;
  // Set by `lattice up`: one id for all the services that it starts.
  std::string run;
  // Set by `lattice up`. The service writes a byte to it once it is ready.
  int ready_descriptor = -1;
};

// Tells a service to stop without waiting for players.
inline constexpr int kStopNowSignal = SIGUSR1;

}  // namespace lattice::runtime
