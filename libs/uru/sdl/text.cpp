#include "uru/sdl/text.h"

#include "base/text.h"
#include "uru/sdl/atoms.h"

namespace lattice::sdl {
namespace {

std::string suggest_variable(std::string_view name, const std::vector<Variable>& variables) {
  std::vector<std::string> names;
  for (const Variable& variable : variables) names.push_back(as_utf8(variable.name));
  return suggestion(name, names);
}

Result<std::uint16_t> simple_index(const Descriptor& descriptor, std::string_view name) {
  if (const Variable* variable = find_variable(descriptor.simple, name)) {
    return static_cast<std::uint16_t>(variable - descriptor.simple.data());
  }
  if (find_variable(descriptor.nested, name) != nullptr) {
    return Status::invalid("{0} holds records, not values; write {0}[N].NAME", name);
  }
  return Status::not_found("{} version {} has no variable {}{}", descriptor.name,
                           descriptor.version, printable(name),
                           suggest_variable(name, descriptor.simple));
}

// The first part of a path like doors[2].locked.
struct Descent {
  std::uint16_t variable;
  std::uint16_t element;
  std::string_view rest;
};

bool descends(std::string_view path) { return path.find("].") != std::string_view::npos; }

Result<Descent> descend(const Descriptor& descriptor, std::string_view path) {
  const std::string_view name = take_until(path, '[');
  const Variable* variable = find_variable(descriptor.nested, name);
  if (variable == nullptr) {
    return Status::not_found("{} version {} has no nested variable {}{}", descriptor.name,
                             descriptor.version, printable(name),
                             suggest_variable(name, descriptor.nested));
  }
  const auto element = parse_decimal<std::uint16_t>(take_until(path, ']'));
  const std::size_t room = variable->is_list() ? kMaxListedRecords : variable->count;
  if (!element || *element >= room || !path.starts_with('.')) {
    return Status::invalid("write {}[N].NAME, with N from 0 to {}", name, room - 1);
  }
  return Descent{static_cast<std::uint16_t>(variable - descriptor.nested.data()), *element,
                 path.substr(1)};
}

// Calls visit(the record that holds the last part of `path`, that variable's index). A blank record
// stands in for a nested one that is not held.
template <class Held>
Status visit_variable(Held& record, std::string_view path, const auto& visit) {
  if (!descends(path)) {
    const Result<std::uint16_t> index = simple_index(*record.descriptor, path);
    if (index.ok()) visit(record, *index);
    return index.status();
  }
  const Result<Descent> descent = descend(*record.descriptor, path);
  if (!descent.ok()) return descent.status();
  auto* nested = find_at(record.nested, descent->variable);
  auto* element = nested ? find_at(nested->elements, descent->element) : nullptr;
  Held blank(*record.descriptor->nested[descent->variable].nested);
  return visit_variable(element ? element->record : blank, descent->rest, visit);
}

Status set_within(Record& record, std::string_view path, std::string_view text) {
  if (descends(path)) {
    const Result<Descent> descent = descend(*record.descriptor, path);
    if (!descent.ok()) return descent.status();
    const Variable& variable = record.descriptor->nested[descent->variable];
    sort_by_index(record.nested);
    Nested& nested = entry_at(record.nested, descent->variable);
    nested.count = static_cast<std::uint16_t>(
        std::max<std::size_t>({nested.count, variable.count, descent->element + 1U}));
    sort_by_index(nested.elements);
    return set_within(entry_at(nested.elements, descent->element, Record(*variable.nested)).record,
                      descent->rest, text);
  }
  const Result<std::uint16_t> index = simple_index(*record.descriptor, path);
  if (!index.ok()) return index.status();
  const Variable& variable = record.descriptor->simple[*index];
  Result<Value> value = parse_value(text, variable);
  if (!value.ok()) return value.status().within(variable.name);
  value->index = *index;
  sort_by_index(record.values);
  entry_at(record.values, *index) = std::move(*value);
  return {};
}

}  // namespace

Status set(Record& record, std::string_view name, std::string_view text) {
  Record changed = record;
  if (Status status = set_within(changed, name, text); !status.ok()) return status;
  if (Status status = check_footprint(changed); !status.ok()) return status;
  record = std::move(changed);
  return {};
}

Status unset(Record& record, std::string_view name) {
  return visit_variable(record, name, [](Record& holder, std::uint16_t index) {
    std::erase_if(holder.values, [&](const Value& value) { return value.index == index; });
  });
}

Record outline(Record record) {
  record.values.clear();
  for (Nested& nested : record.nested) {
    for (Element& element : nested.elements) element.record = outline(std::move(element.record));
  }
  return record;
}

Result<std::string> get(const Record& record, std::string_view name) {
  std::string text;
  const Status status = visit_variable(record, name, [&](const Record& holder, std::size_t index) {
    text = value_text(find_at(holder.values, index), holder.descriptor->simple[index]);
  });
  if (!status.ok()) return status;
  return text;
}

}  // namespace lattice::sdl
