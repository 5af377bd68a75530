#pragma once

#include "migrate/import/vault_graph.h"

namespace lattice::migrate {

// Reports each Player or Age node whose tree a client would not get whole. Break cycles first.
void report_oversized_trees(VaultGraph& graph, const dirtsand::Notify& notify);

}  // namespace lattice::migrate
