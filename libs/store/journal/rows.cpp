#include "store/journal/rows.h"

#include <algorithm>

namespace lattice::journal {

std::optional<std::string> Transaction::get(std::string_view key) const {
  const auto change = changes_.find(key);
  return change != changes_.end() ? change->second : base_.get(key);
}

void Transaction::scan_from(std::string_view prefix, std::string_view from,
                            const Visitor& visit) const {
  auto change = changes_.lower_bound(std::max(prefix, from));
  const auto changes_left = [&] {
    return change != changes_.end() && change->first.starts_with(prefix);
  };
  const auto visit_change = [&] {
    const auto& [key, value] = *change++;
    return !value || visit(key, *value);
  };

  bool going = true;
  base_.scan_from(prefix, from, [&](std::string_view key, std::string_view value) {
    while (going && changes_left() && change->first < key) going = visit_change();
    if (going) going = changes_left() && change->first == key ? visit_change() : visit(key, value);
    return going;
  });
  while (going && changes_left()) going = visit_change();
}

}  // namespace lattice::journal
