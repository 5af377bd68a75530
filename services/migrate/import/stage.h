#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "base/scratch_folder.h"
#include "runtime/process/shard_files.h"

namespace lattice::migrate {

// A folder that is laid out like a data folder, in which an import builds its result. Unless that
// is committed, the data folder is left as it was. If the process dies, the stage stays behind,
// which keeps the shard from starting until the next import clears it away.
class ImportStage {
 public:
  // Throws Failure if the data folder has stores or is in use. A trial does not touch that folder.
  ImportStage(const runtime::ShardFiles& shard, bool trial);
  ~ImportStage() { clear(); }
  ImportStage(const ImportStage&) = delete;
  ImportStage& operator=(const ImportStage&) = delete;

  settings::DataFolder folder() const { return settings::DataFolder(root_); }

  // Returns the folder in which the files that were replaced are kept, or nothing.
  std::filesystem::path commit();

 private:
  void refuse_stores() const;
  void clear();

  const settings::DataFolder& target_;
  Descriptor lock_;
  std::optional<ScratchFolder> trial_;
  // Empty until it is ours.
  std::filesystem::path root_;
  // What did not exist before, innermost first.
  std::vector<std::filesystem::path> made_;
};

}  // namespace lattice::migrate
