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
// Its nested arrays without any values: a change that starts from it leaves their lengths alone.
Record outline(Record record);

// The variable's value, or its default if the record does not hold it.
Result<std::string> get(const Record& record, std::string_view name);
std::string value_text(const Value* value, const Variable& variable);

// {"descriptor": name, "version": n, "values": {variable: [element, ...]}}, with the variables
// that the record holds. An element of a nested array is an object like "values", or null.
std::string to_json(const Record& record);

}  // namespace lattice::sdl
