// A backup is a folder with a copy of each store, and a list of them that is written last.

#include <fmt/core.h>

#include <algorithm>

#include "admin/stopped_shard.h"
#include "base/clock.h"
#include "cli/admin_client.h"
#include "store/journal/rocks_store.h"
#include "uru/content/text_file.h"

namespace lattice::cli {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kListName = "backup.txt";
constexpr std::size_t kBatchBytes = 4 << 20;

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

std::uint64_t copy_rows(const journal::Rows& from, const fs::path& to) {
  const auto store = journal::open_store(to, journal::format_of(from));
  journal::Batch batch;
  std::size_t batch_bytes = 0;
  std::uint64_t rows = 0;
  from.scan("", [&](std::string_view key, std::string_view value) {
    batch.emplace(key, value);
    ++rows;
    batch_bytes += key.size() + value.size();
    if (batch_bytes >= kBatchBytes) {
      store->write(std::exchange(batch, {}));
      batch_bytes = 0;
    }
    return true;
  });
  store->write(batch);
  store->sync();
  return rows;
}

std::vector<std::string> stores_in(const fs::path& folder) {
  const auto list = content::read_text_file(folder / kListName);
  if (!list.ok()) {
    throw Failure::invalid("{} is no finished backup ({}); name one that lattice backup made",
                           folder.string(), list.status().message());
  }
  std::vector<std::string> names;
  for (const content::Line& line : content::significant_lines(list->text)) {
    runtime::check_service_name(names.emplace_back(line.text));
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

  fs::create_directories(folder);
  fs::permissions(folder, fs::perms::owner_all);
  std::string list =
      "# The stores of a Lattice shard. They need its keys.toml, which is not here.\n";
  for (const auto& [name, rows] : views) {
    runtime::check_service_name(name);
    fmt::print("copied {}: {} rows\n", name, copy_rows(*rows, fs::path(folder) / name));
    list += name + "\n";
  }
  write_file(fs::path(folder) / kListName, list).or_throw();
  fmt::print("{} is complete. It holds no secrets, so keep a copy of keys.toml too.\n", folder);
}

// Restores the named `stores`, or all if none is named.
void restore(const Globals& globals, const std::string& folder,
             const std::vector<std::string>& stores) {
  if (!globals.url.empty()) {
    throw Failure::invalid(
        "a restore replaces stores on this machine; leave out --url, and give --data");
  }
  const std::vector<std::string> held = stores_in(folder);
  const std::vector<std::string>& wanted = stores.empty() ? held : stores;
  const runtime::ShardFiles shard(globals);
  shard.folder().create();
  std::vector<Descriptor> locks;
  for (const std::string& name : wanted) {
    if (std::ranges::find(held, name) == held.end()) {
      throw Failure::not_found("the backup has no store {}; see its {}", name, kListName);
    }
    locks.push_back(shard.claim(name));
  }

  // A full restore also sets aside workers that the backup lacks, and so its vault does not know.
  std::vector<std::string> replaced = wanted;
  for (const auto& entry : fs::directory_iterator(shard.folder().stores())) {
    const std::string name = entry.path().filename();
    if (!stores.empty() || std::ranges::count(held, name) > 0 || !journal::holds_store(entry))
      continue;
    locks.push_back(shard.claim(replaced.emplace_back(name)));
  }

  // Nothing is put in place until all is copied, and nothing that was there is erased.
  const fs::path stage = shard.folder().stores() / ".restoring";
  const fs::path aside = shard.folder().root() / fmt::format("replaced-{}", system_time_us());
  fs::remove_all(stage);
  for (const std::string& name : wanted) {
    const fs::path source = fs::path(folder) / name;
    const auto rows = journal::open_read_only(source);
    journal::require_format(*rows, source, admin::store_format(name));
    copy_rows(*rows, stage / name);
  }
  for (const std::string& name : replaced) {
    const fs::path target = shard.folder().store(name);
    if (fs::exists(target)) {
      fs::create_directories(aside);
      fs::permissions(aside, fs::perms::owner_all);
      fs::rename(target, aside / name);
    }
    if (!fs::exists(stage / name)) continue;
    fs::rename(stage / name, target);
    fmt::print("restored {}\n", target.string());
  }
  fs::remove(stage);
  if (fs::exists(aside)) fmt::print("The stores that were there are in {}.\n", aside.string());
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
