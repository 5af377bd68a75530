#pragma once

#include <map>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "uru/sdl/catalog.h"

namespace lattice::sdl {

// By lower-case name, then version. Null for one that was refused, so that what nests it is
// refused too instead of taking an older version than the client will.
using DescriptorTable = std::map<std::pair<std::string, int>, std::unique_ptr<const Descriptor>>;

// A catalog's text has one thing beyond the client's language: `$name@version` picks a version.
enum class Language { kClient, kCatalog };

// The part of a source from one STATEDESC up to the next.
struct Passage {
  // Points into the source.
  std::string_view text;
  int line = 0;
  // Empty if the heading is wrong.
  std::string name;
  int version = 0;
  bool accepted = false;
};

// Adds the source's descriptors to `table`.
std::vector<Passage> parse_source(const Source& source, Language language, DescriptorTable& table,
                                  std::vector<Problem>& problems);

}  // namespace lattice::sdl
