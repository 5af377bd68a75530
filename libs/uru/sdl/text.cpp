#include "uru/sdl/text.h"

#include <fmt/core.h>

#include "base/text.h"
#include "uru/sdl/atoms.h"
#include "uru/sdl/numbers.h"
#include "uru/sdl/tokens.h"
#include "uru/sdl/value_text.h"

namespace lattice::sdl {
namespace {

Result<std::uint16_t> simple_index(const Descriptor& descriptor, std::string_view name) {
  if (const Variable* variable = find_variable(descriptor.simple, name)) {
    return static_cast<std::uint16_t>(variable - descriptor.simple.data());
  }
  if (find_variable(descriptor.nested, name) != nullptr) {
    return Status::error(fmt::format("{0} holds records, not values; write {0}[N].NAME", name));
  }
  return Status::error(fmt::format("{} version {} has no variable {}", descriptor.name,
                                   descriptor.version, printable(name)));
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
    return Status::error(fmt::format("{} version {} has no nested variable {}", descriptor.name,
                                     descriptor.version, printable(name)));
  }
  const auto element = parse_number<std::uint16_t>(take_until(path, ']'));
  const std::size_t room = variable->is_list() ? kMaxListedRecords : variable->count;
  if (!element || *element >= room || !path.starts_with('.')) {
    return Status::error(fmt::format("write {}[N].NAME, with N from 0 to {}", name, room - 1));
  }
  return Descent{static_cast<std::uint16_t>(variable - descriptor.nested.data()), *element,
                 path.substr(1)};
}

// Null if the record does not hold it.
template <class Held>
Held* element_of(Held& record, const Descent& descent) {
  const auto nested = std::ranges::find(record.nested, descent.variable, &Nested::index);
  if (nested == record.nested.end()) return nullptr;
  const auto element = std::ranges::find(nested->elements, descent.element, &Element::index);
  return element == nested->elements.end() ? nullptr : &element->record;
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
  if (descends(name)) {
    const Result<Descent> descent = descend(*record.descriptor, name);
    if (!descent.ok()) return descent.status();
    Record blank(*record.descriptor->nested[descent->variable].nested);
    Record* element = element_of(record, *descent);
    return unset(element != nullptr ? *element : blank, descent->rest);
  }
  const Result<std::uint16_t> index = simple_index(*record.descriptor, name);
  if (!index.ok()) return index.status();
  std::erase_if(record.values, [&](const Value& value) { return value.index == *index; });
  return {};
}

Record outline(Record record) {
  record.values.clear();
  for (Nested& nested : record.nested) {
    for (Element& element : nested.elements) element.record = outline(std::move(element.record));
  }
  return record;
}

Result<std::string> get(const Record& record, std::string_view name) {
  if (descends(name)) {
    const Result<Descent> descent = descend(*record.descriptor, name);
    if (!descent.ok()) return descent.status();
    const Record blank(*record.descriptor->nested[descent->variable].nested);
    const Record* element = element_of(record, *descent);
    return get(element != nullptr ? *element : blank, descent->rest);
  }
  const Result<std::uint16_t> index = simple_index(*record.descriptor, name);
  if (!index.ok()) return index.status();
  const auto held = std::ranges::find(record.values, *index, &Value::index);
  return value_text(held != record.values.end() ? &*held : nullptr,
                    record.descriptor->simple[*index]);
}

}  // namespace lattice::sdl
