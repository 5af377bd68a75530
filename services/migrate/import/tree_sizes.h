#pragma once

#include "migrate/import/forest.h"

namespace lattice::vault {

// Reports each Player or Age node whose tree a client would not get whole. Cycles must be broken
// first.
void report_oversized_trees(Forest& forest, const dirtsand::Notify& notify);

}  // namespace lattice::vault
