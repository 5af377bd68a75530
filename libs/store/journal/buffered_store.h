#pragma once

#include <memory>

#include "store/journal/store.h"

namespace lattice::journal {

// Gathers the writes between two flushes into few writes to `below`, and caches recent reads.
// Writes that were never flushed may be lost when it is destroyed.
std::unique_ptr<Store> buffered(std::shared_ptr<Store> below);

}  // namespace lattice::journal
