#pragma once

#include <vector>

#include "migrate/import/draft.h"
#include "migrate/import/forest.h"

namespace lattice::vault {

// Both need the nodes and references in the tables. import_people() needs the instances too.
void import_people(Draft& draft, Forest& forest, std::vector<dirtsand::Account> accounts,
                   std::vector<dirtsand::Player> players);
void import_scores(Draft& draft, Forest& forest, std::vector<dirtsand::Score> scores);

}  // namespace lattice::vault
