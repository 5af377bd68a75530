#pragma once

#include "migrate/import/vault_graph.h"
#include "migrate/import/vault_writer.h"

namespace lattice::migrate {

// The id of a node that the rules need under `holder`. If the skeleton lacks it, this attaches
// `spare`, a node that is meant for the place, or else a new node with the fields of `wanted`.
std::uint32_t ensure_child(VaultWriter& writer, VaultGraph& graph, const VaultGraph::Node& holder,
                           pb::Node wanted, const VaultGraph::Node* spare = nullptr);

}  // namespace lattice::migrate
