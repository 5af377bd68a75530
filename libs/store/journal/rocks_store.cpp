#include "store/journal/rocks_store.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <rocksdb/db.h>
#include <rocksdb/experimental.h>
#include <rocksdb/filter_policy.h>
#include <rocksdb/slice_transform.h>
#include <rocksdb/table.h>
#include <rocksdb/write_batch.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "base/assert.h"
#include "base/status.h"
#include "store/journal/sync_watermark.h"

namespace lattice::journal {
namespace {

constexpr std::string_view kKindKey = "format/kind";
constexpr std::string_view kVersionKey = "format/version";
constexpr std::size_t kMiB = 1 << 20;

// RocksDB's own LOG file shares the store's disk, and Debian's build aborts without naming the
// cause when it cannot write there. All failures come back as a status anyway.
class NoLog final : public rocksdb::Logger {
 public:
  using Logger::Logv;
  void Logv(const char* /*format*/, va_list /*arguments*/) override {}
};

// Lets RocksDB put a log's next row beside its last, without a search.
class LogOfKey final : public rocksdb::SliceTransform {
 public:
  explicit LogOfKey(std::size_t key_bytes) : key_bytes_(key_bytes) {}

  const char* Name() const override { return "lattice.LogOfKey"; }
  bool InDomain(const rocksdb::Slice& key) const override { return key.size() == key_bytes_; }
  rocksdb::Slice Transform(const rocksdb::Slice& key) const override {
    return {key.data(), key.size() - sizeof(std::uint64_t)};
  }

 private:
  const std::size_t key_bytes_;
};

rocksdb::Options store_options() {
  rocksdb::BlockBasedTableOptions table;
  table.block_cache = rocksdb::NewLRUCache(8 * kMiB);
  table.filter_policy.reset(rocksdb::NewBloomFilterPolicy(10));

  rocksdb::Options options;
  options.table_factory.reset(rocksdb::NewBlockBasedTableFactory(table));
  // One system call then covers all the writes of a turn.
  options.manual_wal_flush = true;
  options.write_buffer_size = 16 * kMiB;
  options.compression = rocksdb::kLZ4Compression;
  options.max_open_files = 256;
  options.db_host_id.clear();
  options.info_log = std::make_shared<NoLog>();
  return options;
}

// The first key after all that start with `prefix`, or nothing if there is no such key.
std::string prefix_end(std::string_view prefix) {
  std::string end(prefix);
  while (!end.empty() && end.back() == '\xFF') end.pop_back();
  if (!end.empty()) ++end.back();
  return end;
}

// RocksDB has no status code for a store that is in use, so this tries the lock itself.
bool is_locked(const std::filesystem::path& folder) {
  const std::string file = folder / "LOCK";
  rocksdb::Env& system = *rocksdb::Env::Default();
  rocksdb::FileLock* lock = nullptr;
  if (access(file.c_str(), W_OK) != 0) return false;
  if (!system.LockFile(file, &lock).ok()) return true;
  system.UnlockFile(lock).PermitUncheckedError();
  return false;
}

class RocksStore final : public Store {
 public:
  // Opens the store read-only.
  explicit RocksStore(const std::filesystem::path& folder) : folder_(folder) {
    check_manifest();
    rocksdb::DB* opened = nullptr;
    check(rocksdb::DB::OpenForReadOnly(store_options(), folder_, &opened), "open");
    db_.reset(opened);
    check_log();
  }

  RocksStore(const std::filesystem::path& folder, std::size_t log_key_bytes,
             std::function<void()> on_synced)
      : folder_(folder), log_key_bytes_(log_key_bytes), on_synced_(std::move(on_synced)) {
    std::error_code left_to_rocksdb;
    std::filesystem::create_directories(folder, left_to_rocksdb);
    check_manifest();
    rocksdb::Status status = open(rocksdb::WALRecoveryMode::kAbsoluteConsistency);
    if (status.IsCorruption()) {
      // Dropping a torn tail cannot be undone, so first see that nothing synced would go with it.
      const RocksStore trial(folder);
      status = open(rocksdb::WALRecoveryMode::kPointInTimeRecovery);
    }
    if (status.IsIOError() && is_locked(folder)) {
      throw Failure("the store {} is in use; stop the process that has it", folder_);
    }
    check(status, "open");
    check_log();
    watermark_file_ = Descriptor(
        ::open((folder / SyncWatermark::kFileName).c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0644));
    check(write_watermark(db_->GetLatestSequenceNumber()), "write");
    syncer_ = std::jthread([this](const std::stop_token& stop) { sync_on_request(stop); });
  }

