#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "migrate/dirtsand/lines.h"

namespace lattice::dirtsand {

struct Token {
  // A word is a keyword, a number or a name without quotes. A command is a line for psql.
  enum Kind { kEnd, kWord, kName, kString, kSymbol, kCommand };

  bool is(std::string_view word) const {
    return (kind == kWord || kind == kSymbol) && text == word;
  }

  Kind kind = kEnd;
  // Words and names are in lower case, and strings without their quotes and escapes.
  std::string text;
};

// Splits SQL as PostgreSQL does. No line is read before a token needs it, so the rows of a COPY
// can be taken from `lines` after its semicolon.
class Tokens {
 public:
  using CommentVisitor = std::function<void(std::string_view text)>;

  Tokens(Lines& lines, CommentVisitor on_comment)
      : lines_(lines), on_comment_(std::move(on_comment)) {}

  Token next();
  // Backslashes escape in plain strings while standard_conforming_strings is off.
  void set_backslash_escapes(bool on) { backslash_escapes_ = on; }

 private:
  std::string_view rest() const { return std::string_view(line_).substr(at_); }
  // Appends the rest of the line to `text`, an unclosed string or comment, and reads the next line.
  void continue_with(std::string& text);
  std::string quoted(char quote, bool escapes);
  std::string up_to(const std::string& closing);

  Lines& lines_;
  const CommentVisitor on_comment_;
  std::string line_;
  std::size_t at_ = 0;
  bool backslash_escapes_ = false;
};

// Removes what follows a backslash from `rest`, and returns the byte that it stands for.
char take_escape(std::string_view& rest);

}  // namespace lattice::dirtsand
