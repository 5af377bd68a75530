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
  // The flags of the file's ManifestEntry.
  std::uint32_t flags = 0;
};

struct GameFolder {
  // The files to offer, by the path under which the client keeps them, with backslashes.
  std::map<std::string, GameFile> files;
  // Every manifest that a launcher or a game asks for, by name, with its client paths in order.
  std::map<std::string, std::vector<std::string>> manifests;
  // The Python/*.pak files, which are in no manifest.
  std::map<std::string, GameFile> code;
  // The key in Python/encryption.key, with which the client opens code that is on its disk.
  std::optional<DroidKey> code_key;
  // Entries that are no part of the game as far as we know, such as logs, keys and settings.
  std::vector<std::string> left_out;
  std::vector<Problem> warnings;
};

// Throws Failure if `folder` holds no game, or a file whose name a client could not be given.
GameFolder survey_game(const std::filesystem::path& folder);

}  // namespace lattice::content
