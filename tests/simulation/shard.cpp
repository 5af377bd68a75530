#include "shard.h"

#include <fmt/core.h>

#include "age/host/worker.h"
#include "gateway/gateway.h"
#include "store/journal/buffered_store.h"
#include "vault/host/vault_host.h"

namespace lattice::simulation {

struct Line::State {
  World& world;
  std::shared_ptr<Process> gateway;
  // The same for all bytes, which keeps them in order.
  Time delay;
  // Each is empty once its side has gone.
  Events client;
  gateway::Socket::Events server;
};

namespace {

class ServerSocket final : public gateway::Socket {
 public:
  explicit ServerSocket(std::shared_ptr<Line::State> state) : state_(std::move(state)) {}
  ~ServerSocket() override {
    state_->server = {};
    finish_writing();
  }

  void start(Events events) override { state_->server = std::move(events); }
  // These clients say too little to be held back.
  void set_reading(bool /*reading*/) override {}

  std::size_t write(std::string_view bytes) override {
    state_->world.digest(bytes);
    state_->world.after(state_->delay, [state = state_, copy = std::string(bytes)] {
      if (const auto received = state->client.received) received(copy);
    });
    return bytes.size();
  }

  void finish_writing() override {
    state_->world.after(state_->delay, [state = state_] {
      if (const Task closed = std::exchange(state->client, {}).closed) closed();
    });
  }

 private:
  const std::shared_ptr<Line::State> state_;
};

}  // namespace

Line::~Line() {
  state_->client = {};
  state_->gateway->post(state_->delay, [state = state_] {
    if (state->server.ended) state->server.ended();
  });
}

void Line::send(std::string bytes) {
  state_->gateway->post(state_->delay, [state = state_, bytes = std::move(bytes)]() mutable {
    if (state->server.received) state->server.received(bytes);
  });
}

Shard::Shard(World& world, settings::Settings settings, const content::Content& content, Lie lie)
    : world_(world),
      settings_(std::move(settings)),
      secrets_{.sealing_key = std::string(32, 'k')},
      content_(content),
      wires_(world) {
  add(Machine::Role::kVault, "vault", lie);
  for (std::size_t index = 0; index < kWorkers; ++index) {
    add(Machine::Role::kWorker, fmt::format("worker-{}", index), lie);
  }
  for (std::size_t index = 0; index < kGateways; ++index) {
    add(Machine::Role::kGateway, fmt::format("gateway-{}", index), lie);
  }
  world_.every(20 * kMs, [this] {
    for (Machine& machine : machines_) {
      if (!machine.up() && !machine.lost && world_.now() >= machine.down_until) start(machine);
    }
  });
}

Shard::~Shard() {
  ending_ = true;
  for (const Machine& machine : machines_) {
    if (machine.up()) machine.process->kill();
  }
}

void Shard::add(Machine::Role role, const std::string& name, Lie lie) {
  machines_.push_back({role, name, std::make_unique<Disk>(world_, lie)});
}

Machine* Shard::find(const std::string& name) {
  const auto found = std::ranges::find(machines_, name, &Machine::name);
  return found == machines_.end() ? nullptr : &*found;
}

void Shard::start(Machine& machine) {
  Disk& disk = machine.stand_in ? *machine.stand_in : *machine.disk;
  machine.process =
      std::make_shared<Process>(world_, machine.name, [this, &machine, &disk](const auto& failure) {
        if (ending_) return;
        disk.lose_unflushed();
        machine.down_until = world_.now() + world_.between(kMs, 900 * kMs);
        if (!failure.empty()) judge(machine, failure);
      });
  machine.network = wires_.network_of(*machine.process);
  world_.note("start", machine.name);
  if (world_.now() < machine.down_until + kSecond && world_.chance(10)) {
    machine.process->kill_at_call(world_.between(1, 12));
  }
  machine.process->start([&] {
    disk.open(*machine.process);
    return make_service(machine, disk);
  });
}

std::unique_ptr<Service> Shard::make_service(Machine& machine, Disk& disk) {
  const Clock clock = [this] { return world_.now(); };
  machine.store = journal::buffered({&disk, [](const Disk*) {}});
  if (machine.role == Machine::Role::kVault) {
    return std::make_unique<vault::VaultHost>(vault::VaultHost::Parts{
        "", settings_, content_, secrets_.sealing_key, *machine.store, *machine.network, clock});
  }
  if (machine.role == Machine::Role::kWorker) {
    // Work takes no time here, so now and then the clock jumps past an instance's share of a turn.
    const Clock uneven = [this] { return world_.now() + (world_.chance(10) ? 2 * kMs : 0); };
    return std::make_unique<age::Worker>(age::Worker::Parts{
        machine.name, "", settings_, content_, *machine.store, *machine.network, uneven});
  }
  const gateway::Offload offload = [&machine](const Task& work, const Task& done) {
    work();
    machine.process->post(kMs, done);
  };
  return std::make_unique<gateway::Gateway>(
      gateway::Gateway::Parts{bus::gateway_id(machine.name, "", std::to_string(++boots_)),
                              settings_, secrets_, content_, 0, *machine.network, offload, clock});
}

void Shard::judge(const Machine& machine, const std::string& failure) {
  const auto says = [&](std::string_view text) { return failure.find(text) != std::string::npos; };
  if (says(Disk::kFull)) return world_.note("full disk named", machine.name);
  if (says("its store is empty")) return world_.note("empty worker named", machine.name);
  if (says("this one is empty") && machine.stand_in) return world_.note("empty vault named", "");
  world_.violate("failure", fmt::format("{} ended with: {}", machine.name, failure));
}

std::unique_ptr<Line> Shard::dial(Time delay, Line::Events events) {
  const Machine& machine = gateway(world_.below(kGateways));
  if (!machine.up() || !machine.process->service()->ready()) return nullptr;
  const auto state = std::make_shared<Line::State>(
      Line::State{world_, machine.process, delay, std::move(events), {}});
  machine.process->run([&] {
    dynamic_cast<gateway::Gateway&>(*machine.process->service())
        .accept(std::make_unique<ServerSocket>(state), "192.0.2.1");
  });
  return std::make_unique<Line>(state);
}

void Shard::administer(const pb::AdminRequest& request,
                       const std::function<void(const pb::AdminReply&)>& done) {
  if (!vault().up() || vault().stand_in) return;
  vault().process->run([&] {
    dynamic_cast<vault::VaultHost&>(*vault().process->service()).administer(request, done);
  });
}

}  // namespace lattice::simulation
