#pragma once

#include <string>
#include <string_view>

#include "base/status.h"
#include "uru/sdl/record.h"

// Values as people write them. The components of all elements are separated by commas:
//
//   BOOL       true, false, 1 or 0
//   STRING32   the text itself, which may hold commas if the variable has one element
//   TIME       seconds since 1970, with up to six decimals
//   PLKEY      nil, or sequence:location flags:class:object id:name
//   CREATABLE  nil, or class:hex
//
// A name may be a path into nested records, as in doors[2].locked.
namespace lattice::sdl {

// Sets a simple variable as a client would: dirty, and asking merge() for a timestamp.
Status set(Record& record, std::string_view name, std::string_view text);
Status unset(Record& record, std::string_view name);
// The record's nested arrays without any values. A change that starts from this keeps their
// lengths.
Record outline(Record record);

// The variable's value, or its default if the record does not hold it.
Result<std::string> get(const Record& record, std::string_view name);
// A null `value` stands for the default.
std::string value_text(const Value* value, const Variable& variable);
std::string atom_text(Atom atom, std::string_view bytes);
// The value is dirty and asks for a timestamp. The caller sets its index.
Result<Value> parse_value(std::string_view text, const Variable& variable);

}  // namespace lattice::sdl
