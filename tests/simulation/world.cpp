#include "world.h"

#include <fmt/core.h>

#include "base/clock.h"
#include "base/status.h"

namespace lattice::simulation {

void World::every(Time period, const Task& task) {
  after(period, [this, period, task] {
    task();
    every(period, task);
  });
}

void World::run_for(Time span) {
  const Time end = now_ + span;
  while (!agenda_.empty() && agenda_.begin()->first <= end && outcome_.violations.empty()) {
    const auto next = agenda_.extract(agenda_.begin());
    now_ = next.key();
    next.mapped()();
  }
  now_ = end;
}

void World::digest(std::string_view bytes) {
  constexpr std::uint64_t kPrime = 0x100000001B3;
  outcome_.digest = (outcome_.digest ^ now_ ^ std::hash<std::string_view>()(bytes)) * kPrime;
}

void World::note(const std::string& what, const std::string& who) {
  count(what);
  if (verbose_) fmt::print(stderr, "{:6} ms  {}: {}\n", (now_ - kStart) / kMs, what, who);
}

void World::violate(const std::string& check, const std::string& details) {
  outcome_.violations.push_back(
      fmt::format("{}: {} (at {} ms)", check, details, (now_ - kStart) / kMs));
}

void Process::start(const std::function<std::unique_ptr<Service>()>& make) {
  run([&] { service_ = make(); });
  post(world_.below(kTick.count()), [this] { tick(); });
}

void Process::tick() {
  post(kTick.count(), [this] { tick(); });
  service_->tick();
}

void Process::post(Time delay, Task task) {
  world_.after(delay, [self = shared_from_this(), task = std::move(task)] { self->run(task); });
}

void Process::run(const Task& task) {
  const auto self = shared_from_this();
  guarded(task);
  if (!alive_ || std::exchange(in_turn_, true)) return;
  // Whatever else arrives meanwhile belongs to the same turn.
  world_.after(world_.below(kMs), [self] {
    self->in_turn_ = false;
    self->guarded([&] {
      self->service_->end_turn();
      if (const auto rest = self->service_->next_turn()) self->post(rest->count(), [] {});
      if (const auto span = self->service_->next_deadline()) self->wake_within(span->count());
    });
  });
}

void Process::wake_within(Time span) {
  const Time alarm = world_.now() + span;
  if (std::exchange(alarm_, alarm) != alarm) post(span, [] {});
}

void Process::guarded(const Task& task) {
  if (!alive_) return;
  try {
    task();
  } catch (const Crash&) {
    world_.note("crash within a turn", name_);
    kill();
  } catch (const Failure& failure) {
    kill(failure.what());
  }
}

void Process::kill(const std::string& failure) {
  if (!std::exchange(alive_, false)) return;
  const auto self = shared_from_this();
  service_.reset();
  died_(failure);
}

void Process::on_call() {
  if (calls_left_ > 0 && --calls_left_ == 0) throw Crash();
}

}  // namespace lattice::simulation