  std::optional<std::string> get(std::string_view key) const override {
    return View(*this, nullptr).get(key);
  }

  void scan_from(std::string_view prefix, std::string_view from,
                 const Visitor& visit) const override {
    View(*this, nullptr).scan_from(prefix, from, visit);
  }

  WriteNumber write(const Batch& batch) override {
    rocksdb::WriteBatch rows;
    for (const auto& [key, value] : batch) {
      check(value ? rows.Put(key, *value) : rows.Delete(key), "write");
    }
    append([&] { return db_->Write({}, &rows); });
    return ++written_;
  }

  WriteNumber erase_range(std::string_view from, std::string_view end) override {
    const rocksdb::Slice first = from;
    const rocksdb::Slice last = end;
    rocksdb::WriteBatch rows;
    std::string start(from);
    // RocksDB before 9.2 corrupts its memory if a range starts at a key as long as a log row's.
    // So that key is erased by itself, and the range starts just after it.
    if (start.size() == log_key_bytes_ && from < end) {
      check(rows.Delete(start), "write");
      start += '\0';
    }
    if (start < end) check(rows.DeleteRange(start, last), "write");
    append([&] { return db_->Write({}, &rows); });
    // Nothing else writes near old keys, so their files would otherwise stay for weeks.
    check(rocksdb::experimental::SuggestCompactRange(db_.get(), &first, &last), "compact");
    return ++written_;
  }

  void flush() override {
    if (flushed_ != written_) append([&] { return db_->FlushWAL(false); });
    flushed_ = written_;
  }

  void request_sync() override {
    flush();
    {
      const std::lock_guard lock(mutex_);
      LATTICE_ASSERT(wanted_ <= flushed_);
      wanted_ = flushed_;
      wanted_sequence_ = db_->GetLatestSequenceNumber();
    }
    wanted_changed_.notify_one();
  }

  WriteNumber synced() const override {
    const std::lock_guard lock(mutex_);
    check(failure_, "sync");
    LATTICE_ASSERT(synced_ <= wanted_ && wanted_ <= written_);
    return synced_;
  }

  void sync() override {
    request_sync();
    std::unique_lock lock(mutex_);
    synced_changed_.wait(lock, [&] { return synced_ == wanted_ || !failure_.ok(); });
    check(failure_, "sync");
  }

  std::unique_ptr<Rows> pin() const override {
    return std::make_unique<View>(*this, db_->GetSnapshot());
  }

  std::vector<Metric> metrics() const override {
    std::uintmax_t bytes = 0;
    std::error_code gone;
    for (const auto& file : std::filesystem::directory_iterator(folder_, gone)) {
      if (const std::uintmax_t size = file.file_size(gone); !gone) bytes += size;
    }
    const auto disk = std::filesystem::space(folder_, gone);
    const std::lock_guard lock(mutex_);
    return {Metric::gauge("store_bytes", "The size of the store's files.", bytes),
            Metric::gauge("disk_free_bytes", "Free space on the store's disk.", disk.available),
            Metric::histogram("sync_seconds", "How long a sync to disk takes.", sync_times_)};
  }

 private:
  // Reads the rows at a snapshot, which it owns, or the newest rows if that is null.
  class View final : public Rows {
   public:
    View(const RocksStore& store, const rocksdb::Snapshot* snapshot) : store_(store) {
      options_.snapshot = snapshot;
    }
    ~View() override {
      if (options_.snapshot != nullptr) store_.db_->ReleaseSnapshot(options_.snapshot);
    }

