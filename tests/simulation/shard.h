#pragma once

#include <deque>

#include "disk.h"
#include "gateway/connections/socket.h"
#include "network.h"
#include "proto/admin.pb.h"
#include "runtime/settings/secrets.h"
#include "runtime/settings/settings.h"
#include "uru/content/content.h"

namespace lattice::simulation {

// Where one service runs, and is started again whenever it dies.
struct Machine {
  enum class Role { kVault, kWorker, kGateway };

  bool up() const { return process && process->service() != nullptr; }

  Role role;
  std::string name;
  std::unique_ptr<Disk> disk;
  // While it is set, the service gets this volume in place of its own.
  std::unique_ptr<Disk> stand_in;
  // The running process's buffer over either.
  std::unique_ptr<journal::Store> store;
  std::unique_ptr<bus::Network> network;
  std::shared_ptr<Process> process;
  // It is not started while this is set.
  bool lost = false;
  Time down_until = 0;
};

// A client's end of a TCP connection to a gateway.
class Line {
 public:
  struct Events {
    std::function<void(const std::string& bytes)> received;
    Task closed;
  };
  struct State;

  explicit Line(std::shared_ptr<State> state) : state_(std::move(state)) {}
  // Hangs up. No event follows.
  ~Line();

  void send(std::string bytes);

 private:
  std::shared_ptr<State> state_;
};

// The real vault, workers and gateways, on simulated machines.
class Shard {
 public:
  static constexpr std::size_t kWorkers = 3;
  static constexpr std::size_t kGateways = 2;

  Shard(World& world, settings::Settings settings, const content::Content& content, Lie lie);
  ~Shard();

  Wires& wires() { return wires_; }
  Machine& vault() { return machines_.front(); }
  Machine& worker(std::size_t index) { return machines_.at(1 + index); }
  Machine& gateway(std::size_t index) { return machines_.at(1 + kWorkers + index); }
  // Null if there is none.
  Machine* find(const std::string& name);

  // To any gateway that is ready. Null if there is none.
  std::unique_ptr<Line> dial(Time delay, Line::Events events);
  // `done` is never called if the vault is down, or dies first.
  void administer(const pb::AdminRequest& request,
                  const std::function<void(const pb::AdminReply&)>& done);

 private:
  void add(Machine::Role role, const std::string& name, Lie lie);
  void start(Machine& machine);
  std::unique_ptr<Service> make_service(Machine& machine, Disk& disk);
  void judge(const Machine& machine, const std::string& failure);

  World& world_;
  const settings::Settings settings_;
  const settings::Secrets secrets_;
  const content::Content& content_;
  Wires wires_;
  std::deque<Machine> machines_;
  std::uint64_t boots_ = 0;
  bool ending_ = false;
};

}  // namespace lattice::simulation
