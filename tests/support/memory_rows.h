#pragma once

#include "store/journal/store.h"

namespace lattice::testing {

class MemoryRows : public journal::Rows {
 public:
  std::optional<std::string> get(std::string_view key) const override;
  void scan_from(std::string_view prefix, std::string_view from,
                 const Visitor& visit) const override;
  // Returns the batch that undoes it.
  journal::Batch apply(const journal::Batch& batch);

 private:
  std::map<std::string, std::string, std::less<>> rows_;
};

}  // namespace lattice::testing
