#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "migrate/dirtsand/oddities.h"
#include "runtime/settings/secrets.h"
#include "runtime/settings/settings.h"
#include "uru/content/content.h"

namespace lattice::dirtsand {

// What dirtsand.ini says that is neither a setting nor a secret of Lattice.
struct IniContent {
  // A folder's path is empty if the folder was not found.
  std::filesystem::path sdl_folder;
  std::filesystem::path age_folder;
  // The instances in the static_ages.ini beside dirtsand.ini, if there is one.
  std::optional<std::vector<content::PublicAge>> public_ages;
};

// Lays the file's values, and DIRTSAND's defaults for those that it lacks, over `settings` and
// `secrets`. Throws Failure, with the line, for a value that cannot be used.
IniContent read_ini(const std::filesystem::path& file, settings::Settings& settings,
                    settings::Secrets& secrets, const Notify& notify);

}  // namespace lattice::dirtsand
