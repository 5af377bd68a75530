#pragma once

#include <optional>
#include <vector>

#include "base/clock.h"
#include "base/metrics.h"

namespace lattice {

// A gateway, a worker or the vault, as its event loop or the simulator drives it. Input reaches
// it through the links and sockets that it was given.
class Service {
 public:
  virtual ~Service() = default;

  // Once each kTick.
  virtual void tick() = 0;
  // After any input or tick, and whenever its store has synced: sends what has become due.
  virtual void end_turn() = 0;
  // If it has work left: how long to sleep before another turn, which then waits for no input.
  virtual std::optional<Duration> next_turn() const { return std::nullopt; }
  // If something falls due between two ticks: how soon it needs a turn, should no input bring one.
  virtual std::optional<Duration> next_deadline() const { return std::nullopt; }

  virtual bool ready() const = 0;
  virtual std::vector<Metric> metrics() const = 0;

  // Begins an orderly end. Patience lets players finish first, and a later call can withdraw it.
  virtual void stop(bool patiently) = 0;
  virtual bool stopped() const = 0;
};

}  // namespace lattice
