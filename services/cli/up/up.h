#pragma once

#include <string>

#include "cli/commands.h"

// The commands that run until they are stopped.
namespace lattice::cli {

struct UpOptions {
  unsigned gateways = 1;
  unsigned workers = 1;
};
void up(const Globals& globals, const UpOptions& options);

struct ServiceOptions {
  std::string name;
  // Both come from `lattice up`. The service writes a byte to the descriptor once it is ready.
  std::string run;
  int ready_descriptor = -1;
};
void run_gateway(const Globals& globals, const ServiceOptions& options);
void run_worker(const Globals& globals, const ServiceOptions& options);
void run_vault(const Globals& globals, const ServiceOptions& options);

}  // namespace lattice::cli
