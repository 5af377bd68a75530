#pragma once

#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "uru/sdl/catalog.h"

// Parses the text of .sdl files into descriptors.
namespace lattice::sdl {

// The descriptors read so far, by lower-case name and version. A refused one is null, so that what
// nests it is refused too instead of taking an older version than the client will.
using DescriptorTable = std::map<std::pair<std::string, int>, std::unique_ptr<const Descriptor>>;

// A catalog's text has one thing beyond the client's language: `$name@version` picks a version.
enum class Language { kClient, kCatalog };

// The text of one descriptor: from one STATEDESC up to the next.
struct DescriptorSpan {
  // The view points into the file's text.
  std::string_view text;
  int line = 0;
  // The name is empty if the heading is wrong.
  std::string name;
  int version = 0;
  bool accepted = false;
};

struct Token {
  std::string_view text;
  int line = 0;

  bool operator==(const Token&) const = default;
};

// Splits a descriptor file as the client does: at blanks, commas and equals signs. A '#' starts
// a comment only where a token could start.
std::vector<Token> tokenize(std::string_view text);

// Adds the file's descriptors to `table`.
std::vector<DescriptorSpan> parse_source(const Source& source, Language language,
                                         DescriptorTable& table, std::vector<Problem>& problems);

}  // namespace lattice::sdl
