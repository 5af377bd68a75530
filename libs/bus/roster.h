#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>

#include "base/log.h"

namespace lattice::bus {

// Names one run of a gateway process. `run` is shared by the processes of one `lattice up`, and
// is otherwise empty. `boot` differs at each start.
std::string gateway_id(const std::string& name, const std::string& run, const std::string& boot);

// The `name` that an id was made with.
std::string_view gateway_name(std::string_view id);

// Which gateways a worker or the vault takes for dead: those silent for too long, those whose
// name a newer process has taken, and those of an earlier `lattice up`.
class Roster {
 public:
  Roster(std::string run, std::uint64_t timeout_ticks)
      : run_(std::move(run)), timeout_ticks_(timeout_ticks) {}

  void heard(const std::string& gateway);
  void tick();
  bool gone(const std::string& gateway) const;

 private:
  struct Entry {
    std::string gateway;
    // The id of the process that had this name before.
    std::string replaced;
    std::uint64_t heard_tick = 0;
  };

  const std::string run_;
  const std::uint64_t timeout_ticks_;
  std::uint64_t ticks_ = 0;
  std::map<std::string, Entry, std::less<>> by_name_;
};

// The vault that a gateway or a worker belongs to, known by the identity of its store. A vault that
// comes back with another store, such as an empty volume, is foreign: it knows nothing of our
// players and instances, so it is treated as if it were down.
class VaultBinding {
 public:
  // An empty `store` binds to no vault, and then none is foreign.
  void bind(std::string store) { store_ = std::move(store); }
  const std::string& store() const { return store_; }

  // Notes which store the vault on the bus has.
  void hear(const std::string& store) {
    const bool foreign = !store_.empty() && store != store_;
    if (foreign && !foreign_) {
      log::error("the vault has a different store than before; restore it from a backup");
    }
    foreign_ = foreign;
  }
  bool foreign() const { return foreign_; }

 private:
  std::string store_;
  bool foreign_ = false;
};

}  // namespace lattice::bus
