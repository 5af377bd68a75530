#include "uru/sdl/paths.h"

#include <fmt/core.h>

#include <map>

#include "uru/sdl/atoms.h"

namespace lattice::sdl {
namespace {

// Nested fixed arrays multiply, so a walk enters at most this many records that are not held.
constexpr std::size_t kMaxBlankRecords = 1024;

void walk(const Record& record, const std::string& prefix, std::size_t& blanks_left,
          const LeafVisitor& visit) {
  const Descriptor& descriptor = *record.descriptor;
  std::vector<const Value*> values(descriptor.simple.size());
  for (const Value& value : record.values) values[value.index] = &value;
  for (std::size_t at = 0; at < values.size(); ++at) {
    visit(prefix + descriptor.simple[at].name, descriptor.simple[at], values[at]);
  }
  for (std::size_t at = 0; at < descriptor.nested.size(); ++at) {
    const Variable& variable = descriptor.nested[at];
    const Nested* nested = find_at(record.nested, at);
    const Record blank(*variable.nested);
    for (std::size_t index = 0; index < (nested ? nested->count : variable.count); ++index) {
      const Element* element = nested ? find_at(nested->elements, index) : nullptr;
      if (element == nullptr && blanks_left == 0) continue;
      if (element == nullptr) --blanks_left;
      walk(element ? element->record : blank,
           fmt::format("{}{}[{}].", prefix, variable.name, index), blanks_left, visit);
    }
  }
}

struct Leaf {
  std::string path;
  const Variable* variable;
  const Value* value;
};

std::vector<Leaf> held_leaves(const Record* record) {
  std::vector<Leaf> leaves;
  if (record == nullptr) return leaves;
  std::size_t no_blanks = 0;
  walk(*record, "", no_blanks, [&](auto& path, const Variable& variable, const Value* value) {
    if (value != nullptr) leaves.push_back({path, &variable, value});
  });
  return leaves;
}

}  // namespace

void for_each_leaf(const Record& record, const LeafVisitor& visit) {
  std::size_t blanks_left = kMaxBlankRecords;
  walk(record, "", blanks_left, visit);
}

std::vector<Difference> differences(const Record* before, const Record* after) {
  // Two variables may share a name, and then pair up in their order.
  std::multimap<std::string, Leaf> earlier;
  for (Leaf& leaf : held_leaves(before)) earlier.emplace(leaf.path, leaf);
  const auto json = [](const Leaf& leaf) { return value_json(*leaf.value, *leaf.variable); };

  std::vector<Difference> found;
  for (const Leaf& leaf : held_leaves(after)) {
    const auto match = earlier.lower_bound(leaf.path);
    if (match == earlier.end() || match->first != leaf.path) {
      found.push_back({leaf.path, "", json(leaf)});
      continue;
    }
    const Leaf old = earlier.extract(match).mapped();
    if (old.variable == leaf.variable && *old.value == *leaf.value) continue;
    Difference difference{leaf.path, json(old), json(leaf)};
    if (difference.before != difference.after) found.push_back(std::move(difference));
  }
  for (const auto& [path, leaf] : earlier) found.push_back({path, json(leaf), ""});
  return found;
}

}  // namespace lattice::sdl
