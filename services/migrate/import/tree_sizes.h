#pragma once

#include "migrate/import/forest.h"

namespace lattice::vault {

// Names each Player or Age node whose tree a client would not get whole. The forest must have no
// cycles left.
void report_oversized_trees(Forest& forest, const dirtsand::Notify& notify);

}  // namespace lattice::vault
