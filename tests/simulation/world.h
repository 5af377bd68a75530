#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <random>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/loop/service.h"

namespace lattice::simulation {

// Microseconds.
using Time = std::uint64_t;
inline constexpr Time kMs = 1000;
inline constexpr Time kSecond = 1000 * kMs;

using Task = std::function<void()>;
// How often each thing has happened, by name.
using Tally = std::map<std::string, std::uint64_t>;

struct Outcome {
  // Each starts with the name of its check and a colon.
  std::vector<std::string> violations;
  Tally tally;
  // Of everything that was sent, and when.
  std::uint64_t digest = 0;
};

// Time and chance. Nothing else decides what happens in a run.
class World {
 public:
  World(std::uint64_t seed, bool verbose) : dice_(seed), verbose_(verbose) {}

  Time now() const { return now_; }
  // Tasks for the same moment run in the order of these calls.
  void after(Time delay, Task task) { agenda_.emplace(now_ + delay, std::move(task)); }
  void every(Time period, const Task& task);
  void run_for(Time span);

  // The standard's distributions differ between libraries, so they are not used.
  std::uint64_t below(std::uint64_t limit) { return dice_() % limit; }
  std::uint64_t between(std::uint64_t low, std::uint64_t high) {
    return low + below(high - low + 1);
  }
  bool chance(std::uint64_t percent) { return below(100) < percent; }

  void digest(std::string_view bytes);
  void count(const std::string& what) { ++outcome_.tally[what]; }
  // Counts `what`, and tells of it in a verbose run.
  void note(const std::string& what, const std::string& who);
  void violate(const std::string& check, const std::string& details);
  const Outcome& outcome() const { return outcome_; }

 private:
  static constexpr Time kStart = 1'800'000'000 * kSecond;

  std::mt19937_64 dice_;
  const bool verbose_;
  Time now_ = kStart;
  std::multimap<Time, Task> agenda_;
  Outcome outcome_;
};

// One run of a service, from its start to its death. It is driven as loop::Loop would drive it.
class Process : public std::enable_shared_from_this<Process> {
 public:
  // Gets the text of the Failure that ends the process, or nothing after a crash.
  using Died = std::function<void(const std::string& failure)>;

  Process(World& world, std::string name, Died died)
      : world_(world), name_(std::move(name)), died_(std::move(died)) {}

  const std::string& name() const { return name_; }
  // Null until it has started, and once it is dead.
  Service* service() const { return service_.get(); }

  void start(const std::function<std::unique_ptr<Service>()>& make);
  // The task is forgotten if the process dies first.
  void post(Time delay, Task task);
  void run(const Task& task);

  void kill(const std::string& failure = "");
  // Kills it in the middle of a turn, at one of its next calls to a store or a link.
  void kill_at_call(std::uint64_t calls) { calls_left_ = calls; }
  void on_call();

 private:
  struct Crash {};

  void guarded(const Task& task);
  void tick();
  void wake_within(Time span);

  World& world_;
  const std::string name_;
  const Died died_;
  std::unique_ptr<Service> service_;
  std::uint64_t calls_left_ = 0;
  Time alarm_ = 0;
  bool alive_ = true;
  bool in_turn_ = false;
};

}  // namespace lattice::simulation
