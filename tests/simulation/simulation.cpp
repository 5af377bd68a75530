#include "simulation.h"

#include <algorithm>

#include "base/log.h"
#include "base/random.h"
#include "checks.h"
#include "corpus/recording/recording.h"
#include "player.h"
#include "vault/rules/ages/placement.h"
#include "vault/rules/tables.h"

namespace lattice::simulation {
namespace {

namespace table = vault::table;

constexpr Time kFaultsFor = 8 * kSecond;
// Long enough for the last fault to end, and then for every timeout and repeat.
constexpr Time kSettleFor = 25 * kSecond;
// By then every notice has been sent, and every fetch answered.
constexpr Time kQuietAfter = 3 * kSecond;

settings::Settings settings_for(Weather weather, World& world) {
  settings::Settings settings;
  settings.gateway.allow_unencrypted = true;
  settings.limits.enabled = false;
  // A save may reach the vault after its player has linked away.
  settings.vault.enforce_rights = false;
  settings.ages.max_linger_seconds = static_cast<std::uint32_t>(world.between(1, 2));
  settings.ages.snapshot_bytes = world.chance(70) ? 1 : 1 << 20;
  if (weather == Weather::kDisasters) {
    settings.gateway.hold_seconds = static_cast<std::uint32_t>(world.between(3, 8));
    settings.bus.gateway_timeout_seconds = static_cast<std::uint32_t>(world.between(3, 6));
  }
  return settings;
}

class Run {
 public:
  Run(World& world, const Plan& plan)
      : world_(world),
        weather_(plan.weather),
        shard_(world, settings_for(plan.weather, world), game_content(), plan.lie) {
    for (InstanceRecord& instance : record_.instances) instance.id = random_uuid();
    record_.is_calm = weather_ == Weather::kSlowLines || weather_ == Weather::kScripts;
  }

  void play() {
    world_.run_for(kSecond / 2);
    for (std::size_t index = 0; index < kPlayers; ++index) {
      players_.emplace_back(world_, shard_, record_, index, line_delay());
      if (weather_ == Weather::kScripts) players_.back().await_orders();
    }
    world_.run_for(record_.is_calm ? 10 * kSecond : kSecond);
    world_.every(100 * kMs, [this] {
      operate();
      check_owners(world_, shard_, record_);
    });
    const std::vector<Fault> faults = repertoire();
    for (const Time end = world_.now() + (record_.is_calm ? 4 : 1) * kFaultsFor;
         world_.now() < end;) {
      (this->*faults[world_.below(faults.size())])();
      world_.run_for(world_.below(900 * kMs));
    }
    for (Player& player : players_) player.rest();
    world_.run_for(kSettleFor);
    if (!world_.outcome().violations.empty()) return;
    if (!wanted_.empty()) world_.violate("settling", wanted_.begin()->first + " is not empty yet");
    check_settled(world_, shard_, record_);
    corpus::record_store(tables());
    for (std::size_t index = 0; index < Shard::kWorkers; ++index) {
      corpus::record_store(*shard_.worker(index).disk);
    }
  }

 private:
  using Fault = void (Run::*)();

  std::vector<Fault> repertoire() const {
    std::vector<Fault> faults = {&Run::crash, &Run::storm, &Run::cut_briefly, &Run::slow_down};
    const auto add = [&](std::initializer_list<Fault> more) { faults.insert(faults.end(), more); };
    switch (weather_) {
      case Weather::kRestarts:
        add({&Run::crash, &Run::fill_disk, &Run::swap_volume, &Run::drain});
        break;
      case Weather::kMoves: add({&Run::upset_move, &Run::upset_move, &Run::upset_move}); break;
      case Weather::kPowerCuts: add({&Run::cut_power, &Run::cut_power, &Run::cut_power}); break;
      case Weather::kDisasters:
        add({&Run::cut_power, &Run::cut_for_long, &Run::kill_gateway, &Run::kill_gateway,
             &Run::lose_worker, &Run::upset_move, &Run::swap_volume});
        break;
      case Weather::kRestores: add({&Run::restore_worker, &Run::restore_worker}); break;
      case Weather::kSlowLines: return {&Run::do_nothing};
      case Weather::kScripts: return {&Run::race, &Run::answer_a_change, &Run::keep_changing};
    }
    return faults;
  }

  Time line_delay() {
    if (!record_.is_calm) return kMs;
    return world_.chance(30) ? 150 * kMs : world_.between(1, 150) * kMs;
  }

  void do_nothing() {}

