#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "uru/content/content.h"

// Which files of an installed game belong in which manifest.
namespace lattice::content {

struct GameFile {
  std::filesystem::path path;
  // As in a ManifestEntry.
  std::uint32_t flags = 0;
};

struct GameFolder {
  // By the path that the client keeps them under, with backslashes.
  std::map<std::string, GameFile> files;
  // The client paths in each manifest, in order. All that a launcher or a game asks for are there.
  std::map<std::string, std::vector<std::string>> manifests;
  // Python/*.pak, which is in no manifest.
  std::map<std::string, GameFile> code;
  // From Python/encryption.key, with which the client opens code that is on its disk.
  std::optional<DroidKey> code_key;
  // Entries that are no part of the game as far as we know, such as logs, keys and settings.
  std::vector<std::string> left_out;
  std::vector<Problem> warnings;
};

// Throws Failure if it is no game's folder, or has a name that a client could not be given.
GameFolder survey_game(const std::filesystem::path& folder);

}  // namespace lattice::content
