#include <charconv>

#include "uru/sdl/atoms.h"
#include "uru/sdl/paths.h"
#include "uru/sdl/text.h"
#include "uru/sdl/value_text.h"

namespace lattice::sdl {
namespace {

void dump_key(wire::Dumper& out, const plasma::Uoid& key) {
  key == nil_key() ? out.null() : wire::Plain{}.dump(out, key);
}

void dump_creatable(wire::Dumper& out, const std::optional<Creatable>& creatable) {
  if (!creatable) return out.null();
  out.begin_object();
  out("class_index", creatable->class_index);
  out.key("body");
  out.hex(creatable->body);
  out.end();
}

void dump_atom(wire::Dumper& out, Atom atom, std::string_view bytes) {
  if (atom == Atom::kBool) return out.boolean(read_number(atom, bytes) != 0);
  if (is_real(atom)) return out.real(read_number(atom, bytes));
  if (is_number(atom)) return out.integer(static_cast<std::int64_t>(read_number(atom, bytes)));
  if (atom == Atom::kString) return out.text(read_string(bytes));
  if (atom == Atom::kKey) return dump_key(out, *wire::decode<plasma::Uoid>(bytes));
  if (atom == Atom::kCreatable) return dump_creatable(out, read_creatable(bytes));
  wire::Plain{}.dump(out, *wire::decode<plasma::UnifiedTime>(bytes));
}

// The number that people would write, which a float only comes near.
double shortest(float number) {
  std::array<char, 32> digits{};
  double read = number;
  std::from_chars(digits.data(), std::to_chars(digits.begin(), digits.end(), number).ptr, read);
  return read;
}

// For people, an array of one is its element, and a float has no more digits than it means.
void dump_for_people(wire::Dumper& out, const Value& value, const Variable& variable) {
  const Type& type = *variable.type;
  const Value whole = spelled_out(value, variable);
  const std::vector<std::string_view> atoms = split_atoms(whole.data, type);
  if (atoms.empty() && !variable.is_list()) return out.null();
  if (variable.count != 1) out.begin_array();
  for (std::size_t at = 0; at < atoms.size(); ++at) {
    if (type.components > 1 && at % type.components == 0) out.begin_array();
    if (type.atom == Atom::kFloat) {
      out.real(shortest(static_cast<float>(read_number(type.atom, atoms[at]))));
    } else if (type.atom == Atom::kKey || type.atom == Atom::kTime) {
      out.text(atom_text(type.atom, atoms[at]));
    } else {
      dump_atom(out, type.atom, atoms[at]);
    }
    if (type.components > 1 && (at + 1) % type.components == 0) out.end();
  }
  if (variable.count != 1) out.end();
}

void dump_value(wire::Dumper& out, const Value& value, const Type& type) {
  const std::vector<std::string_view> atoms = split_atoms(value.data, type);
  const bool grouped = type.components > 1;
  out.begin_array();
  for (std::size_t at = 0; at < atoms.size(); ++at) {
    if (grouped && at % type.components == 0) out.begin_array();
    dump_atom(out, type.atom, atoms[at]);
    if (grouped && (at + 1) % type.components == 0) out.end();
  }
  out.end();
}

void dump_variables(wire::Dumper& out, const Record& record) {
  out.begin_object();
  for (const Value& value : record.values) {
    const Variable& variable = record.descriptor->simple[value.index];
    out.key(variable.name);
    dump_value(out, spelled_out(value, variable), *variable.type);
  }
  for (const Nested& nested : record.nested) {
    std::vector<const Record*> slots(nested.count);
    for (const Element& element : nested.elements) slots[element.index] = &element.record;
    out.key(record.descriptor->nested[nested.index].name);
    out.begin_array();
    for (const Record* slot : slots) slot != nullptr ? dump_variables(out, *slot) : out.null();
    out.end();
  }
  out.end();
}

}  // namespace

std::string value_json(const Value& value, const Variable& variable) {
  wire::Dumper out;
  dump_for_people(out, value, variable);
  return out.json();
}

std::string values_json(const Record& record) {
  wire::Dumper out;
  out.begin_object();
  for_each_leaf(record, [&](const std::string& path, const Variable& variable, const Value* value) {
    if (value == nullptr) return;
    out.key(path);
    dump_for_people(out, *value, variable);
  });
  out.end();
  return out.json();
}

std::string to_json(const Record& record) {
  wire::Dumper out;
  out.begin_object();
  out.key("descriptor");
  out.text(record.descriptor->name);
  out("version", record.descriptor->version);
  out.key("values");
  dump_variables(out, record);
  out.end();
  return out.json();
}

}  // namespace lattice::sdl