  // All change something in the same moment.
  void race() {
    world_.note("race", "");
    for (Player& player : players_) {
      const std::uint64_t roll = world_.below(3);
      if (roll != 0) player.set_in_age();
      if (roll != 1) player.set_in_vault();
    }
    world_.run_for(kQuietAfter);
  }

  void answer_a_change() {
    world_.note("answer to a change", "");
    Player& first = players_.at(world_.below(kPlayers));
    for (Player& player : players_) {
      if (&player != &first) player.answer_next_change();
    }
    first.set_in_age();
    world_.run_for(kQuietAfter);
  }

  void keep_changing() {
    world_.note("run of changes", "");
    Player& player = players_.at(world_.below(kPlayers));
    const bool in_age_too = world_.chance(50);
    for (int count = 0; count < 12; ++count) {
      if (in_age_too) player.set_in_age();
      player.set_in_vault();
      world_.run_for(world_.below((in_age_too ? 450 : 700) * kMs));
    }
    world_.run_for(kQuietAfter);
  }

  const journal::Rows& tables() { return *shard_.vault().disk; }

  // Mostly one that has something to lose.
  Machine& some_worker() {
    const Uuid& id = record_.instances.at(world_.below(kInstances)).id;
    Machine* owner = shard_.find(table::kInstances.get(tables(), id.bytes()).worker());
    if (owner != nullptr && world_.chance(80)) return *owner;
    return shard_.worker(world_.below(Shard::kWorkers));
  }
  Machine& some_keeper() { return world_.chance(40) ? shard_.vault() : some_worker(); }
  Machine& some_gateway() { return shard_.gateway(world_.below(Shard::kGateways)); }

  static void kill(Machine& machine) {
    if (machine.up()) machine.process->kill();
  }

  void crash() { crash_machine(some_keeper()); }
  void crash_machine(Machine& machine) {
    if (!machine.up()) return;
    world_.note(machine.role == Machine::Role::kVault ? "vault crash" : "worker crash",
                machine.name);
    world_.chance(70) ? machine.process->kill_at_call(world_.between(1, 15)) : kill(machine);
  }

  void cut_power() { power_off(some_keeper()); }
  void power_off(Machine& machine) {
    world_.note("power loss", machine.name);
    record_.disconnects_excused = true;
    kill(machine);
    machine.disk->lose_power();
  }

  void storm() {
    world_.note("storm", "");
    shard_.wires().storm(world_.between(2, 25), world_.below(2 * kSecond));
  }

  void cut_briefly() { cut("short partition", world_.below(2 * kSecond)); }
  void cut_for_long() {
    record_.disconnects_excused = true;
    cut("long partition", world_.between(4 * kSecond, 10 * kSecond));
  }
  void cut(const std::string& kind, Time span) {
    const std::string one = (world_.chance(70) ? some_gateway() : some_keeper()).name;
    const std::string other = world_.chance(75) ? some_keeper().name : "";
    world_.note(kind, fmt::format("{} from {} for {} ms", one, other, span / kMs));
    shard_.wires().cut(one, other, span);
  }

  void slow_down() { some_keeper().disk->slow_down_for(world_.below(3 * kSecond)); }
  void fill_disk() { some_keeper().disk->fail_for(world_.below(kSecond)); }

  void kill_gateway() {
    Machine& gateway = some_gateway();
    record_.disconnects_excused = true;
    world_.note("gateway death", gateway.name);
    if (world_.chance(40)) {
      kill(some_keeper());
      world_.count("gateway death unseen");
    }
    kill(gateway);
    // A successor of the same name tells of the death. Otherwise only silence does.
    if (world_.chance(50)) gateway.name += "x";
  }

  // For a while, the service is started on an empty volume.
  void swap_volume() {
    Machine& machine = some_keeper();
    const bool is_worker = machine.role == Machine::Role::kWorker;
    if (swapping_ || !wanted_.empty()) return;
    for (std::size_t index = 0; index < Shard::kWorkers; ++index) {
      if (shard_.worker(index).lost) return;
    }
    // A worker that holds nothing may start afresh.
    if (is_worker && table::kWorkers.get(tables(), machine.name).instances() == 0) return;
    world_.note("empty volume", machine.name);
    kill(machine);
    swapping_ = true;
    machine.stand_in = std::make_unique<Disk>(world_, Lie::kNone);
    world_.after(1500 * kMs, [this, &machine] {
      if (machine.stand_in->get("m/vault")) world_.violate("empty volume", "it was accepted");
      kill(machine);
      machine.stand_in.reset();
      swapping_ = false;
    });
  }

