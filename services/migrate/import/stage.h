#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "base/files.h"
#include "runtime/process/shard_files.h"

namespace lattice::migrate {

// A folder that is laid out like a data folder, in which an import builds its result. Unless that
// is committed, the data folder is left as it was. If the process dies, the stage stays behind,
// which keeps the shard from starting until the next import clears it away.
class ImportStage {
 public:
  // Throws Failure if the data folder has stores or is in use. A dry run leaves that folder alone.
  ImportStage(const runtime::ShardFiles& shard, bool dry_run);
  ~ImportStage() { clear(); }
  ImportStage(const ImportStage&) = delete;
  ImportStage& operator=(const ImportStage&) = delete;

  settings::DataFolder folder() const { return settings::DataFolder(root_); }

  // Moves the result into the data folder. Returns the folder that keeps replaced files, if any.
  std::filesystem::path commit();

 private:
  void refuse_stores() const;
  void clear();

  const settings::DataFolder& target_;
  Descriptor lock_;
  std::optional<ScratchFolder> scratch_;
  // The stage. Empty until the lock is held, so that clear() leaves another import's alone.
  std::filesystem::path root_;
  // The paths that this import created, innermost first, which clear() removes again.
  std::vector<std::filesystem::path> made_;
};

}  // namespace lattice::migrate
