#pragma once

#include <sys/types.h>

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "base/files.h"
#include "runtime/loop/loop.h"
#include "runtime/settings/data_folder.h"

namespace lattice::cli {

// Runs services as child processes, and restarts any that dies.
class Supervisor {
 public:
  struct Child {
    std::string name;
    std::vector<std::string> arguments;
    // Lower numbers are stopped first, so that each service can still report to those after it.
    int stop_order = 0;
  };

  Supervisor(const settings::DataFolder& folder, const std::vector<Child>& children);
  // Kills the children that still run.
  ~Supervisor();

  // Returns after a signal to stop. Throws Failure if a child ends before all were ready.
  void run(const std::function<void()>& on_ready);

 private:
  struct Slot {
    Child child;
    pid_t pid = 0;
    std::uint64_t started_tick = 0;
    std::uint64_t restart_tick = 0;
    std::uint64_t delay_ticks = 0;
    // When the child is killed if it has not stopped. 0 until it has been told to stop.
    std::uint64_t kill_tick = 0;
  };

  void start(Slot& slot);
  void reap();
  void tick();
  void count_ready(const std::function<void()>& on_ready);
  void stop_next();

  const settings::DataFolder& folder_;
  loop::Loop loop_;
  std::vector<Slot> slots_;
  Descriptor ready_reader_;
  Descriptor ready_writer_;
  std::unique_ptr<loop::Watch> ready_watch_;
  std::size_t ready_count_ = 0;
  std::uint64_t ticks_ = 0;
  bool stopping_ = false;
  std::string failed_;
};

}  // namespace lattice::cli
