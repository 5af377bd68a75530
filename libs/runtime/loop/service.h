#pragma once

#include <optional>
#include <vector>

#include "base/clock.h"
#include "base/metrics.h"

namespace lattice {

// A gateway, a worker or the vault, as its event loop or the simulator drives it. Input reaches it
// through the channels and sockets that it was given.
class Service {
 public:
  virtual ~Service() = default;

  // Called once each kTick.
  virtual void tick() = 0;
  // Sends what has become due. Called after any input or tick, and after each sync of its store.
  virtual void end_turn() = 0;
  // Set if work is left: how long to sleep before the next turn, which waits for no input.
  virtual std::optional<Duration> next_turn() const { return std::nullopt; }
  // Set if something falls due between two ticks: how soon the service needs a turn.
  virtual std::optional<Duration> next_deadline() const { return std::nullopt; }

  virtual bool ready() const = 0;
  virtual std::vector<Metric> metrics() const = 0;

  // Begins an orderly stop. `patiently` lets players finish first, until a later call without it.
  virtual void stop(bool patiently) = 0;
  virtual bool stopped() const = 0;
};

}  // namespace lattice
