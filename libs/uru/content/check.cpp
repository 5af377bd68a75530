#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "uru/content/content.h"

namespace lattice::content {
namespace {

using sdl::Variable;

std::string describe(const Variable& variable) {
  const sdl::Descriptor* nested = variable.nested;
  if (!nested) return fmt::format("'{} {}'", variable.type->name, variable.declarator());
  return fmt::format("'${} (version {}) {}'", nested->name, nested->version, variable.declarator());
}

// Ignores changes inside a nested descriptor, which are reported for that descriptor.
bool same(const Variable& was, const Variable& is) {
  return equals_ignoring_ascii_case(was.name, is.name) && was.count == is.count &&
         was.type == is.type && was.default_element == is.default_element &&
         (was.nested == nullptr || (equals_ignoring_ascii_case(was.nested->name, is.nested->name) &&
                                    was.nested->version == is.nested->version));
}

// Describes the first difference between two lists of variables, or is empty if there is none.
std::string first_change(const std::vector<Variable>& before, const std::vector<Variable>& after) {
  const auto [was, is] = std::ranges::mismatch(before, after, same);
  if (was == before.end()) return is == after.end() ? "" : describe(*is) + " was added";
  if (is == after.end()) return describe(*was) + " was removed";
  return fmt::format("{} stands where {} stood", describe(*is), describe(*was));
}

}  // namespace

std::vector<Problem> check_published(const sdl::Catalog& published, const Content& content) {
  const sdl::Catalog& now = *content.catalog;
  const std::vector<Definition>& definitions = content.definitions;
  std::vector<Problem> problems;
  for (const auto& was : published.descriptors()) {
    const auto place = std::ranges::find_if(definitions, [&](const Definition& definition) {
      return definition.version == was->version &&
             equals_ignoring_ascii_case(definition.name, was->name);
    });
    const bool placed = place != definitions.end();
    const auto report = [&](const std::string& cause) {
      problems.push_back(
          {placed ? place->file : "SDL", placed ? place->line : 0,
           fmt::format("{} version {} is published, but {}", was->name, was->version, cause)});
    };
    const sdl::Descriptor* is = now.find(was->name, was->version);
    if (is == nullptr) {
      report(placed ? "no longer loads; mend it, since saved states need it"
                    : "was removed; put it back, since saved states need it");
      continue;
    }
    std::string change = first_change(was->simple, is->simple);
    if (change.empty()) change = first_change(was->nested, is->nested);
    if (change.empty()) continue;
    const int newest =
        std::max(published.latest(was->name)->version, now.latest(was->name)->version);
    report(fmt::format("was changed: {}; undo that, and make the change in a new version {}",
                       change, newest + 1));
  }
  return problems;
}

std::vector<Problem> check_against(const Content& older, const Content& now) {
  std::vector<Problem> problems = check_published(*older.catalog, now);
  for (const Age& age : now.ages) {
    const Age* was = older.find_age(age.name);
    if (was == nullptr || was->sequence_prefix == age.sequence_prefix) continue;
    problems.push_back(
        {fmt::format("dat/{}.age", age.name), 0,
         fmt::format("the sequence prefix was {} and is now {}, so saved object states would be "
                     "lost; change it back",
                     was->sequence_prefix, age.sequence_prefix)});
  }
  return problems;
}

}  // namespace lattice::content
