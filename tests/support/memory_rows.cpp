#include "support/memory_rows.h"

#include <algorithm>

namespace lattice::testing {

std::optional<std::string> MemoryRows::get(std::string_view key) const {
  const auto row = rows_.find(key);
  return row == rows_.end() ? std::nullopt : std::optional(row->second);
}

void MemoryRows::scan_from(std::string_view prefix, std::string_view from,
                           const Visitor& visit) const {
  auto row = rows_.lower_bound(std::max(prefix, from));
  while (row != rows_.end() && row->first.starts_with(prefix) && visit(row->first, row->second)) {
    ++row;
  }
}

journal::Batch MemoryRows::apply(const journal::Batch& batch) {
  journal::Batch undo;
  for (const auto& [key, value] : batch) {
    undo.emplace(key, get(key));
    if (value) {
      rows_[key] = *value;
    } else {
      rows_.erase(key);
    }
  }
  return undo;
}

}  // namespace lattice::testing
