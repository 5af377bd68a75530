#pragma once

#include <vector>

#include "migrate/import/vault_graph.h"
#include "migrate/import/vault_writer.h"

namespace lattice::migrate {

// Both need the nodes and references in the tables. import_people() needs the instances too.
void import_people(VaultWriter& writer, VaultGraph& graph, std::vector<dirtsand::Account> accounts,
                   std::vector<dirtsand::Player> players);
void import_scores(VaultWriter& writer, VaultGraph& graph, std::vector<dirtsand::Score> scores);

}  // namespace lattice::migrate
