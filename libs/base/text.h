#pragma once

#include <charconv>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// Text is UTF-8 everywhere inside Lattice. Bytes are held in std::string too, because that is
// what Protocol Buffers and RocksDB take.
namespace lattice {

// Conversions never fail: what is not valid becomes U+FFFD, or '?' in Latin-1.
std::string utf16_to_utf8(std::u16string_view text);
std::u16string utf8_to_utf16(std::string_view text);
std::string utf16le_to_utf8(std::string_view bytes);
std::string utf8_to_utf16le(std::string_view text);
std::string latin1_to_utf8(std::string_view bytes);
std::string utf8_to_latin1(std::string_view text);
// Converts the game's 8-bit text, which is taken for Latin-1 unless it is valid UTF-8.
std::string as_utf8(std::string_view bytes);
bool is_utf8(std::string_view bytes);

// The longest start of `text` that takes at most `units` UTF-16 units and splits no character.
std::string truncate_utf16(std::string_view text, std::size_t units);

// Gives equal results for texts that differ only in case or in Unicode compatibility form.
std::string fold_case(std::string_view text);
std::string ascii_lower(std::string_view text);
bool equals_ignoring_ascii_case(std::string_view a, std::string_view b);
std::string_view trim(std::string_view text);

// The non-empty pieces of `text` between any of the separators.
std::vector<std::string_view> split_at_any(std::string_view text, std::string_view separators);
// Returns the text before the first separator, and removes it and the separator from `text`.
std::string_view take_until(std::string_view& text, char separator);

// The decimal number that is the whole of `text`, if it fits the type.
template <class Number>
std::optional<Number> parse_decimal(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  Number number{};
  const auto [stop, error] = std::from_chars(text.begin(), text.end(), number);
  if (error != std::errc() || stop != text.end()) return std::nullopt;
  return number;
}

// Escapes control characters, direction overrides and invalid bytes, so that players' text
// cannot forge a log line or steer a terminal.
std::string printable(std::string_view text);

// How many bytes must be added, dropped, replaced or swapped with the next to make `a` of `b`.
std::size_t edit_distance(std::string_view a, std::string_view b);
// Gives "; did you mean X?" for the known word that `word` is most likely a slip for, in any letter
// case, or nothing if none is near. Words of more than 128 bytes are near none.
std::string suggestion(std::string_view word, const std::vector<std::string>& known);

std::string to_hex(std::string_view bytes);
std::optional<std::string> from_hex(std::string_view digits);

}  // namespace lattice
