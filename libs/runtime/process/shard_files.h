#pragma once

#include <filesystem>
#include <string>

#include "runtime/process/options.h"
#include "runtime/settings/data_folder.h"
#include "runtime/settings/secrets.h"
#include "uru/content/content.h"

namespace lattice::runtime {

// The files of the shard that the command line names.
class ShardFiles {
 public:
  explicit ShardFiles(const ShardOptions& shard_options);

  const settings::DataFolder& folder() const { return folder_; }
  const std::filesystem::path& settings_file() const { return settings_file_; }
  const std::filesystem::path& keys_file() const { return keys_file_; }

  // Creates the folder, and on a shard of one machine its settings and secrets, where missing.
  void create_missing() const;
  // Throws Failure if the vault would start a new world beside the workers of an old one.
  void check_vault_store() const;
  void create_secrets() const;
  // Takes the lock of a service or tool, waiting briefly for a holder that is just ending. Throws
  // Failure if it stays taken.
  Descriptor claim(const std::string& name) const;

  settings::Settings settings() const;
  settings::Secrets secrets() const;

 private:
  const ShardOptions& shard_options_;
  const settings::DataFolder folder_;
  const std::filesystem::path settings_file_;
  const std::filesystem::path keys_file_;
};

settings::Secrets generate_secrets();

// Where an import builds what it then moves into the data folder.
inline std::filesystem::path import_stage(const settings::DataFolder& folder) {
  return folder.root() / "importing";
}

// Loads the folder that the settings name, or else the sample age. A static_ages.ini beside the
// settings takes the place of the folder's.
content::Content load_content(const settings::Settings& settings, const settings::Secrets& secrets);
void report_problems(const content::Content& content);

std::string server_ini(const settings::Settings& settings, const settings::Secrets& secrets);

// Throws Failure unless `name` is safe in a file name and a bus topic, where it is used.
void check_service_name(const std::string& name);

}  // namespace lattice::runtime
