#include "base/text.h"

#include <fmt/core.h>
#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <new>
#include <numeric>
#include <utility>

namespace lattice {
namespace {

constexpr char32_t kReplacement = 0xFFFD;
constexpr char32_t kFirstPaired = 0x10000;

const utf8proc_uint8_t* unsigned_data(std::string_view text) {
  return reinterpret_cast<const utf8proc_uint8_t*>(text.data());
}

// Removes the first character from `text`, or one byte if that is invalid.
std::optional<char32_t> take_character(std::string_view& text) {
  utf8proc_int32_t code = 0;
  const auto size = utf8proc_iterate(unsigned_data(text), std::ssize(text), &code);
  text.remove_prefix(size > 0 ? size : 1);
  if (size <= 0) return std::nullopt;
  return code;
}

void append_utf8(std::string& out, char32_t code) {
  std::array<utf8proc_uint8_t, 4> bytes{};
  const auto size = utf8proc_encode_char(static_cast<utf8proc_int32_t>(code), bytes.data());
  out.append(bytes.begin(), bytes.begin() + size);
}

bool is_high_surrogate(char32_t unit) { return unit >= 0xD800 && unit < 0xDC00; }
bool is_low_surrogate(char32_t unit) { return unit >= 0xDC00 && unit < 0xE000; }

char lower(char letter) {
  return letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
}

bool controls_display(char32_t code) {
  return code < 0x20 || (code >= 0x7F && code < 0xA0) || (code >= 0x2028 && code <= 0x202E) ||
         (code >= 0x2066 && code <= 0x2069);
}

}  // namespace

std::string utf16_to_utf8(std::u16string_view text) {
  std::string out;
  for (std::size_t at = 0; at < text.size(); ++at) {
    char32_t code = text[at];
    if (is_high_surrogate(code) && at + 1 < text.size() && is_low_surrogate(text[at + 1])) {
      code = kFirstPaired + ((code - 0xD800) << 10) + (text[++at] - 0xDC00);
    } else if (is_high_surrogate(code) || is_low_surrogate(code)) {
      code = kReplacement;
    }
    append_utf8(out, code);
  }
  return out;
}

std::u16string utf8_to_utf16(std::string_view text) {
  std::u16string out;
  while (!text.empty()) {
    const char32_t code = take_character(text).value_or(kReplacement);
    if (code < kFirstPaired) {
      out += static_cast<char16_t>(code);
    } else {
      out += static_cast<char16_t>(0xD800 + ((code - kFirstPaired) >> 10));
      out += static_cast<char16_t>(0xDC00 + (code & 0x3FF));
    }
  }
  return out;
}

std::string utf16le_to_utf8(std::string_view bytes) {
  std::u16string units(bytes.size() / 2, u'\0');
  if (!units.empty()) std::memcpy(units.data(), bytes.data(), units.size() * 2);
  return utf16_to_utf8(units);
}

std::string utf8_to_utf16le(std::string_view text) {
  const std::u16string units = utf8_to_utf16(text);
  return {reinterpret_cast<const char*>(units.data()), units.size() * 2};
}

std::string latin1_to_utf8(std::string_view bytes) {
  std::string out;
  for (const char byte : bytes) append_utf8(out, static_cast<unsigned char>(byte));
  return out;
}

std::string utf8_to_latin1(std::string_view text) {
  std::string out;
  while (!text.empty()) {
    const char32_t code = take_character(text).value_or(kReplacement);
    out += code <= 0xFF ? static_cast<char>(code) : '?';
  }
  return out;
}

std::string as_utf8(std::string_view bytes) {
  return is_utf8(bytes) ? std::string(bytes) : latin1_to_utf8(bytes);
}

bool is_utf8(std::string_view bytes) {
  while (!bytes.empty()) {
    if (!take_character(bytes)) return false;
  }
  return true;
}

std::string truncate_utf16(std::string_view text, std::size_t units) {
  std::u16string wide = utf8_to_utf16(text);
  if (wide.size() > units) wide.resize(is_low_surrogate(wide[units]) ? units - 1 : units);
  return utf16_to_utf8(wide);
}

std::string fold_case(std::string_view text) {
  const std::string valid = utf16_to_utf8(utf8_to_utf16(text));
  constexpr auto kOptions = static_cast<utf8proc_option_t>(
      UTF8PROC_STABLE | UTF8PROC_COMPOSE | UTF8PROC_COMPAT | UTF8PROC_CASEFOLD | UTF8PROC_IGNORE);
  utf8proc_uint8_t* folded = nullptr;
  const auto size = utf8proc_map(unsigned_data(valid), std::ssize(valid), &folded, kOptions);
  const std::unique_ptr<utf8proc_uint8_t, decltype(&std::free)> owner(folded, &std::free);
  if (size < 0) throw std::bad_alloc();
  return {folded, folded + size};
}

std::string ascii_lower(std::string_view text) {
  std::string out(text);
  std::ranges::transform(out, out.begin(), lower);
  return out;
}

bool equals_ignoring_ascii_case(std::string_view a, std::string_view b) {
  return std::ranges::equal(a, b, {}, lower, lower);
}

std::string_view trim(std::string_view text) {
  constexpr std::string_view kBlanks = " \t\r\n\f\v";
  const std::size_t first = text.find_first_not_of(kBlanks);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(kBlanks) - first + 1);
}

