#pragma once

#include <set>
#include <vector>

#include "migrate/import/age_values.h"
#include "migrate/import/vault_graph.h"

// The phases of an import that follow the nodes and references, in the order in which they run.
namespace lattice::migrate {

// Imports the instances. The tables must have the nodes, references and sequences already.
// Instances in `listed` become public whatever their nodes say.
void import_instances(VaultWriter& writer, VaultGraph& graph, AgeValues& values,
                      std::vector<dirtsand::Server> servers, const std::set<Uuid>& listed);

// Both need the nodes and references in the tables. import_people() needs the instances too.
void import_people(VaultWriter& writer, VaultGraph& graph, std::vector<dirtsand::Account> accounts,
                   std::vector<dirtsand::Player> players);
void import_scores(VaultWriter& writer, VaultGraph& graph, std::vector<dirtsand::Score> scores);

// The id of a node that the rules need under `holder`. If the skeleton lacks it, this attaches
// `spare`, a node that is meant for the place, or else a new node with the fields of `wanted`.
std::uint32_t ensure_child(VaultWriter& writer, VaultGraph& graph, const VaultGraph::Node& holder,
                           pb::Node wanted, const VaultGraph::Node* spare = nullptr);

}  // namespace lattice::migrate
