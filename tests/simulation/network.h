#pragma once

#include <memory>
#include <string>

#include "bus/network.h"
#include "world.h"

namespace lattice::simulation {

// The bus between all processes. Links come up and greet as ZeroMQ's do.
class Wires {
 public:
  explicit Wires(World& world);
  ~Wires();

  // It must outlive the links that it makes.
  std::unique_ptr<bus::Network> network_of(Process& process);

  // Nothing passes between the two, or with `other` empty, between `one` and anyone. Afterwards
  // the links either greet anew or just go on.
  void cut(const std::string& one, const std::string& other, Time span);
  // Meanwhile, this share of the messages is dropped, as many repeated, and as many overtaken.
  void storm(std::uint64_t percent, Time span);

  class Fabric;

 private:
  std::unique_ptr<Fabric> fabric_;
};

}  // namespace lattice::simulation
