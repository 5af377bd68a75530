#include <fmt/core.h>

#include <algorithm>
#include <thread>

#include "base/text.h"
#include "cli/admin_client.h"
#include "cli/terminal.h"
#include "runtime/json/proto_json.h"

namespace lattice::cli {
namespace {

using namespace std::chrono_literals;
using ListWorkers = pb::AdminRequest::ListWorkers;
using Worker = pb::AdminReply::Worker;

pb::AdminRequest::SetWorkerState state_request(const std::string& name, pb::WorkerState state) {
  pb::AdminRequest::SetWorkerState request;
  request.set_name(checked_text(name));
  request.set_state(state);
  return request;
}

// Says what holds a drain up, or nothing.
std::string obstacle(const pb::AdminReply& reply, const Worker& drained) {
  for (const Worker& worker : reply.workers()) {
    if (!worker.up() && (&worker == &drained || worker.moves() > 0)) {
      return fmt::format("; waiting for {}, which is down", worker.name());
    }
  }
  const auto can_take = [](const Worker& other) {
    return other.up() && other.state() == pb::ACTIVE;
  };
  return std::ranges::any_of(reply.workers(), can_take) ? "" : "; waiting for another worker";
}

void list_workers(const Globals& globals, bool json) {
  const pb::AdminReply reply = AdminClient(globals).call(ListWorkers());
  if (json) return fmt::print("{}\n", proto_json::field_json(reply, "workers"));
  std::vector<std::vector<std::string>> rows = {{"WORKER", "UP", "STATE", "INSTANCES", "PLAYERS"}};
  for (const Worker& row : reply.workers()) {
    rows.push_back({row.name(), row.up() ? "yes" : "no", ascii_lower(WorkerState_Name(row.state())),
                    std::to_string(row.instances()), std::to_string(row.players())});
  }
  print_table(rows);
}

void drain_worker(const Globals& globals, const std::string& name) {
  AdminClient shard(globals);
  if (!shard.shard_is_running()) throw Failure("the shard is not running; start it first");
  std::string shown;
  for (pb::AdminReply reply = shard.call(state_request(name, pb::DRAINING));;
       reply = shard.call(ListWorkers())) {
    const Worker& worker = *std::ranges::find(reply.workers(), name, &Worker::name);
    if (worker.state() != pb::DRAINING) throw Failure(name + " was resumed or retired meanwhile");
    if (worker.instances() == 0 && worker.moves() == 0) break;
    const std::string line = fmt::format("{} has {} instances left{}\n", name, worker.instances(),
                                         obstacle(reply, worker));
    if (std::exchange(shown, line) != line) fmt::print(stderr, "{}", line);
    std::this_thread::sleep_for(200ms);
  }
  fmt::print("{0} holds nothing, and gets no new instances until: lattice worker resume {0}\n",
             name);
}

void resume_worker(const Globals& globals, const std::string& name) {
  AdminClient(globals).call(state_request(name, pb::ACTIVE));
  fmt::print("{} takes new instances again\n", name);
}

void retire_worker(const Globals& globals, const std::string& name, bool confirmed) {
  const std::string loss = "its instances keep their age state, but lose object states and history";
  if (!confirmed && !confirm(fmt::format("If {} is retired, {}. Go on?", name, loss))) {
    throw Failure::invalid("{} was not retired, since {}; add --yes to accept that", name, loss);
  }
  AdminClient(globals).call(state_request(name, pb::RETIRED));
  fmt::print("{} is retired\n", name);
}

}  // namespace

void add_worker_commands(Command root, const Globals& globals) {
  auto& name = root.keep<std::string>();
  auto& json = root.keep<bool>();
  auto& yes = root.keep<bool>();
  Command worker = root.at("worker");
  worker.add("list", "List the workers", [&] { list_workers(globals, json); }).json(json);
  Command drain = worker.add("drain", "Move all of a worker's instances to the others",
                             [&] { drain_worker(globals, name); });
  Command resume = worker.add("resume", "Let a drained worker take instances again",
                              [&] { resume_worker(globals, name); });
  Command retire = worker.add("retire", "Give up a worker that is lost for good",
                              [&] { retire_worker(globals, name, yes); });
  for (Command command : {drain, resume, retire})
    command.option("name", name, "The worker").required();
  retire.flag("--yes", yes, "Accept the loss of its object states and history");
}

}  // namespace lattice::cli
