#pragma once

#include <string_view>
#include <vector>

namespace lattice::sdl {

struct Token {
  std::string_view text;
  int line = 0;

  bool operator==(const Token&) const = default;
};

// Splits a descriptor file as the client does: at blanks, commas and equals signs. A '#' starts
// a comment only where a token could start.
std::vector<Token> tokenize(std::string_view text);

// The non-empty pieces of `text` between any of the separators.
std::vector<std::string_view> split_at_any(std::string_view text, std::string_view separators);

// Removes the text up to the first separator, and the separator.
std::string_view take_until(std::string_view& text, char separator);

}  // namespace lattice::sdl
