#pragma once

#include <set>
#include <vector>

#include "migrate/import/age_values.h"
#include "migrate/import/forest.h"

namespace lattice::vault {

// Imports the instances. The tables must have the nodes, references and sequences already.
// Instances in `listed` become public whatever their nodes say.
void import_instances(Draft& draft, Forest& forest, AgeValues& values,
                      std::vector<dirtsand::Server> servers, const std::set<Uuid>& listed);

}  // namespace lattice::vault
