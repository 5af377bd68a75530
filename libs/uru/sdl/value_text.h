#pragma once

#include <string>
#include <string_view>

#include "uru/sdl/record.h"

// One variable's value, in the forms that text.h lists.
namespace lattice::sdl {

// Dirty, and asking for a timestamp. Its index is the caller's to set.
Result<Value> parse_value(std::string_view text, const Variable& variable);
// One component.
std::string atom_text(Atom atom, std::string_view bytes);

}  // namespace lattice::sdl
