#pragma once

#include <memory>

#include "store/journal/store.h"

namespace lattice::journal {

// Gathers the writes between two flushes into few writes to `below`, and remembers recent reads.
// Those that were never flushed may end with it.
std::unique_ptr<Store> buffered(std::shared_ptr<Store> below);

}  // namespace lattice::journal
