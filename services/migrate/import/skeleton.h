#pragma once

#include "migrate/import/draft.h"
#include "migrate/import/forest.h"

namespace lattice::vault {

// The id of a node that the rules need under `holder`. If the skeleton lacks it, this attaches
// `spare`, a node that is meant for the place, or else a new node with the fields of `wanted`.
std::uint32_t provide(Draft& draft, Forest& forest, const Forest::Node& holder, pb::Node wanted,
                      const Forest::Node* spare = nullptr);

}  // namespace lattice::vault
