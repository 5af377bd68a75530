#pragma once

#include <functional>
#include <string>

#include "migrate/dirtsand/dump_file.h"
#include "migrate/dirtsand/oddities.h"
#include "migrate/dirtsand/records.h"

namespace lattice::dirtsand {

// Passes on the rows of a plain dump of DIRTSAND's database, in the dump's order. "-" is standard
// input. Throws Failure, with the line and the cure, for a dump that is damaged, partial or of
// another kind; rows may have been passed on by then.
void read_dump(const std::string& path, const std::function<void(Record&&)>& take,
               const Notify& notify, const ReadProgress& progress);

}  // namespace lattice::dirtsand
