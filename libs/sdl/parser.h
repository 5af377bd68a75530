#pragma once

#include <map>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "sdl/catalog.h"

namespace lattice::sdl {

// By lower-case name, then version. Null for one that was refused, so that what nests it is
// refused too instead of taking an older version than the client will.
using DescriptorTable = std::map<std::pair<std::string, int>, std::unique_ptr<const Descriptor>>;

// Adds the source's descriptors to `table`. Beyond the client's language, `$name@version` picks
// a version, which Catalog::text() needs.
void parse_source(const Source& source, DescriptorTable& table, std::vector<Problem>& problems);

}  // namespace lattice::sdl
