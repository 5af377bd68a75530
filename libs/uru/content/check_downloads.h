#pragma once

#include <vector>

#include "uru/content/publish.h"

namespace lattice::content {

struct DownloadReport {
  int lists = 0;
  // A file counts once, however many lists name it.
  int files = 0;
  std::vector<Problem> problems;
  std::vector<Problem> warnings;
};

// Reads every list and download as a client would get it. An empty path skips that folder. `key` is
// the shard's key, if that is known.
DownloadReport check_downloads(const DownloadFolders& folders, const std::vector<Age>& ages,
                               const std::optional<DroidKey>& key);

}  // namespace lattice::content
