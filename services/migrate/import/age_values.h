#pragma once

#include <map>
#include <string>
#include <vector>

#include "migrate/import/draft.h"
#include "uru/sdl/record.h"

namespace lattice::vault {

// Reports an SDL node whose blob cannot be read. Without any descriptors, that goes without saying.
void check_sdl_node(Draft& draft, const pb::Node& node);

// Of a shard-wide value and an instance's own, DIRTSAND shows the newer and Lattice the instance's.
// So that players see what they saw, an instance gives up each value that was overridden.
class AgeValues {
 public:
  // Stores the shard-wide values.
  AgeValues(Draft& draft, std::vector<dirtsand::GlobalState> states);

  void reconcile(const pb::InstanceRow& instance);

 private:
  Draft& draft_;
  // By folded age name. Only those that set something.
  std::map<std::string, sdl::Record> shard_wide_;
};

}  // namespace lattice::vault
