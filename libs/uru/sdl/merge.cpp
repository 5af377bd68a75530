#include "uru/sdl/merge.h"

#include "base/assert.h"
#include "base/text.h"
#include "uru/sdl/atoms.h"
#include "uru/sdl/convert.h"

namespace lattice::sdl {
namespace {

// The time of a change, or none if its variables are only copied.
using ChangeTime = std::optional<plasma::UnifiedTime>;

void set_changed(Value& value, plasma::UnifiedTime now) {
  value.flags |= Value::kDirty;
  if (value.flags & Value::kWantsTimestamp) {
    value.flags ^= Value::kWantsTimestamp;
    value.flags |= Value::kHasTimestamp;
    value.timestamp = now;
  }
}

void apply(Record& into, const Record& change, const ChangeTime& now) {
  LATTICE_ASSERT(into.descriptor == change.descriptor);
  into.flags |= change.flags;
  sort_by_index(into.values);
  for (const Value& value : change.values) {
    Value& merged = entry_at(into.values, value.index) = value;
    if (now) set_changed(merged, *now);
  }
  sort_by_index(into.nested);
  for (const Nested& nested : change.nested) {
    Nested& merged = entry_at(into.nested, nested.index);
    merged.flags = nested.flags;
    merged.count = nested.count;
    merged.notification = nested.notification;
    std::erase_if(merged.elements, [&](const Element& old) { return old.index >= nested.count; });
    sort_by_index(merged.elements);
    for (const Element& element : nested.elements) {
      const Record blank(*element.record.descriptor);
      apply(entry_at(merged.elements, element.index, blank).record, element.record, now);
    }
  }
}

Status combine(Record& into, const Record& change, const ChangeTime& now) {
  const Descriptor& ours = *into.descriptor;
  const Descriptor& theirs = *change.descriptor;
  if (&ours == &theirs && footprint(into) + footprint(change) <= kMaxFootprint) {
    apply(into, change, now);
    return {};
  }
  if (!equals_ignoring_ascii_case(ours.name, theirs.name)) {
    return Status::invalid("cannot merge a state of {} into one of {}", theirs.name, ours.name);
  }
  const Descriptor& newer = theirs.version > ours.version ? theirs : ours;
  Record merged = convert(into, newer);
  apply(merged, convert(change, newer), now);
  if (Status status = check_footprint(merged); !status.ok()) return status;
  into = std::move(merged);
  return {};
}

// The client ignores the default of a list, a key or a creatable.
bool takes_default(const Variable& variable) {
  return !variable.default_text.empty() && !variable.is_list() &&
         variable.type->atom != Atom::kKey && variable.type->atom != Atom::kCreatable;
}

// Fixed arrays of records multiply, so they are filled only while `budget` lasts.
Record defaults_within(const Descriptor& descriptor, std::size_t& budget) {
  Record record(descriptor);
  for (std::size_t at = 0; at < descriptor.simple.size(); ++at) {
    if (takes_default(descriptor.simple[at])) record.values.push_back(placeholder(at));
  }
  budget -= std::min(budget, footprint(record));
  for (std::size_t at = 0; at < descriptor.nested.size(); ++at) {
    const Variable& variable = descriptor.nested[at];
    Nested nested{.index = static_cast<std::uint16_t>(at),
                  .count = static_cast<std::uint16_t>(variable.count)};
    for (std::uint16_t index = 0; index < nested.count && budget > 0; ++index) {
      Record element = defaults_within(*variable.nested, budget);
      if (!element.empty()) nested.elements.push_back({index, std::move(element)});
    }
    if (!nested.elements.empty()) record.nested.push_back(std::move(nested));
  }
  return record;
}

}  // namespace

Status merge(Record& into, const Record& change, plasma::UnifiedTime now) {
  return combine(into, change, now);
}

Status overlay(Record& into, const Record& above) { return combine(into, above, std::nullopt); }

Record defaults(const Descriptor& descriptor) {
  std::size_t budget = kMaxFootprint;
  Record record = defaults_within(descriptor, budget);
  if (footprint(record) > kMaxFootprint) record.nested.clear();
  return record;
}

void zero_missing(Record& record, const Record& earlier) {
  if (record.descriptor != earlier.descriptor) return;
  sort_by_index(record.values);
  for (const Value& old : earlier.values) {
    if (std::ranges::binary_search(record.values, old.index, {}, &Value::index)) continue;
    Value& zero = entry_at(record.values, old.index) =
        with_default_expanded(placeholder(old.index), record.descriptor->simple[old.index]);
    zero.flags = Value::kDirty;
  }
}

void drop_placeholders(Record& record) {
  std::erase_if(record.values, [](const Value& value) {
    return (value.flags & Value::kSameAsDefault) && !(value.flags & Value::kDirty);
  });
  for (Nested& nested : record.nested) {
    for (Element& element : nested.elements) drop_placeholders(element.record);
  }
}

void mark_dirty(Record& record) {
  for (Value& value : record.values) value.flags |= Value::kDirty;
  for (Nested& nested : record.nested) {
    for (Element& element : nested.elements) mark_dirty(element.record);
  }
}

Result<Record> upgrade(const Record& record, const Catalog& catalog) {
  const Descriptor* latest = catalog.latest(record.descriptor->name);
  if (latest == record.descriptor) return record;
  if (latest == nullptr)
    return Status::not_found("there is no descriptor " + record.descriptor->name);
  if (latest->version < record.descriptor->version) {
    return Status::unsupported("{} version {} is newer than the latest known, {}", latest->name,
                               record.descriptor->version, latest->version);
  }
  Record upgraded = convert(record, *latest);
  if (Status status = check_footprint(upgraded); !status.ok()) return status;
  return upgraded;
}

}  // namespace lattice::sdl
