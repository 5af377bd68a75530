#include "migrate/import/stage.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include "base/clock.h"

namespace lattice::migrate {
namespace {

namespace fs = std::filesystem;

void sync_to_disk(const fs::path& path) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (fsync(file.get()) != 0) system_error("cannot write " + path.string()).or_throw();
}

}  // namespace

ImportStage::ImportStage(const runtime::ShardFiles& shard, bool dry_run) : target_(shard.folder()) {
  refuse_stores();
  try {
    if (dry_run) {
      root_ = scratch_.emplace(fs::temp_directory_path()).path();
    } else {
      std::vector<fs::path> made = {target_.run() / "up.lock", target_.run(), target_.stores()};
      for (fs::path at = target_.root(); at.has_relative_path(); at = at.parent_path()) {
        made.push_back(at);
      }
      std::error_code unreadable;
      std::erase_if(made, [&](const fs::path& path) { return fs::exists(path, unreadable); });
      target_.create();
      lock_ = shard.claim("up");
      refuse_stores();
      made_ = std::move(made);
      root_ = runtime::import_stage(target_);
      fs::remove_all(root_);
    }
    folder().create();
  } catch (...) {
    clear();
    throw;
  }
}

void ImportStage::refuse_stores() const {
  if (std::error_code missing; fs::is_empty(target_.stores(), missing) || missing) return;
  throw Failure::invalid("{} already holds a shard; import into a new folder, named with --data",
                         target_.root().string());
}

void ImportStage::clear() {
  std::error_code ignored;
  if (!root_.empty()) fs::remove_all(root_, ignored);
  for (const fs::path& path : made_) fs::remove(path, ignored);
}

fs::path ImportStage::commit() {
  const settings::DataFolder staged = folder();
  fs::remove(staged.run());
  const fs::path aside = target_.root() / fmt::format("replaced-{}", system_time_us());
  std::vector<std::pair<fs::path, fs::path>> moved;
  const auto move = [&](const fs::path& from, const fs::path& to) {
    fs::rename(from, to);
    moved.emplace_back(from, to);
  };
  try {
    for (const fs::path& path : std::vector<fs::path>(fs::directory_iterator(root_), {})) {
      sync_to_disk(path);
      if (path == staged.stores()) continue;
      const fs::path place = target_.root() / path.filename();
      if (fs::exists(fs::symlink_status(place))) {
        fs::create_directory(aside);
        move(place, aside / path.filename());
      }
      move(path, place);
    }
    sync_to_disk(target_.root());
    // The stores go last, because a folder counts as a shard once it has them.
    move(staged.stores(), target_.stores());
    sync_to_disk(target_.root());
  } catch (const std::exception&) {
    std::error_code ignored;
    for (; !moved.empty(); moved.pop_back()) {
      fs::rename(moved.back().second, moved.back().first, ignored);
    }
    fs::remove(aside, ignored);
    throw;
  }
  made_.clear();
  return fs::exists(aside) ? aside : fs::path();
}

}  // namespace lattice::migrate
