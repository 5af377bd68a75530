#pragma once

#include <map>
#include <string>
#include <vector>

#include "migrate/import/vault_writer.h"
#include "uru/sdl/record.h"

namespace lattice::migrate {

// Reports an SDL node whose blob cannot be read, unless the content has no descriptors at all.
void check_sdl_node(VaultWriter& writer, const pb::Node& node);

// Where a shard-wide value and an instance's own differ, DIRTSAND shows the newer, Lattice the own.
// So that players see what they saw, an instance gives up each value that was overridden.
class AgeValues {
 public:
  // Stores the shard-wide values.
  AgeValues(VaultWriter& writer, std::vector<dirtsand::GlobalState> states);

  void reconcile(const pb::InstanceRow& instance);

 private:
  VaultWriter& writer_;
  // The shard-wide records that set a value, by case-folded age name.
  std::map<std::string, sdl::Record> shard_wide_;
};

}  // namespace lattice::migrate
