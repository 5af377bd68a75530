#pragma once

#include <set>
#include <vector>

#include "migrate/import/age_values.h"
#include "migrate/import/vault_graph.h"

namespace lattice::migrate {

// Imports the instances. The tables must have the nodes, references and sequences already.
// Instances in `listed` become public whatever their nodes say.
void import_instances(VaultWriter& writer, VaultGraph& graph, AgeValues& values,
                      std::vector<dirtsand::Server> servers, const std::set<Uuid>& listed);

}  // namespace lattice::migrate
