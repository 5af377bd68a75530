#pragma once

#include <string>

#include "migrate/dirtsand/oddities.h"
#include "runtime/process/shard_files.h"

namespace lattice::migrate {

// The settings, secrets and content of an imported shard. Each setting comes from the command
// line, or else from dirtsand.ini, the environment or a lattice.toml that the data folder has.
class ImportSetup {
 public:
  // `ini` may be empty. Content that only it names is copied into `stage`.
  ImportSetup(const runtime::ShardOptions& shard_options, const std::string& ini,
              settings::DataFolder stage, dirtsand::Notify notify);

  // Keeps new players in the city that the others have a link to.
  void keep_city(const Uuid& city);
  // Writes lattice.toml, keys.toml, server.ini and perhaps static_ages.ini into the stage.
  void write() const;

  settings::Settings settings;
  settings::Secrets secrets;
  // Has no descriptors if no content folder is named.
  content::Content content;

 private:
  const settings::DataFolder stage_;
  const dirtsand::Notify notify_;
  bool content_is_copied_ = false;
  // Whether the public ages differ from the content's, and so need a static_ages.ini.
  bool has_own_public_ages_ = false;
};

}  // namespace lattice::migrate
