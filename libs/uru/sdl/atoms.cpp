#include "uru/sdl/atoms.h"

#include <cmath>
#include <limits>

#include "base/text.h"

namespace lattice::sdl {
namespace {

constexpr std::size_t kStringSize = 32;

template <class Real>
Real finite(double number) {
  constexpr double kLargest = std::numeric_limits<Real>::max();
  return std::isnan(number) ? 0 : static_cast<Real>(std::clamp(number, -kLargest, kLargest));
}

std::int32_t rounded(double number) {
  using Limits = std::numeric_limits<std::int32_t>;
  // The client adds a half and truncates, but only if the old type is not an integer type.
  if (number != std::trunc(number)) number += 0.5;
  return static_cast<std::int32_t>(
      std::clamp<double>(finite<double>(number), Limits::min(), Limits::max()));
}

// Cuts at the end of a character, since the game's scripts cannot read a string that ends in part
// of one. Text that is not UTF-8 is cut anywhere, because older clients write Latin-1.
std::string_view cut_to_fit(std::string_view text) {
  constexpr std::size_t kLongestCharacter = 4;
  if (text.size() < kStringSize) return text;
  for (std::size_t dropped = 1; dropped <= kLongestCharacter; ++dropped) {
    const std::string_view start = text.substr(0, kStringSize - dropped);
    if (is_utf8(start)) return start;
    if ((text[start.size()] & 0xC0) != 0x80) break;
  }
  return text.substr(0, kStringSize - 1);
}

}  // namespace

double read_number(Atom atom, std::string_view bytes) {
  wire::Reader in(bytes);
  switch (atom) {
    case Atom::kBool: return in.number<std::uint8_t>() != 0;
    case Atom::kByte: return in.number<std::uint8_t>();
    case Atom::kShort: return in.number<std::int16_t>();
    case Atom::kInt: return in.number<std::int32_t>();
    case Atom::kFloat: return in.number<float>();
    default: return in.number<double>();
  }
}

void append_number(Atom atom, double number, std::string& out) {
  wire::Writer writer(out);
  switch (atom) {
    case Atom::kBool: return writer.number(number != 0);
    case Atom::kByte: return writer.number(static_cast<std::uint8_t>(rounded(number)));
    case Atom::kShort: return writer.number(static_cast<std::int16_t>(rounded(number)));
    case Atom::kInt: return writer.number(rounded(number));
    case Atom::kFloat: return writer.number(finite<float>(number));
    default: return writer.number(finite<double>(number));
  }
}

std::string_view read_string(std::string_view bytes) { return bytes.substr(0, bytes.find('\0')); }

void append_string(std::string_view text, std::string& out) {
  text = text.substr(0, kStringSize - 1);
  out.append(text).append(kStringSize - text.size(), '\0');
}

plasma::Uoid nil_key() { return {.location = {.sequence = 0xFFFFFFFF}}; }

void skip_atom(wire::Reader& in, const Type& type) {
  if (type.atom == Atom::kKey) {
    plasma::Uoid key;
    plasma::Uoid::fields(key, in);
  } else if (type.atom == Atom::kCreatable) {
    if (in.number<std::uint16_t>() != kNoCreatable) in.take(in.number<std::uint32_t>());
  } else if (type.atom == Atom::kString) {
    // The client copies strings with strcpy.
    if (read_string(in.take(kStringSize)).size() == kStringSize) in.fail("a string has no end");
  } else if (is_real(type.atom)) {
    // The client feeds reals into its physics and animation loops without a check.
    const double number = type.atom == Atom::kFloat ? in.number<float>() : in.number<double>();
    if (!std::isfinite(number)) in.fail("a number is not finite");
  } else {
    in.take(type.atom_size);
  }
}

bool copy_mended(wire::Reader& in, const Type& type, std::string& out) {
  const std::string_view bytes = in.take(type.atom_size);
  if (!in.ok()) return false;
  if (type.atom == Atom::kString && read_string(bytes).size() == kStringSize) {
    append_string(cut_to_fit(bytes), out);
  } else {
    out += bytes;
  }
  return !is_real(type.atom) || std::isfinite(read_number(type.atom, bytes));
}

std::vector<std::string_view> split_atoms(std::string_view data, const Type& type) {
  std::vector<std::string_view> atoms;
  for (wire::Reader in(data); in.ok() && in.remaining() > 0;) {
    const std::size_t start = in.position();
    skip_atom(in, type);
    atoms.push_back(data.substr(start, in.position() - start));
  }
  return atoms;
}

std::optional<CreatableBytes> read_creatable(std::string_view bytes) {
  wire::Reader in(bytes);
  const auto class_index = in.number<std::uint16_t>();
  if (class_index == kNoCreatable) return std::nullopt;
  return CreatableBytes{class_index, in.take(in.number<std::uint32_t>())};
}

Value with_default_expanded(const Value& value, const Variable& variable) {
  Value full = value;
  if (value.flags & Value::kSameAsDefault) {
    full.flags ^= Value::kSameAsDefault;
    full.count = static_cast<std::uint16_t>(variable.count);
    for (std::size_t at = 0; at < variable.count; ++at) full.data += variable.default_element;
  }
  return full;
}

Value placeholder(std::size_t index) {
  return {.index = static_cast<std::uint16_t>(index), .flags = Value::kSameAsDefault};
}

}  // namespace lattice::sdl
