#include "migrate/dirtsand/tokens.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "base/text.h"

namespace lattice::dirtsand {
namespace {

bool is_word_letter(unsigned char letter) {
  return std::isalnum(letter) != 0 || letter == '_' || letter >= 0x80;
}

std::size_t word_length(std::string_view text) {
  return std::ranges::find_if_not(text, is_word_letter) - text.begin();
}

}  // namespace

char take_escape(std::string_view& rest) {
  if (rest.empty()) return '\\';
  const bool is_hex = rest.front() == 'x';
  const char* end = rest.data() + std::min<std::size_t>(rest.size(), 3);
  unsigned code = 0;
  const auto number = std::from_chars(rest.data() + is_hex, end, code, is_hex ? 16 : 8);
  if (number.ec == std::errc()) {
    rest.remove_prefix(number.ptr - rest.data());
    return static_cast<char>(code);
  }
  const char letter = rest.front();
  rest.remove_prefix(1);
  const std::size_t control = std::string_view("bfnrtv").find(letter);
  return control == std::string_view::npos ? letter : "\b\f\n\r\t\v"[control];
}

Token Tokens::next() {
  for (;;) {
    at_ = std::min(line_.find_first_not_of(" \t\r\f", at_), line_.size());
    if (rest().starts_with("--")) {
      on_comment_(trim(rest().substr(2)));
      at_ = line_.size();
    } else if (rest().starts_with("/*")) {
      up_to("*/");
    } else if (!rest().empty()) {
      break;
    } else {
      at_ = 0;
      line_.clear();
      if (!lines_.next(line_)) return {};
    }
  }
  const std::string_view text = rest();
  if (text.front() == '\\') {
    at_ = line_.size();
    return {Token::kCommand, std::string(trim(text.substr(1)))};
  }
  if (text.front() == '"') return {Token::kName, ascii_lower(quoted('"', false))};
  if (text.front() == '\'') return {Token::kString, quoted('\'', backslash_escapes_)};
  if (text.starts_with("E'") || text.starts_with("e'")) {
    ++at_;
    return {Token::kString, quoted('\'', true)};
  }
  if (text.front() == '$') {
    const std::string tag(text.substr(0, word_length(text.substr(1)) + 2));
    if (tag.size() > 1 && tag.back() == '$') {
      at_ += tag.size();
      return {Token::kString, up_to(tag)};
    }
  }
  const std::size_t length = word_length(text);
  at_ += std::max<std::size_t>(length, 1);
  if (length == 0) return {Token::kSymbol, std::string(1, text.front())};
  return {Token::kWord, ascii_lower(text.substr(0, length))};
}

void Tokens::continue_with(std::string& text) {
  text.append(rest()).push_back('\n');
  if (text.size() > Lines::kMaxBytes) {
    lines_.fail(fmt::format("a text is longer than {} bytes; make a new dump", Lines::kMaxBytes));
  }
  at_ = 0;
  if (!lines_.next(line_)) {
    lines_.fail("the file ends inside a quoted text, so it is cut short; make a new dump");
  }
}

std::string Tokens::quoted(char quote, bool escapes) {
  const std::string stops = escapes ? std::string{quote, '\\'} : std::string{quote};
  std::string text;
  for (++at_;;) {
    const std::size_t stop = line_.find_first_of(stops, at_);
    if (stop == std::string::npos) {
      continue_with(text);
      continue;
    }
    text.append(line_, at_, stop - at_);
    at_ = stop + 1;
    std::string_view after = rest();
    if (line_[stop] == '\\') {
      text += take_escape(after);
      at_ = line_.size() - after.size();
    } else if (after.starts_with(quote)) {
      text += line_[at_++];
    } else {
      return text;
    }
  }
}

std::string Tokens::up_to(const std::string& closing) {
  std::string text;
  while (rest().find(closing) == std::string_view::npos) continue_with(text);
  const std::size_t length = rest().find(closing);
  text.append(line_, at_, length);
  at_ += length + closing.size();
  return text;
}

}  // namespace lattice::dirtsand
