#pragma once

#include <span>

#include "uru/plasma/creatable.h"

// Every class that a Creatable can hold.
namespace lattice::plasma {

struct ClassEntry {
  ClassId id;
  Role role;
  // `read`, `write` and `dump` handle the object's fields, without the class index.
  void (*read)(wire::Reader& in, Creatable& value);
  void (*write)(wire::Writer& out, const Creatable& value);
  void (*dump)(wire::Dumper& out, const Creatable& value);
  // Lists the non-null objects among the fields, except stages and arguments, which hold no others.
  std::vector<Creatable*> (*children)(Creatable& value);
};

// The table is sorted by class index. find_class() gives null for an index that is not in it.
std::span<const ClassEntry> class_table();
const ClassEntry* find_class(std::uint16_t index);

}  // namespace lattice::plasma
