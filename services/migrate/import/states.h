#pragma once

#include <filesystem>
#include <memory>

#include "migrate/import/importer.h"
#include "runtime/settings/data_folder.h"
#include "runtime/settings/settings.h"
#include "uru/content/content.h"

namespace lattice::migrate {

// Carries DIRTSAND's object states to the first worker, as the first snapshot of each instance that
// has any. They wait in a store of their own until the instances are known.
class StateImport {
 public:
  struct Parts {
    settings::DataFolder folder;
    const settings::Settings& settings;
    const content::Content& content;
    std::string vault_identity;
    std::uint64_t time_us = 0;
    dirtsand::Notify notify;
    ImportProgress progress;
  };

  explicit StateImport(Parts parts);

  void add(const dirtsand::ObjectState& state);
  // Call this once the vault is built. Syncs the snapshots, and returns how many states they hold.
  std::uint64_t finish(Importer& vault);

 private:
  const Parts parts_;
  const std::filesystem::path waiting_folder_;
  std::unique_ptr<journal::Store> waiting_;
  std::uint64_t count_ = 0;
};

}  // namespace lattice::migrate
