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
  const auto next_change = [&] {
    return change != changes_.end() && change->first.starts_with(prefix) ? &change->first : nullptr;
  };
  const auto visit_change = [&] {
    const auto& [key, value] = *change++;
    return !value || visit(key, *value);
  };
  scan_merged(base_, prefix, from, visit, next_change, visit_change);
}

}  // namespace lattice::journal
