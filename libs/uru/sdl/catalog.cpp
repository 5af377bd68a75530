#include "uru/sdl/catalog.h"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>
#include <limits>

#include "base/text.h"
#include "uru/sdl/parser.h"

namespace lattice::sdl {
namespace {

// Compares names as if both were in lower case, without allocating.
std::strong_ordering compare_names(std::string_view a, std::string_view b) {
  const auto lower = [](unsigned char letter) {
    return letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter;
  };
  return std::lexicographical_compare_three_way(
      a.begin(), a.end(), b.begin(), b.end(),
      [&](unsigned char x, unsigned char y) { return lower(x) <=> lower(y); });
}

const Descriptor* newest_up_to(const Catalog& catalog, std::string_view name, int version) {
  const auto& all = catalog.descriptors();
  const auto after = std::ranges::partition_point(all, [&](const auto& descriptor) {
    const auto order = compare_names(descriptor->name, name);
    return std::is_lt(order) || (std::is_eq(order) && descriptor->version <= version);
  });
  if (after == all.begin()) return nullptr;
  const Descriptor* found = std::prev(after)->get();
  return equals_ignoring_ascii_case(found->name, name) ? found : nullptr;
}

}  // namespace

std::string Problem::text() const {
  return line > 0 ? fmt::format("{}:{}: {}", file, line, cause) : file + ": " + cause;
}

std::shared_ptr<const Catalog> Catalog::build(std::span<const Source> sources,
                                              std::vector<Problem>& problems) {
  DescriptorTable table;
  for (const Source& source : sources) parse_source(source, Language::kCatalog, table, problems);
  auto catalog = std::make_shared<Catalog>();
  for (auto& [key, descriptor] : table) {
    if (descriptor) catalog->descriptors_.push_back(std::move(descriptor));
  }
  return catalog;
}

Result<std::shared_ptr<const Catalog>> Catalog::parse(std::string_view text) {
  const Source source{"descriptors", std::string(text)};
  std::vector<Problem> problems;
  auto catalog = build({&source, 1}, problems);
  if (!problems.empty()) return Status::invalid(problems.front().text());
  return catalog;
}

const Descriptor* Catalog::find(std::string_view name, int version) const {
  const Descriptor* found = newest_up_to(*this, name, version);
  return found != nullptr && found->version == version ? found : nullptr;
}

const Descriptor* Catalog::latest(std::string_view name) const {
  return newest_up_to(*this, name, std::numeric_limits<int>::max());
}

std::string Catalog::text() const {
  std::string text;
  // Level by level, so that each descriptor follows those that it nests.
  for (int nesting = 0; nesting <= kMaxNesting; ++nesting) {
    for (const auto& descriptor : descriptors_) {
      if (descriptor->nesting == nesting) text += descriptor->text();
    }
  }
  return text;
}

}  // namespace lattice::sdl
