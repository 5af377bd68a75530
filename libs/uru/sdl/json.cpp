// Shows values as JSON for people. paths.h declares the functions.
#include <array>
#include <charconv>

#include "base/json_writer.h"
#include "uru/sdl/atoms.h"
#include "uru/sdl/paths.h"
#include "uru/sdl/text.h"

namespace lattice::sdl {
namespace {

// The shortest decimal that reads back as this float: 0.1 rather than 0.10000000149.
double shortest(float number) {
  std::array<char, 32> digits{};
  double read = number;
  std::from_chars(digits.data(), std::to_chars(digits.begin(), digits.end(), number).ptr, read);
  return read;
}

void dump_atom(JsonWriter& out, Atom atom, std::string_view bytes) {
  if (is_number(atom)) {
    const double number = read_number(atom, bytes);
    if (atom == Atom::kBool) return out.boolean(number != 0);
    if (atom == Atom::kFloat) return out.real(shortest(static_cast<float>(number)));
    return atom == Atom::kDouble ? out.real(number)
                                 : out.integer(static_cast<std::int64_t>(number));
  }
  if (atom != Atom::kCreatable) return out.text(atom_text(atom, bytes));
  const auto creatable = read_creatable(bytes);
  if (!creatable) return out.null();
  out.begin_object();
  out.key("class_index").integer(creatable->class_index);
  out.key("body").hex(creatable->body);
  out.end();
}

void dump_value(JsonWriter& out, const Value& value, const Variable& variable) {
  const Type& type = *variable.type;
  const Value whole = with_default_expanded(value, variable);
  const std::vector<std::string_view> atoms = split_atoms(whole.data, type);
  if (atoms.empty() && !variable.is_list()) return out.null();
  if (variable.count != 1) out.begin_array();
  for (std::size_t at = 0; at < atoms.size(); ++at) {
    if (type.components > 1 && at % type.components == 0) out.begin_array();
    dump_atom(out, type.atom, atoms[at]);
    if (type.components > 1 && (at + 1) % type.components == 0) out.end();
  }
  if (variable.count != 1) out.end();
}

}  // namespace

std::string value_json(const Value& value, const Variable& variable) {
  JsonWriter out;
  dump_value(out, value, variable);
  return out.json();
}

std::string values_json(const Record& record) {
  JsonWriter out;
  out.begin_object();
  for_each_leaf(record, [&](const std::string& path, const Variable& variable, const Value* value) {
    if (value != nullptr) dump_value(out.key(path), *value, variable);
  });
  out.end();
  return out.json();
}

}  // namespace lattice::sdl
