#include "store/journal/buffered_store.h"

#include <deque>

#include "base/assert.h"
#include "store/journal/row_cache.h"

namespace lattice::journal {
namespace {

// Pending writes beyond this size go to the store below without waiting for a flush.
constexpr std::size_t kMaxPendingBytes = 1 << 20;

class BufferedStore final : public Store {
 public:
  explicit BufferedStore(std::shared_ptr<Store> below) : below_(std::move(below)) {}

  std::optional<std::string> get(std::string_view key) const override {
    if (const RowCache::Value* known = cache_.row(key)) return *known;
    const auto pending = pending_.find(key);
    RowCache::Value value = pending != pending_.end() ? pending->second : below_->get(key);
    cache_.keep_row(key, value);
    return value;
  }

  void scan_from(std::string_view prefix, std::string_view from,
                 const Visitor& visit) const override {
    const bool is_whole = from <= prefix;
    if (const auto known = is_whole ? cache_.range(prefix) : nullptr) {
      for (const auto& [key, value] : *known) {
        if (!visit(key, value)) break;
      }
      return;
    }
    const auto pending = pending_.lower_bound(prefix);
    if (pending != pending_.end() && pending->first.starts_with(prefix)) write_through();
    is_whole ? scan_and_cache(prefix, visit) : below_->scan_from(prefix, from, visit);
  }

  WriteNumber write(const Batch& batch) override {
    for (const auto& [key, value] : batch) {
      cache_.on_write(key, value);
      pending_bytes_ += key.size() + (value ? value->size() : 0);
      pending_.insert_or_assign(key, value);
    }
    ++written_;
    if (pending_bytes_ > kMaxPendingBytes) write_through();
    LATTICE_ASSERT(pending_bytes_ <= kMaxPendingBytes);
    return written_;
  }

  WriteNumber erase_range(std::string_view from, std::string_view end) override {
    write_through();
    cache_.clear();
    written_below_ = below_->erase_range(from, end);
    return written_through_ = ++written_;
  }

  void flush() override {
    write_through();
    below_->flush();
  }

  void request_sync() override {
    expect_sync();
    below_->request_sync();
  }

  WriteNumber synced() const override {
    const WriteNumber reached = below_->synced();
    for (; !awaited_.empty() && awaited_.front().below <= reached; awaited_.pop_front()) {
      LATTICE_ASSERT(synced_ <= awaited_.front().ours && awaited_.front().ours <= written_through_);
      synced_ = awaited_.front().ours;
    }
    return synced_;
  }

  void sync() override {
    expect_sync();
    below_->sync();
  }

  std::unique_ptr<Rows> pin() const override { return below_->pin(); }
  std::vector<Metric> metrics() const override { return below_->metrics(); }

 private:
  // The numbers that this store and the one below have given to the same write.
  struct Numbers {
    WriteNumber ours;
    WriteNumber below;
  };

  void scan_and_cache(std::string_view prefix, const Visitor& visit) const {
    const WriteNumber written_before = written_;
    RowCache::Range rows;
    std::size_t bytes = 0;
    bool going = true;
    below_->scan(prefix, [&](std::string_view key, std::string_view value) {
      bytes += RowCache::weight(key, value);
      if (bytes <= RowCache::kMaxItemBytes) rows.emplace_back(key, value);
      return going = visit(key, value);
    });
    // A visitor that wrote to the store may have made the rows that it saw stale.
    if (going && bytes <= RowCache::kMaxItemBytes && written_ == written_before) {
      cache_.keep_range(prefix, std::move(rows));
    }
  }

  void write_through() const {
    if (std::exchange(written_through_, written_) == written_) return;
    pending_bytes_ = 0;
    const WriteNumber number = below_->write(std::exchange(pending_, {}));
    LATTICE_ASSERT(number > written_below_);
    written_below_ = number;
  }

  void expect_sync() {
    write_through();
    static_cast<void>(synced());
    awaited_.push_back({written_, written_below_});
  }

  const std::shared_ptr<Store> below_;
  WriteNumber written_ = 0;
  // Mutable because a read fills the cache, and a scan writes pending rows through first.
  mutable RowCache cache_;
  mutable Batch pending_;
  mutable std::size_t pending_bytes_ = 0;
  mutable WriteNumber written_through_ = 0;
  mutable WriteNumber written_below_ = 0;
  mutable std::deque<Numbers> awaited_;
  mutable WriteNumber synced_ = 0;
};

}  // namespace

std::unique_ptr<Store> buffered(std::shared_ptr<Store> below) {
  return std::make_unique<BufferedStore>(std::move(below));
}

}  // namespace lattice::journal
