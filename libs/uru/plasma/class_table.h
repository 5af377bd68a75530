#pragma once

#include <span>

#include "uru/plasma/creatable.h"

// Every class that a Creatable can hold. Internal to this library.
namespace lattice::plasma {

struct ClassEntry {
  ClassId id;
  Role role;
  // These three handle the fields, without the class index.
  void (*read)(wire::Reader& in, Creatable& value);
  void (*write)(wire::Writer& out, const Creatable& value);
  void (*dump)(wire::Dumper& out, const Creatable& value);
  // The non-null objects among the fields. Leaves out stages and arguments, which hold no others.
  std::vector<Creatable*> (*children)(Creatable& value);
};

// Sorted by index.
std::span<const ClassEntry> class_table();
// Null if the class is not known.
const ClassEntry* find_class(std::uint16_t index);

}  // namespace lattice::plasma
