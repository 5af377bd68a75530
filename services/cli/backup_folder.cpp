#include "cli/backup_folder.h"

#include <fmt/core.h>

#include <algorithm>

#include "admin/stopped_shard.h"
#include "base/text.h"
#include "runtime/process/shard_files.h"
#include "store/journal/checksum.h"
#include "store/journal/rocks_store.h"
#include "uru/content/text_file.h"
#include "vault/rules/tables.h"

namespace lattice::cli {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kListName = "backup.txt";
constexpr std::size_t kBatchBytes = 4 << 20;

std::string sum_text(const RowSum& sum) { return fmt::format("{} {:08x}", sum.rows, sum.checksum); }

[[noreturn]] void refuse_backup(const fs::path& folder, const std::string& fault) {
  throw Failure::damaged("the backup {} is not whole: {}; copy it again, or use another",
                         folder.string(), fault);
}

// `listed` is empty in the lists of the first release, which has only RocksDB's own checks.
void check_store(const fs::path& folder, const std::string& name, std::string_view listed) {
  if (!journal::holds_store(folder / name)) refuse_backup(folder, name + " is missing");
  RowSum sum;
  try {
    const auto rows = journal::open_read_only(folder / name);
    journal::require_format(*rows, folder / name, admin::store_format(name));
    rows->scan("", [&](std::string_view key, std::string_view value) {
      sum.add(key, value);
      return true;
    });
  } catch (const Failure& failure) {
    if (failure.code() != ErrorCode::kDamaged) throw;
    // What follows the cause is the cure for a shard's own store.
    std::string_view cause = failure.what();
    refuse_backup(folder, std::string(take_until(cause, ';')));
  }
  if (listed.empty() || listed == sum_text(sum)) return;
  refuse_backup(folder, fmt::format("{} does not have the rows that {} lists", name, kListName));
}

}  // namespace

void RowSum::add(std::string_view key, std::string_view value) {
  ++rows;
  checksum = journal::checksum(value, journal::checksum(key, checksum));
}

RowSum copy_rows(const journal::Rows& from, const fs::path& to) {
  const auto store = journal::open_store(to, journal::format_of(from));
  journal::Batch batch;
  std::size_t batch_bytes = 0;
  RowSum sum;
  from.scan("", [&](std::string_view key, std::string_view value) {
    batch.emplace(key, value);
    sum.add(key, value);
    batch_bytes += key.size() + value.size();
    if (batch_bytes >= kBatchBytes) {
      store->write(std::exchange(batch, {}));
      batch_bytes = 0;
    }
    return true;
  });
  store->write(batch);
  store->sync();
  return sum;
}

void finish_backup(const fs::path& folder,
                   const std::vector<std::pair<std::string, RowSum>>& stores) {
  std::string list =
      "# The stores of a Lattice shard, each with its number of rows and their checksum.\n"
      "# They need its keys.toml, which is not here.\n";
  for (const auto& [name, sum] : stores) list += fmt::format("{} {}\n", name, sum_text(sum));
  write_file(folder / kListName, list).or_throw();
}

std::vector<std::string> check_backup(const fs::path& folder) {
  const auto list = content::read_text_file(folder / kListName);
  if (!list.ok()) {
    throw Failure::invalid("{} is no finished backup ({}); name one that lattice backup made",
                           folder.string(), list.status().message());
  }
  std::vector<std::string> names;
  std::vector<std::string_view> sums;
  for (content::Line line : content::significant_lines(list->text)) {
    runtime::check_service_name(names.emplace_back(take_until(line.text, ' ')));
    sums.push_back(line.text);
    if (sums.back().empty() != sums.front().empty()) {
      refuse_backup(folder, fmt::format("line {} of {} is cut short", line.number, kListName));
    }
  }
  const auto require_listed = [&](const std::string& name) {
    if (std::ranges::count(names, name) == 1) return;
    refuse_backup(folder, fmt::format("{} should list {} once", kListName, printable(name)));
  };
  require_listed("vault");
  for (const auto& entry : fs::directory_iterator(folder)) {
    if (journal::holds_store(entry)) require_listed(entry.path().filename());
  }
  for (std::size_t at = 0; at < names.size(); ++at) check_store(folder, names[at], sums[at]);
  const auto tables = journal::open_read_only(folder / "vault");
  for (const pb::WorkerRow& worker : vault::table::kWorkers.all(*tables)) {
    if (worker.instances() > 0) require_listed(worker.address().name());
  }
  return names;
}

}  // namespace lattice::cli