    std::optional<std::string> get(std::string_view key) const override {
      std::string value;
      const rocksdb::Status status = store_.db_->Get(options_, key, &value);
      if (status.IsNotFound()) return std::nullopt;
      store_.check(status, "read");
      return value;
    }

    void scan_from(std::string_view prefix, std::string_view from,
                   const Visitor& visit) const override {
      // Without a bound, the iterator would wade through erased rows beyond the prefix.
      const std::string end = prefix_end(prefix);
      const rocksdb::Slice bound = end;
      rocksdb::ReadOptions options = options_;
      if (!end.empty()) options.iterate_upper_bound = &bound;
      const std::unique_ptr<rocksdb::Iterator> row(store_.db_->NewIterator(options));
      for (row->Seek(std::max(prefix, from)); row->Valid(); row->Next()) {
        if (!visit(row->key().ToStringView(), row->value().ToStringView())) break;
      }
      store_.check(row->status(), "read");
    }

   private:
    const RocksStore& store_;
    rocksdb::ReadOptions options_;
  };

  rocksdb::Status open(rocksdb::WALRecoveryMode recovery) {
    rocksdb::Options options = store_options();
    options.create_if_missing = !holds_store(folder_);
    options.wal_recovery_mode = recovery;
    if (log_key_bytes_ > 0) {
      options.memtable_insert_with_hint_prefix_extractor =
          std::make_shared<LogOfKey>(log_key_bytes_);
    }
    rocksdb::DB* opened = nullptr;
    rocksdb::Status status = rocksdb::DB::Open(options, folder_, &opened);
    db_.reset(opened);
    return status;
  }

  // Must run before the store is opened, because RocksDB erases tables that its manifest lacks.
  void check_manifest() const {
    if (holds_store(folder_) && !std::filesystem::exists(folder_ + "/CURRENT")) {
      check(rocksdb::Status::Corruption("its file CURRENT is missing"), "open");
    }
    if (!opening_watermark_.manifest_is_whole(folder_)) {
      check(rocksdb::Status::Corruption(opening_watermark_.manifest + " is cut short"), "open");
    }
  }

  void check_log() const {
    if (db_->GetLatestSequenceNumber() >= opening_watermark_.sequence) return;
    throw Failure::damaged(
        "the store {} is damaged: its log has lost {} synced changes; restore it from a backup, "
        "or remove its file {} to go on without them",
        folder_, opening_watermark_.sequence - db_->GetLatestSequenceNumber(),
        SyncWatermark::kFileName);
  }

  rocksdb::Status write_watermark(rocksdb::SequenceNumber sequence) {
    SyncWatermark watermark{sequence};
    std::vector<std::string> files;
    rocksdb::Status status =
        db_->GetLiveFiles(files, &watermark.manifest_bytes, /*flush_memtable=*/false);
    for (const std::string& file : files) {
      if (file.starts_with("/MANIFEST")) watermark.manifest = file.substr(1);
    }
    if (!status.ok() || watermark.write(watermark_file_)) return status;
    return rocksdb::Status::IOError(system_error(SyncWatermark::kFileName).message());
  }

  void check(const rocksdb::Status& status, std::string_view action) const {
    if (status.ok()) return;
    const bool damaged = status.IsCorruption() || status.IsPathNotFound();
    const char* cure = damaged              ? "it is damaged, so restore it from a backup"
                       : status.IsNoSpace() ? "free some disk space"
                                            : "check the disk and the folder's permissions";
    throw Failure(
        damaged ? ErrorCode::kDamaged : ErrorCode::kUnavailable,
        fmt::format("cannot {} the store {} ({}); {}", action, folder_, status.ToString(), cure));
  }

  // Debian's RocksDB aborts if its log is synced after a failed write, so the failure is recorded
  // under the lock, where the sync thread sees it first.
  void append(const auto& operation) {
    const std::lock_guard lock(mutex_);
    check(failure_, "write");
    failure_ = operation();
    check(failure_, "write");
  }

