#pragma once

#include <charconv>
#include <optional>
#include <string_view>

namespace lattice::sdl {

// The decimal number that is the whole of `text`, if it fits the type.
template <class Number>
std::optional<Number> parse_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  Number number{};
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, number);
  if (error != std::errc() || stop != end) return std::nullopt;
  return number;
}

}  // namespace lattice::sdl
