#include "age/start.h"

#include "age/host/worker.h"
#include "runtime/process/process.h"

namespace lattice::age {
namespace {

// The vault passes this address to every gateway, so a mistake in it must stop here.
void check_advertised(const settings::Settings::Bus& bus) {
  const std::string& address = bus.advertise.empty() ? bus.listen : bus.advertise;
  if (address.empty() || bus::is_tcp_destination(address)) return;
  throw Failure::invalid(
      "gateways could not connect to \"{}\"; set bus.advertise to this worker's tcp://HOST:PORT",
      address);
}

}  // namespace

void run_worker(const runtime::ShardOptions& shard_options,
                const runtime::ServiceOptions& options) {
  const std::string name = options.name.empty() ? "worker-0" : options.name;
  if (name == "vault")
    throw Failure::invalid("a worker cannot be named vault; choose another --name");
  runtime::Process process(shard_options, options, name);
  check_advertised(process.settings.bus);
  const auto store = process.open_store(kWorkerFormat);
  Worker worker({.name = name,
                 .run = options.run,
                 .settings = process.settings,
                 .content = process.content,
                 .store = *store,
                 .network = *process.network,
                 .clock = system_time_us,
                 .load_content = process.content_loader()});
  process.run(worker);
}

}  // namespace lattice::age