  void sync_on_request(const std::stop_token& stop) {
    std::unique_lock lock(mutex_);
    while (wanted_changed_.wait(lock, stop, [&] { return wanted_ > synced_; }) && failure_.ok()) {
      const WriteNumber covered = wanted_;
      const rocksdb::SequenceNumber sequence = wanted_sequence_;
      lock.unlock();
      const auto start = std::chrono::steady_clock::now();
      rocksdb::Status status = db_->SyncWAL();
      if (status.ok()) status = write_watermark(sequence);
      lock.lock();
      sync_times_.add(
          std::chrono::duration_cast<Duration>(std::chrono::steady_clock::now() - start));
      if (failure_.ok()) failure_ = status;
      if (status.ok()) synced_ = covered;
      lock.unlock();
      synced_changed_.notify_all();
      on_synced_();
      lock.lock();
    }
  }

  const std::string folder_;
  const std::size_t log_key_bytes_ = 0;
  const std::function<void()> on_synced_;
  const SyncWatermark opening_watermark_ = SyncWatermark::read(folder_);
  Descriptor watermark_file_;
  std::unique_ptr<rocksdb::DB> db_;
  WriteNumber written_ = 0;
  WriteNumber flushed_ = 0;

  mutable std::mutex mutex_;
  std::condition_variable_any wanted_changed_;
  std::condition_variable synced_changed_;
  WriteNumber wanted_ = 0;
  rocksdb::SequenceNumber wanted_sequence_ = 0;
  WriteNumber synced_ = 0;
  rocksdb::Status failure_;
  Histogram sync_times_;
  // Declared last, so that the thread stops before anything that it uses is destroyed.
  std::jthread syncer_;
};

void check_format(Store& store, const std::string& folder, const Format& wanted) {
  if (store.get(kKindKey)) {
    require_format(store, folder, wanted);
    if (format_of(store).version == wanted.version) return;
  } else {
    store.scan("", [&](std::string_view, std::string_view) -> bool {
      throw Failure::invalid("{} is not a Lattice store; choose another folder", folder);
    });
  }
  // An older version's rows are valid as they are. The new number keeps the older release out.
  store.write({{std::string(kKindKey), wanted.kind},
               {std::string(kVersionKey), std::to_string(wanted.version)}});
  store.sync();
}

}  // namespace

bool holds_store(const std::filesystem::path& folder) {
  std::error_code missing;
  return std::ranges::any_of(std::filesystem::directory_iterator(folder, missing),
                             [](const std::filesystem::path& file) {
                               return file.extension() == ".log" || file.extension() == ".sst" ||
                                      file.filename() == SyncWatermark::kFileName;
                             });
}

std::unique_ptr<Store> open_store(const std::filesystem::path& folder, const Format& format,
                                  std::function<void()> on_synced) {
  auto store = std::make_unique<RocksStore>(folder, format.log_key_bytes, std::move(on_synced));
  check_format(*store, folder, format);
  return store;
}

std::unique_ptr<Rows> open_read_only(const std::filesystem::path& folder) {
  return std::make_unique<RocksStore>(folder);
}

Format format_of(const Rows& rows) {
  Format format{rows.get(kKindKey).value_or("")};
  const std::string digits = rows.get(kVersionKey).value_or("");
  std::from_chars(digits.data(), digits.data() + digits.size(), format.version);
  if (format.kind.empty() || format.version == 0) {
    throw Failure::damaged("a store does not say what it is, so it is damaged or not Lattice's");
  }
  return format;
}

void require_format(const Rows& rows, const std::string& name, const Format& wanted) {
  const Format found = format_of(rows);
  if (found.kind != wanted.kind) {
    throw Failure::invalid("{} holds a {} store, not a {} store; choose another folder", name,
                           found.kind, wanted.kind);
  }
  if (found.version > wanted.version) {
    throw Failure::unsupported(
        "the store {} has format version {}, but this Lattice reads up to version {}; "
        "upgrade Lattice",
        name, found.version, wanted.version);
  }
}

}  // namespace lattice::journal
