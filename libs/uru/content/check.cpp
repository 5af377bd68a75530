#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "uru/content/content.h"
#include "uru/sdl/edits.h"

namespace lattice::content {

std::vector<Problem> check_published(const sdl::Catalog& published, const Content& content,
                                     Change change) {
  const sdl::Catalog& now = *content.catalog;
  const std::vector<Definition>& definitions = content.definitions;
  std::vector<Problem> problems;
  for (const auto& was : published.descriptors()) {
    const auto place = std::ranges::find_if(definitions, [&](const Definition& definition) {
      return definition.version == was->version &&
             equals_ignoring_ascii_case(definition.name, was->name);
    });
    Problem where{"SDL"};
    if (place != definitions.end())
      where = place->mistake.value_or(Problem{place->file, place->line});
    const auto report = [&](const std::string& cause) {
      problems.push_back(
          {where.file, where.line,
           fmt::format("{} version {} is published, but {}", was->name, was->version, cause)});
    };
    const sdl::Descriptor* is = now.find(was->name, was->version);
    if (is == nullptr) {
      const sdl::Descriptor* heir = now.latest(was->name);
      if (place != definitions.end()) {
        report("no longer loads: " + where.cause);
      } else if (change == Change::kForced && heir != nullptr && heir->version > was->version) {
        report(
            fmt::format("was removed; its values carry over by name to version {}", heir->version));
      } else {
        report("was removed; put it back, since saved states need it");
      }
      continue;
    }
    const std::string edit = sdl::first_change(*was, *is);
    if (edit.empty()) continue;
    if (change == Change::kForced) {
      report(fmt::format(
          "was changed: {}; its values carry over by name, and players must log in again", edit));
      continue;
    }
    const int newest =
        std::max(published.latest(was->name)->version, now.latest(was->name)->version);
    report(fmt::format("was changed: {}; undo that, and make the change in a new version {}", edit,
                       newest + 1));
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
