// `backup` and `restore`. cli/backup_folder.h has the form of a backup.

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <set>
#include <span>

#include "base/clock.h"
#include "base/text.h"
#include "cli/admin_client.h"
#include "cli/backup_folder.h"
#include "store/journal/rocks_store.h"
#include "store/pages/remote_rows.h"

namespace lattice::cli {
namespace {

namespace fs = std::filesystem;

// The workers whose stores hold something, or a Failure if a copy made now would be unsound.
std::vector<std::string> workers_to_copy(AdminClient& shard) {
  std::vector<std::string> names;
  const auto reply = shard.call(pb::AdminRequest::ListWorkers());
  for (const pb::AdminReply::Worker& worker : reply.workers()) {
    const bool empties = worker.state() == pb::DRAINING && worker.instances() > 0;
    if (shard.shard_is_running() && (empties || worker.moves() > 0)) {
      throw Failure("instances are moving between workers; try again when the drain has ended");
    }
    if (shard.shard_is_running() && !worker.up() && worker.instances() > 0) {
      throw Failure("{} is down but has instances; start it, or retire it", worker.name());
    }
    if (worker.up() || worker.instances() > 0 || worker.moves() > 0) names.push_back(worker.name());
  }
  return names;
}

void backup(const Globals& globals, const std::string& folder) {
  if (fs::exists(folder) && !fs::is_empty(folder)) {
    throw Failure::invalid("{} is not empty; name a new folder", folder);
  }
  AdminClient shard(globals);
  // All views are opened before any is copied, so that they are only moments apart.
  std::vector<std::pair<std::string, std::unique_ptr<journal::Rows>>> views;
  const std::vector<std::string> workers = workers_to_copy(shard);
  for (const std::string& name : workers) views.emplace_back(name, shard.view(name));
  views.emplace(views.begin(), "vault", shard.view("vault"));
  if (workers_to_copy(shard) != workers) throw Failure("the workers have just changed; try again");

  std::vector<const journal::Rows*> remote;
  for (const auto& [name, rows] : views) {
    if (shard.shard_is_running()) remote.push_back(rows.get());
  }
  const std::jthread keeper = pages::keep_open(remote);

  fs::create_directories(folder);
  fs::permissions(folder, fs::perms::owner_all);
  std::vector<std::pair<std::string, RowSum>> copied;
  for (const auto& [name, rows] : views) {
    runtime::check_service_name(name);
    copied.emplace_back(name, copy_rows(*rows, fs::path(folder) / name));
    fmt::print("copied {}: {} rows\n", name, copied.back().second.rows);
  }
  finish_backup(folder, copied);
  fmt::print("{} is complete. It holds no secrets, so keep a copy of keys.toml too.\n", folder);
}

void sync_folder(const fs::path& path) {
  const Descriptor folder(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (fsync(folder.get()) != 0) system_error("cannot sync " + path.string()).or_throw();
}

// Swaps two folders, of which one may be missing. Doing it again undoes it.
void swap_folders(const fs::path& one, const fs::path& other) {
  if (!fs::exists(other)) return fs::rename(one, other);
  if (!fs::exists(one)) return fs::rename(other, one);
  if (renameat2(AT_FDCWD, one.c_str(), AT_FDCWD, other.c_str(), RENAME_EXCHANGE) == 0) return;
  if (errno != EINVAL && errno != ENOSYS) {
    system_error("cannot replace " + other.string()).or_throw();
  }
  // Some file systems, such as NFS, cannot do it in one step.
  const fs::path spare = one.string() + ".old";
  fs::rename(other, spare);
  try {
    fs::rename(one, other);
  } catch (const fs::filesystem_error&) {
    fs::rename(spare, other);
    throw;
  }
  fs::rename(spare, one);
}

// Swaps the named stores between two folders: all of them, or none if one fails.
void swap_stores(const fs::path& one, const fs::path& other, std::span<const std::string> names) {
  if (names.empty()) return;
  swap_folders(one / names[0], other / names[0]);
  try {
    swap_stores(one, other, names.subspan(1));
  } catch (const std::exception&) {
    swap_folders(one / names[0], other / names[0]);
    throw;
  }
}

// Restores the named `stores`, or all if none is named.
void restore(const Globals& globals, const std::string& folder,
             const std::vector<std::string>& stores) {
  if (!globals.url.empty()) {
    throw Failure::invalid(
        "a restore replaces stores on this machine; leave out --url, and give --data");
  }
  const std::vector<std::string> held = check_backup(folder);
  const std::vector<std::string>& named = stores.empty() ? held : stores;
  const std::set<std::string> wanted(named.begin(), named.end());
  for (const std::string& name : wanted) {
    if (std::ranges::count(held, name) == 0) {
      throw Failure::not_found("the backup has no store {}; it has {}", printable(name),
                               fmt::join(held, ", "));
    }
  }
  const runtime::ShardFiles shard(globals);
  shard.folder().create();
  std::vector<Descriptor> locks;
  locks.push_back(shard.claim("tool"));
  // A full restore also sets aside workers that the backup lacks, and so its vault does not know.
  std::set<std::string> replaced = wanted;
  const fs::path target = fs::canonical(shard.folder().stores());
  for (const auto& entry : fs::directory_iterator(target)) {
    if (stores.empty() && journal::holds_store(entry)) replaced.insert(entry.path().filename());
  }
  for (const std::string& name : replaced) locks.push_back(shard.claim(name));

  // The copies are finished first and then change places with the stores, so nothing is erased.
  const fs::path stage = target / ".restoring";
  fs::remove_all(stage);
  try {
    fs::create_directory(stage, target);
    for (const std::string& name : wanted) {
      copy_rows(*journal::open_read_only(fs::path(folder) / name), stage / name);
    }
    sync_folder(stage);
  } catch (const std::exception&) {
    fs::remove_all(stage);
    throw;
  }
  fs::path aside = shard.folder().root() / fmt::format("replaced-{}", system_time_us());
  std::error_code own_volume;
  fs::rename(stage, aside, own_volume);
  if (own_volume) fs::rename(stage, aside = target / aside.filename());
  // A full restore takes one step, so that not even a crash leaves old stores beside new ones.
  stores.empty() && !own_volume
      ? swap_folders(aside, target)
      : swap_stores(aside, target, std::vector(replaced.begin(), replaced.end()));
  for (const fs::path& changed : {target, aside, shard.folder().root()}) sync_folder(changed);

  for (const std::string& name : wanted) {
    fmt::print("restored {}\n", shard.folder().store(name).string());
  }
  if (fs::is_empty(aside)) {
    fs::remove(aside);
  } else {
    fmt::print("The stores that were there are in {}.\n", aside.string());
  }
  if (!fs::exists(shard.keys_file())) {
    fmt::print("Before starting, put the shard's keys file at {}.\n", shard.keys_file().string());
  }
}

}  // namespace

void add_backup_commands(Command root, const Globals& globals) {
  auto& folder = root.keep<std::string>();
  auto& stores = root.keep<std::vector<std::string>>();
  root.add("backup", "Copy all stores, also while the shard runs", [&] { backup(globals, folder); })
      .option("folder", folder, "A new folder")
      .required();
  Command back = root.add("restore", "Put a backup's stores into a stopped shard",
                          [&] { restore(globals, folder, stores); });
  back.option("folder", folder, "The backup").required();
  back.option("--store", stores, "Only this one: vault, or a worker's name");
}

}  // namespace lattice::cli
