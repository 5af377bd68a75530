#include "age/host/worker.h"
#include "cli/process.h"

namespace lattice::cli {

void run_worker(const Globals& globals, const ServiceOptions& options) {
  const std::string name = options.name.empty() ? "worker-0" : options.name;
  if (name == "vault") throw Failure("a worker cannot be named vault; choose another --name");
  Process process(globals, options, name);
  const auto store = process.open_store(age::kWorkerFormat);
  age::Worker worker({.name = name,
                      .run = options.run,
                      .settings = process.settings,
                      .content = process.content,
                      .store = *store,
                      .network = *process.network,
                      .clock = system_time_us});
  process.run(worker);
}

}  // namespace lattice::cli
