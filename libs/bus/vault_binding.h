#pragma once

#include <string>

#include "base/log.h"

namespace lattice::bus {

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
