#include "uru/sdl/convert.h"

#include <cstdlib>

#include "base/text.h"
#include "uru/sdl/atoms.h"

namespace lattice::sdl {
namespace {

constexpr double kFullByte = 255;

bool is_scalar(const Type& type) { return is_number(type.atom) && type.components == 1; }

std::optional<double> number_in_string(const std::string& text, Atom wanted) {
  if (wanted == Atom::kInt) return static_cast<double>(std::strtoll(text.c_str(), nullptr, 10));
  if (wanted == Atom::kFloat) return std::strtod(text.c_str(), nullptr);
  if (wanted != Atom::kBool) return std::nullopt;
  if (text == "1" || equals_ignoring_ascii_case(text, "true")) return 1;
  if (text == "0" || equals_ignoring_ascii_case(text, "false")) return 0;
  return std::nullopt;
}

// `atoms` are the components of one element.
bool convert_element(std::span<const std::string_view> atoms, const Type& from, const Type& to,
                     std::string& out) {
  if (&from == &to) {
    for (const std::string_view atom : atoms) out += atom;
  } else if (is_scalar(from) && is_scalar(to)) {
    append_number(to.atom, read_number(from.atom, atoms[0]), out);
  } else if (from.is_color() && to.is_color()) {
    const auto full = [](const Type& type) { return type.atom == Atom::kByte ? kFullByte : 1; };
    for (std::size_t at = 0; at < to.components; ++at) {
      // A new alpha is 0.
      const double level = at < atoms.size() ? read_number(from.atom, atoms[at]) : 0;
      append_number(to.atom, level * full(to) / full(from), out);
    }
  } else if (from.atom == Atom::kString && is_scalar(to)) {
    const auto number = number_in_string(std::string(read_string(atoms[0])), to.atom);
    if (!number) return false;
    append_number(to.atom, *number, out);
  } else {
    return false;
  }
  return true;
}

std::optional<Value> convert_value(const Value& value, const Variable& from, const Variable& to) {
  // A placeholder stands for whatever the default is; a value that was set keeps its meaning.
  const bool same_default =
      from.type == to.type && from.count == to.count && from.default_element == to.default_element;
  if ((value.flags & Value::kSameAsDefault) && (same_default || !(value.flags & Value::kDirty))) {
    return value;
  }
  const Value old = with_default_expanded(value, from);
  if (to.count > old.count) return std::nullopt;
  Value converted = old;
  if (!to.is_list()) converted.count = static_cast<std::uint16_t>(to.count);
  if (from.type->atom == Atom::kTimeOfDay) {
    return from.type == to.type ? std::optional(converted) : std::nullopt;
  }
  converted.data.clear();
  const std::vector<std::string_view> atoms = split_atoms(old.data, *from.type);
  const std::size_t step = from.type->components;
  for (std::size_t at = 0; at < converted.count; ++at) {
    const auto element = std::span(atoms).subspan(at * step, step);
    if (!convert_element(element, *from.type, *to.type, converted.data)) return std::nullopt;
  }
  return converted;
}

std::optional<Nested> convert_nested(const Nested& nested, const Variable& /*from*/,
                                     const Variable& to) {
  const std::size_t count =
      to.is_list() ? std::min<std::size_t>(nested.count, kMaxListedRecords) : to.count;
  Nested converted{nested.index, nested.flags, static_cast<std::uint16_t>(count),
                   nested.notification};
  for (const Element& element : nested.elements) {
    if (element.index >= count) continue;
    converted.elements.push_back({element.index, convert(element.record, *to.nested)});
  }
  sort_by_index(converted.elements);
  return converted;
}

// Some of the game's descriptors use a name twice. Between versions the client takes the first;
// within one version, each must keep its own value.
template <class Entry>
std::vector<Entry> convert_all(const std::vector<Entry>& entries, const std::vector<Variable>& from,
                               const std::vector<Variable>& to, bool same_version,
                               auto convert_one) {
  std::vector<Entry> converted;
  if (entries.empty()) return converted;
  std::vector<const Entry*> held(from.size());
  for (const Entry& entry : entries) held[entry.index] = &entry;
  for (std::size_t at = 0; at < to.size(); ++at) {
    const bool in_place = same_version && at < from.size() && from[at].name == to[at].name;
    const Variable* old = in_place ? &from[at] : find_variable(from, to[at].name);
    const Entry* entry = old != nullptr ? held[old - from.data()] : nullptr;
    if (entry == nullptr) continue;
    if (auto result = convert_one(*entry, *old, to[at])) {
      result->index = static_cast<std::uint16_t>(at);
      converted.push_back(std::move(*result));
    }
  }
  return converted;
}

}  // namespace

Record convert(const Record& record, const Descriptor& target) {
  const Descriptor& from = *record.descriptor;
  const bool same_version = from.version == target.version;
  Record converted(target);
  converted.flags = record.flags;
  if (const plasma::Key object = record.object()) {
    converted.header = target.header + wire::encode(*object);
    converted.header[0] |= kHeaderHasObject;
  }
  converted.values =
      convert_all(record.values, from.simple, target.simple, same_version, convert_value);
  converted.nested =
      convert_all(record.nested, from.nested, target.nested, same_version, convert_nested);
  return converted;
}

}  // namespace lattice::sdl
