#include "vault/rules/ages/placement.h"

#include <algorithm>
#include <tuple>

#include "base/text.h"
#include "vault/rules/admin/admin.h"
#include "vault/rules/ages/age_state.h"
#include "vault/rules/ages/descriptor_edits.h"

namespace lattice::vault {
namespace {

constexpr std::size_t kMaxMoves = 8;

std::map<std::string, std::uint64_t> players_by_worker(const Step& step) {
  std::map<std::string, std::uint64_t> players;
  for (const auto& [id, population] : step.sessions.populations()) {
    players[table::kInstances.get(step.rows, id).worker()] += population;
  }
  return players;
}

std::vector<pb::WorkerRow> active_workers(const Step& step) {
  std::vector<pb::WorkerRow> active = table::kWorkers.all(step.rows);
  std::erase_if(active, [](const auto& worker) { return worker.state() != pb::ACTIVE; });
  return active;
}

// Prefers an active worker that is up, then the fewest players, then the fewest instances.
std::optional<pb::WorkerRow> least_loaded_worker(const Step& step) {
  const std::vector<pb::WorkerRow> workers = active_workers(step);
  // A lone worker is chosen at once, since counting players reads a row per occupied instance.
  if (workers.size() <= 1) return workers.empty() ? std::nullopt : std::optional(workers.front());
  std::map<std::string, std::uint64_t> players = players_by_worker(step);
  std::map<std::string, std::uint64_t> arriving;
  for (const pb::MoveRow& move : moves_under_way(step.rows)) {
    if (move.decided()) continue;
    ++arriving[move.to()];
    const auto occupied = step.sessions.populations().find(move.instance());
    if (occupied != step.sessions.populations().end()) players[move.to()] += occupied->second;
  }
  const auto load = [&](const pb::WorkerRow& worker) {
    const std::string& name = worker.address().name();
    return std::tuple(!worker.up(), players[name], worker.instances() + arriving[name], name);
  };
  return std::ranges::min(workers, {}, load);
}

// Makes the worker `name` the instance's owner. An empty name leaves it without one.
void assign(Step& step, pb::InstanceRow& instance, const std::string& name) {
  const auto count = [&](int change) {
    pb::WorkerRow worker = table::kWorkers.get(step.rows, instance.worker());
    worker.set_instances(worker.instances() + change);
    table::kWorkers.put(step.rows, instance.worker(), worker);
  };
  if (!instance.worker().empty()) {
    table::kPlacements.erase(step.rows, instance.worker(), instance.id());
    count(-1);
  }
  instance.set_worker(name);
  table::kInstances.put(step.rows, instance.id(), instance);
  if (name.empty()) return;
  table::kPlacements.put(step.rows, name, instance.id(), {});
  count(1);
}

std::vector<std::string> instances_on(const Step& step, const std::string& worker,
                                      std::size_t limit) {
  std::vector<std::string> ids;
  const auto collect = [&](std::string_view key, const NoValue&) {
    ids.emplace_back(key.substr(key.size() - Uuid::kSize));
    return ids.size() < limit;
  };
  table::kPlacements.scan(step.rows, collect, worker);
  return ids;
}

std::uint32_t moves_involving(const journal::Rows& rows, const std::string& worker) {
  return static_cast<std::uint32_t>(std::ranges::count_if(moves_under_way(rows), [&](auto& move) {
    return move.from() == worker || move.to() == worker;
  }));
}

// Takes a retired worker's instances from it. One that was moving goes to the move's other worker,
// and the rest start anew when they are next asked for.
void abandon_instances(Step& step, const std::string& lost) {
  std::vector<std::string> abandoned = instances_on(step, lost, SIZE_MAX);
  for (pb::MoveRow move : moves_under_way(step.rows)) {
    if (move.from() != lost && move.to() != lost) continue;
    const std::string heir = move.from() == lost ? move.to() : move.from();
    if (heir.empty()) {
      table::kMoves.erase(step.rows, move.instance());
      abandoned.push_back(move.instance());
      continue;
    }
    // A copy that is not the owner's may be partial. The heir erases it, and only then becomes the
    // owner, or it would erase what players have done meanwhile.
    move.set_decided(table::kInstances.get(step.rows, move.instance()).worker() == heir);
    move.clear_from();
    move.set_to(heir);
    table::kMoves.put(step.rows, move.instance(), move);
  }
  for (const std::string& id : abandoned) {
    // An instance with a move is settled by that move, even one left by an earlier retirement.
    if (table::kMoves.has(step.rows, id)) continue;
    pb::InstanceRow instance = table::kInstances.get(step.rows, id);
    assign(step, instance, "");
  }
}

Status check_state_change(const Step& step, const pb::WorkerRow& worker, pb::WorkerState wanted) {
  const std::string& name = worker.address().name();
  if (worker.state() == pb::RETIRED && wanted != pb::RETIRED) {
    return Status::forbidden(name + " is retired; start it with an empty store to use it again");
  }
  if (wanted == pb::RETIRED && worker.up()) {
    return Status::forbidden(name + " is up; drain it to keep its instances' history, or stop it");
  }
  const auto is_another = [&](const auto& other) { return other.address().name() != name; };
  if (wanted == pb::DRAINING && std::ranges::none_of(active_workers(step), is_another)) {
    return Status::forbidden("no other worker could take its instances; start one first");
  }
  return {};
}

}  // namespace

void place(Step& step, pb::InstanceRow& instance) {
  const auto worker = least_loaded_worker(step);
  LATTICE_ASSERT(worker.has_value());
  assign(step, instance, worker->address().name());
  send_opened(step, instance, true);
}

bool can_place(const Step& step) { return !active_workers(step).empty(); }

void send_opened(Step& step, const pb::InstanceRow& instance, bool starts_stream) {
  if (instance.worker().empty()) return;
  pb::VaultMessage& message = step.send_to(instance);
  pb::VaultMessage::Opened& opened = *message.mutable_opened();
  opened.set_age(instance.age());
  opened.set_has_vault(instance.age_node() != 0);
  opened.set_values(own_age_state(step, instance));
  message.set_definition(definition_for(step, opened.values()));
  opened.set_saves(instance.saves());
  step.effects.to_instances.back().starts_stream = starts_stream;
}

Status check_worker(const journal::Rows& rows, const pb::WorkerAddress& address) {
  const auto known = table::kWorkers.find(rows, address.name());
  if (!known) return {};
  if (known->address().store() == address.store()) {
    if (known->state() != pb::RETIRED) return {};
    return Status::forbidden("it was retired, so its store is out of date; remove that store");
  }
  if (known->instances() == 0 && moves_involving(rows, address.name()) == 0) return {};
  return Status::forbidden(
      "its store is empty or another's, but it held {} instances; restore the store from a backup, "
      "or give them up with: lattice worker retire {}",
      known->instances(), address.name());
}

void worker_up(Step& step, const pb::WorkerAddress& address) {
  pb::WorkerRow worker = table::kWorkers.get(step.rows, address.name());
  if (worker.up() && worker.address().SerializeAsString() == address.SerializeAsString()) return;
  if (worker.address().store() != address.store()) worker.set_state(pb::ACTIVE);
  *worker.mutable_address() = address;
  worker.set_up(true);
  table::kWorkers.put(step.rows, address.name(), worker);
}

// A worker that is down keeps its instances, since their logs are on its disk.
void worker_down(Step& step, const std::string& name) {
  pb::WorkerRow worker = table::kWorkers.get(step.rows, name);
  if (!worker.up()) return;
  worker.set_up(false);
  table::kWorkers.put(step.rows, name, worker);
}

std::vector<pb::MoveRow> moves_under_way(const journal::Rows& rows) {
  return table::kMoves.all(rows);
}

void plan_moves(Step& step) {
  for (const pb::WorkerRow& worker : table::kWorkers.all(step.rows)) {
    if (worker.state() != pb::DRAINING || !worker.up()) continue;
    const std::string& from = worker.address().name();
    for (const std::string& id : instances_on(step, from, kMaxMoves)) {
      if (table::kMoves.has(step.rows, id)) continue;
      const auto target = least_loaded_worker(step);
      if (!target || !target->up() || moves_under_way(step.rows).size() >= kMaxMoves) return;
      pb::MoveRow move;
      move.set_instance(id);
      move.set_from(from);
      move.set_to(target->address().name());
      table::kMoves.put(step.rows, id, move);
    }
  }
}

void advance_move(Step& step, const pb::MoveRow& done) {
  auto move = table::kMoves.find(step.rows, done.instance());
  // A retirement may have changed the plan meanwhile.
  if (!move || move->SerializeAsString() != done.SerializeAsString()) return;
  if (move->decided()) {
    table::kMoves.erase(step.rows, done.instance());
    return plan_moves(step);
  }
  move->set_decided(true);
  table::kMoves.put(step.rows, done.instance(), *move);
  pb::InstanceRow instance = table::kInstances.get(step.rows, done.instance());
  assign(step, instance, move->to());
}

pb::AdminReply list_workers(const Step& step, const pb::AdminRequest::ListWorkers&) {
  std::map<std::string, std::uint64_t> players = players_by_worker(step);
  pb::AdminReply reply;
  for (const pb::WorkerRow& worker : table::kWorkers.all(step.rows)) {
    pb::AdminReply::Worker& shown = *reply.add_workers();
    shown.set_name(worker.address().name());
    shown.set_up(worker.up());
    shown.set_state(worker.state());
    shown.set_instances(worker.instances());
    shown.set_players(static_cast<std::uint32_t>(players[shown.name()]));
    shown.set_moves(moves_involving(step.rows, shown.name()));
  }
  return reply;
}

pb::AdminReply set_worker_state(Step& step, const pb::AdminRequest::SetWorkerState& request) {
  auto worker = table::kWorkers.find(step.rows, request.name());
  if (!worker) {
    return admin_error(pb::AdminReply::NOT_FOUND,
                       "no worker is named '{}'; see lattice worker list",
                       printable(request.name()));
  }
  if (const Status status = check_state_change(step, *worker, request.state()); !status.ok()) {
    return admin_error(pb::AdminReply::INVALID, "{}", status.message());
  }
  worker->set_state(request.state());
  table::kWorkers.put(step.rows, request.name(), *worker);
  if (request.state() == pb::RETIRED) abandon_instances(step, request.name());
  plan_moves(step);
  return list_workers(step, {});
}

}  // namespace lattice::vault
