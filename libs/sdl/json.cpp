#include "sdl/atoms.h"
#include "sdl/text.h"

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
