#pragma once

#include <functional>
#include <string>
#include <vector>

#include "uru/sdl/record.h"

// A record as a flat list of simple variables. One in a nested record is named by its path, as in
// doors[2].locked.
namespace lattice::sdl {

// Visits each variable that the record or a record in it has room for. `value` is null for one
// that is not held. The elements of nested arrays are those held, and all of a fixed array.
using LeafVisitor =
    std::function<void(const std::string& path, const Variable& variable, const Value* value)>;
void for_each_leaf(const Record& record, const LeafVisitor& visit);

// A value as JSON. A variable of one element is that element, and any other is an array.
std::string value_json(const Value& value, const Variable& variable);
// A JSON object of the held variables, by path.
std::string values_json(const Record& record);

// A variable that differs between two records. Each side is JSON, or empty if it is not held.
struct Difference {
  std::string path;
  std::string before;
  std::string after;
};
// Either record may be null. Flags and timestamps do not count as differences.
std::vector<Difference> differences(const Record* before, const Record* after);

}  // namespace lattice::sdl
