#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>

#include "uru/content/game_folder.h"

namespace lattice::content {

// The folders that files.root and files.secure_root name. They may be the same one.
struct DownloadFolders {
  std::filesystem::path root;
  std::filesystem::path secure_root;
};

struct Published {
  // How many downloads this build had to write, and how many old ones it removed.
  int written = 0;
  int removed = 0;
  std::uint64_t download_bytes = 0;
  std::vector<Problem> warnings;
};

// Writes a game's downloads, and then its manifests, each in one step, so a shard may serve the
// folders meanwhile. `on_written` gets the client path of each new download. Throws Failure, and
// replaces no list that it did not write itself. `key` is the shard's, if that is known.
Published publish(const GameFolder& game, const DownloadFolders& folders,
                  const std::optional<DroidKey>& key,
                  const std::function<void(const std::string&)>& on_written);

}  // namespace lattice::content