std::vector<std::string_view> split_at_any(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> pieces;
  for (std::size_t start = text.find_first_not_of(separators); start < text.size();) {
    const std::size_t end = std::min(text.find_first_of(separators, start), text.size());
    pieces.push_back(text.substr(start, end - start));
    start = text.find_first_not_of(separators, end);
  }
  return pieces;
}

std::string_view take_until(std::string_view& text, char separator) {
  const std::string_view piece = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(piece.size() + 1, text.size()));
  return piece;
}

std::string printable(std::string_view text) {
  std::string out;
  while (!text.empty()) {
    const auto first = static_cast<unsigned char>(text.front());
    const auto code = take_character(text);
    if (!code) {
      out += fmt::format("\\x{:02x}", first);
    } else if (controls_display(*code)) {
      out += fmt::format("\\u{:04x}", static_cast<unsigned>(*code));
    } else {
      append_utf8(out, *code);
    }
  }
  return out;
}

std::size_t edit_distance(std::string_view a, std::string_view b) {
  // The last three rows of the table of distances between the starts of `a` and of `b`.
  std::vector<std::size_t> older(b.size() + 1), old(b.size() + 1), row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    older.swap(old);
    old.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({old[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1), old[j] + 1, row[j - 1] + 1});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
  }
  return row.back();
}

std::string suggestion(std::string_view word, const std::vector<std::string>& known) {
  constexpr std::size_t kMaxBytes = 128;
  constexpr std::size_t kMaxSlips = 3;
  constexpr std::size_t kShortestPart = 3;
  if (word.empty() || word.size() > kMaxBytes) return "";
  const std::string wanted = ascii_lower(word);
  // A slip in a word of one letter would make it any other.
  const std::size_t slips =
      std::min(std::clamp<std::size_t>(word.size() / 3, 1, kMaxSlips), word.size() - 1);
  const std::string* nearest = nullptr;
  std::size_t least = SIZE_MAX;
  for (const std::string& candidate : known) {
    if (candidate.size() > kMaxBytes) continue;
    const std::string lowered = ascii_lower(candidate);
    const std::size_t distance = edit_distance(wanted, lowered);
    const bool is_part = word.size() >= kShortestPart && lowered.find(wanted) != std::string::npos;
    if (distance >= least || (distance > slips && !is_part)) continue;
    least = distance;
    nearest = &candidate;
  }
  return nearest != nullptr ? fmt::format("; did you mean {}?", printable(*nearest)) : "";
}

std::string to_hex(std::string_view bytes) {
  constexpr std::string_view kDigits = "0123456789abcdef";
  std::string out;
  out.reserve(bytes.size() * 2);
  for (const char byte : bytes) {
    out += kDigits[static_cast<unsigned char>(byte) >> 4];
    out += kDigits[byte & 0xF];
  }
  return out;
}

std::optional<std::string> from_hex(std::string_view digits) {
  if (digits.size() % 2 != 0) return std::nullopt;
  std::string out;
  for (; !digits.empty(); digits.remove_prefix(2)) {
    unsigned char byte = 0;
    const char* end = digits.data() + 2;
    if (std::from_chars(digits.data(), end, byte, 16).ptr != end) return std::nullopt;
    out += static_cast<char>(byte);
  }
  return out;
}

}  // namespace lattice
