// Converts one variable's value to and from the forms that text.h lists.
#include <fmt/format.h>

#include <cmath>

#include "base/text.h"
#include "uru/sdl/atoms.h"
#include "uru/sdl/text.h"

namespace lattice::sdl {
namespace {

constexpr std::size_t kMicrosecondDigits = 6;
constexpr std::string_view kNil = "nil";

template <class Number>
std::optional<std::string> number_bytes(std::string_view text) {
  const auto number = parse_decimal<Number>(text);
  if (!number || !std::isfinite(*number)) return std::nullopt;
  return wire::encode(*number);
}

std::optional<std::string> bool_bytes(std::string_view text) {
  const std::string word = ascii_lower(text);
  if (word == "true" || word == "1") return wire::encode(true);
  if (word == "false" || word == "0") return wire::encode(false);
  return std::nullopt;
}

std::optional<std::string> string_bytes(std::string_view text) {
  std::string bytes;
  append_string(text, bytes);
  if (read_string(bytes) != text) return std::nullopt;
  return bytes;
}

std::optional<std::string> time_bytes(std::string_view text) {
  const auto seconds = parse_decimal<std::uint32_t>(take_until(text, '.'));
  if (!seconds || text.size() > kMicrosecondDigits) return std::nullopt;
  const auto microseconds = parse_decimal<std::uint32_t>(fmt::format("0{:0<6}", text));
  if (!microseconds) return std::nullopt;
  return wire::encode(plasma::UnifiedTime{*seconds, *microseconds});
}

std::optional<std::string> key_bytes(std::string_view text) {
  if (text == kNil) return wire::encode(nil_key());
  const auto sequence = parse_decimal<std::uint32_t>(take_until(text, ':'));
  const auto flags = parse_decimal<std::uint16_t>(take_until(text, ':'));
  const auto class_index = parse_decimal<std::uint16_t>(take_until(text, ':'));
  const auto id = parse_decimal<std::uint32_t>(take_until(text, ':'));
  if (!sequence || !flags || !class_index || !id || text.size() > plasma::SafeString::kMaxSize) {
    return std::nullopt;
  }
  // A safe string garbles text that does not start in ASCII.
  if (!text.empty() && (text.front() & 0x80) != 0) return std::nullopt;
  return wire::encode(plasma::Uoid{.location = {*sequence, *flags},
                                   .class_index = *class_index,
                                   .object_id = *id,
                                   .name = std::string(text)});
}

std::optional<std::string> creatable_bytes(std::string_view text) {
  if (text == kNil) return wire::encode(kNoCreatable);
  const auto class_index = parse_decimal<std::uint16_t>(take_until(text, ':'));
  const auto body = from_hex(text);
  if (!class_index || *class_index >= kNoCreatable || !body) return std::nullopt;
  return wire::encode(*class_index) + wire::encode(*body, wire::Sized<std::uint32_t>{});
}

Result<std::string> parse_atom(Atom atom, std::string_view text) {
  const auto or_expected = [&](std::optional<std::string> bytes,
                               std::string_view form) -> Result<std::string> {
    if (bytes) return std::move(*bytes);
    return Status::invalid("'{}' is not {}", printable(text), form);
  };
  switch (atom) {
    case Atom::kBool: return or_expected(bool_bytes(text), "true, false, 1 or 0");
    case Atom::kByte:
      return or_expected(number_bytes<std::uint8_t>(text), "a whole number from 0 to 255");
    case Atom::kShort:
      return or_expected(number_bytes<std::int16_t>(text), "a whole number from -32768 to 32767");
    case Atom::kInt:
      return or_expected(number_bytes<std::int32_t>(text), "a whole number that fits 32 bits");
    case Atom::kFloat: return or_expected(number_bytes<float>(text), "a finite number");
    case Atom::kDouble: return or_expected(number_bytes<double>(text), "a finite number");
    case Atom::kTime:
      return or_expected(time_bytes(text), "seconds since 1970, with up to six decimals");
    case Atom::kString: return or_expected(string_bytes(text), "a text of up to 31 bytes");
    case Atom::kKey:
      return or_expected(key_bytes(text),
                         "nil or sequence:flags:class:id:name, with a name that starts in ASCII");
    case Atom::kCreatable: return or_expected(creatable_bytes(text), "nil or class:hex");
    case Atom::kTimeOfDay: break;
  }
  return Status::invalid("each client works out the time of day for itself");
}

std::vector<std::string_view> split_components(std::string_view text, const Variable& variable) {
  if (variable.type->atom == Atom::kString && variable.count == 1) return {text};
  if (variable.is_list() && trim(text).empty()) return {};
  std::vector<std::string_view> pieces(std::ranges::count(text, ',') + 1);
  for (std::string_view& piece : pieces) {
    piece = trim(take_until(text, ','));
    if (!is_number(variable.type->atom)) continue;
    // Descriptor files put vectors in parentheses.
    if (const auto inner = split_at_any(piece, "() "); inner.size() == 1) piece = inner.front();
  }
  return pieces;
}

}  // namespace

Result<Value> parse_value(std::string_view text, const Variable& variable) {
  const Type& type = *variable.type;
  const std::vector<std::string_view> pieces = split_components(text, variable);
  const std::size_t count =
      variable.is_list() ? std::min(pieces.size() / type.components, kMaxValues) : variable.count;
  if (pieces.size() != count * type.components) {
    const std::string wanted =
        variable.is_list() ? fmt::format("up to {} groups of {}", kMaxValues, type.components)
                           : std::to_string(count * type.components);
    return Status::invalid("takes {} value(s) separated by commas, not {}", wanted, pieces.size());
  }
  Value value{.flags = Value::kDirty | Value::kWantsTimestamp,
              .count = static_cast<std::uint16_t>(count)};
  for (const std::string_view piece : pieces) {
    const Result<std::string> bytes = parse_atom(type.atom, piece);
    if (!bytes.ok()) return bytes.status();
    value.data += *bytes;
  }
  return value;
}

std::string atom_text(Atom atom, std::string_view bytes) {
  if (atom == Atom::kBool) return read_number(atom, bytes) != 0 ? "true" : "false";
  if (atom == Atom::kFloat) return fmt::to_string(static_cast<float>(read_number(atom, bytes)));
  if (is_number(atom)) return fmt::to_string(read_number(atom, bytes));
  if (atom == Atom::kString) return std::string(read_string(bytes));
  if (atom == Atom::kTime) {
    const auto time = *wire::decode<plasma::UnifiedTime>(bytes);
    return fmt::format("{}.{:06}", time.seconds, time.microseconds);
  }
  if (atom == Atom::kKey) {
    const auto key = *wire::decode<plasma::Uoid>(bytes);
    if (key == nil_key()) return std::string(kNil);
    return fmt::format("{}:{}:{}:{}:{}", key.location.sequence, key.location.flags, key.class_index,
                       key.object_id, key.name);
  }
  const auto creatable = read_creatable(bytes);
  if (!creatable) return std::string(kNil);
  return fmt::format("{}:{}", creatable->class_index, to_hex(creatable->body));
}

std::string value_text(const Value* value, const Variable& variable) {
  const Value whole = with_default_expanded(value != nullptr ? *value : placeholder(0), variable);
  std::vector<std::string> pieces;
  for (const std::string_view atom : split_atoms(whole.data, *variable.type)) {
    pieces.push_back(atom_text(variable.type->atom, atom));
  }
  return fmt::to_string(fmt::join(pieces, ","));
}

}  // namespace lattice::sdl