  void drain() {
    const Machine& worker = some_worker();
    if (worker.stand_in || wanted_.size() + 1 == Shard::kWorkers) return;
    if (wanted_.emplace(worker.name, pb::DRAINING).second) world_.note("drain", worker.name);
    operate();
  }

  // An undisturbed move takes less than a tenth of a second.
  void upset_move() {
    drain();
    world_.after(world_.below(120 * kMs), [this] {
      const std::vector<pb::MoveRow> moves = vault::moves_under_way(tables());
      if (moves.empty()) return;
      const pb::MoveRow& move = moves[world_.below(moves.size())];
      Machine* side = shard_.find(
          std::array<std::string, 3>{move.from(), move.to(), "vault"}.at(world_.below(3)));
      if (side == nullptr) return;
      world_.note(move.decided() ? "move upset once decided" : "move upset while copying", "");
      if (weather_ == Weather::kDisasters && side != &shard_.vault() && world_.chance(50)) {
        return lose(*side);
      }
      world_.chance(50) ? power_off(*side) : crash_machine(*side);
    });
  }

  void lose_worker() { lose(some_worker()); }
  void lose(Machine& worker) {
    if (swapping_ || worker.lost) return;
    world_.note("worker lost", worker.name);
    record_.disconnects_excused = true;
    worker.lost = true;
    kill(worker);
    // By then its last beacon has arrived, which would bring a retired name back into use.
    world_.after(kSecond, [this, &worker] { wanted_[worker.name] = pb::RETIRED; });
  }

  void restore_worker() {
    Machine& worker = some_worker();
    world_.after(world_.below(2 * kSecond), [this, &worker, backup = worker.disk->rows()] {
      world_.note("restore", worker.name);
      record_.disconnects_excused = true;
      kill(worker);
      worker.disk = std::make_unique<Disk>(world_, Lie::kNone, backup);
      write_off(worker.name, "");
      // The old store's last words are still under way.
      world_.after(kSecond, [this, &worker] { write_off(worker.name, ""); });
    });
  }

  // Nothing is promised for the worker's instances, but for variables whose name starts so.
  void write_off(const std::string& worker, const std::string& kept) {
    for (InstanceRecord& instance : record_.instances) {
      if (table::kInstances.get(tables(), instance.id.bytes()).worker() != worker) continue;
      ++instance.losses;
      std::erase_if(instance.floor,
                    [&](const auto& row) { return kept.empty() || !row.first.starts_with(kept); });
    }
  }

  // The operator repeats each command until it has worked.
  void operate() {
    for (const auto& [name, state] : std::map(wanted_)) {
      const pb::WorkerRow worker = table::kWorkers.get(tables(), name);
      if (state == pb::RETIRED && worker.up()) continue;
      if (state == pb::RETIRED) write_off(name, "saved");
      pb::AdminRequest request;
      request.mutable_set_worker_state()->set_name(name);
      request.mutable_set_worker_state()->set_state(state);
      shard_.administer(request, [this, request](const pb::AdminReply& reply) {
        follow_up(request.set_worker_state(), reply);
      });
    }
  }

  void follow_up(const pb::AdminRequest::SetWorkerState& done, const pb::AdminReply& reply) {
    const auto wanted = wanted_.find(done.name());
    const auto shown =
        std::ranges::find(reply.workers(), done.name(), &pb::AdminReply::Worker::name);
    if (wanted == wanted_.end() || wanted->second != done.state() ||
        shown == reply.workers().end()) {
      return;
    }
    if (done.state() == pb::DRAINING) {
      if (shown->instances() + shown->moves() > 0) return;
      world_.note("drain finished", done.name());
      wanted->second = pb::ACTIVE;
      return;
    }
    wanted_.erase(wanted);
    if (done.state() != pb::RETIRED) return;
    world_.note("retirement", done.name());
    Machine& worker = *shard_.find(done.name());
    worker.disk = std::make_unique<Disk>(world_, Lie::kNone);
    worker.lost = false;
  }

  World& world_;
  const Weather weather_;
  Shard shard_;
  Record record_;
  std::deque<Player> players_;
  // What the operator is bringing about, by worker.
  std::map<std::string, pb::WorkerState> wanted_;
  // One volume at a time: an empty vault and an empty worker together are a new world.
  bool swapping_ = false;
};

}  // namespace

Outcome simulate(const Plan& plan) {
  log::configure("shard", plan.verbose ? "debug" : "error").or_throw();
  World world(plan.seed, plan.verbose);
  const RandomSource source([&] { return static_cast<char>(world.below(256)); });
  Run(world, plan).play();
  return world.outcome();
}

}  // namespace lattice::simulation
