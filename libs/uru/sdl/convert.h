#pragma once

#include "uru/sdl/record.h"

namespace lattice::sdl {

// The record's variables under another descriptor, matched by name. Those that `target` lacks,
// or whose values it cannot take, are left out.
Record convert(const Record& record, const Descriptor& target);

}  // namespace lattice::sdl
