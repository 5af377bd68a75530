#pragma once

#include <string>
#include <vector>

#include "uru/sdl/atoms.h"
#include "uru/wire/formats.h"

// Shows everything that a record holds, exactly, so that tests can compare it.
namespace lattice::sdl {

inline void dump_exact_atom(wire::Dumper& out, Atom atom, std::string_view bytes) {
  if (atom == Atom::kBool) return out.boolean(read_number(atom, bytes) != 0);
  if (is_real(atom)) return out.real(read_number(atom, bytes));
  if (is_number(atom)) return out.integer(static_cast<std::int64_t>(read_number(atom, bytes)));
  if (atom == Atom::kString) return out.text(read_string(bytes));
  if (atom == Atom::kTime)
    return wire::Plain{}.dump(out, *wire::decode<plasma::UnifiedTime>(bytes));
  if (atom == Atom::kKey) {
    const plasma::Uoid key = *wire::decode<plasma::Uoid>(bytes);
    return key == nil_key() ? out.null() : wire::Plain{}.dump(out, key);
  }
  const auto creatable = read_creatable(bytes);
  if (!creatable) return out.null();
  out.begin_object();
  out("class_index", creatable->class_index);
  out.key("body").hex(creatable->body);
  out.end();
}

inline void dump_variables(wire::Dumper& out, const Record& record) {
  out.begin_object();
  for (const Value& value : record.values) {
    const Variable& variable = record.descriptor->simple[value.index];
    const Type& type = *variable.type;
    const Value whole = with_default_expanded(value, variable);
    const std::vector<std::string_view> atoms = split_atoms(whole.data, type);
    out.key(variable.name).begin_array();
    for (std::size_t at = 0; at < atoms.size(); ++at) {
      if (type.components > 1 && at % type.components == 0) out.begin_array();
      dump_exact_atom(out, type.atom, atoms[at]);
      if (type.components > 1 && (at + 1) % type.components == 0) out.end();
    }
    out.end();
  }
  for (const Nested& nested : record.nested) {
    std::vector<const Record*> slots(nested.count);
    for (const Element& element : nested.elements) slots[element.index] = &element.record;
    out.key(record.descriptor->nested[nested.index].name).begin_array();
    for (const Record* slot : slots) slot != nullptr ? dump_variables(out, *slot) : out.null();
    out.end();
  }
  out.end();
}

// {"descriptor": name, "version": n, "values": {variable: [element, ...]}}, with the variables
// that the record holds. An element of a nested array is an object like "values", or null.
inline std::string to_json(const Record& record) {
  wire::Dumper out;
  out.begin_object();
  out.key("descriptor").text(record.descriptor->name);
  out("version", record.descriptor->version);
  out.key("values");
  dump_variables(out, record);
  out.end();
  return out.json();
}

}  // namespace lattice::sdl
