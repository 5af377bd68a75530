#include "store/journal/buffered_store.h"

#include <deque>

#include "store/journal/row_cache.h"

namespace lattice::journal {
namespace {

// More than this is passed on without waiting for a flush.
constexpr std::size_t kMaxHeldBytes = 1 << 20;

class BufferedStore final : public Store {
 public:
  explicit BufferedStore(std::shared_ptr<Store> below) : below_(std::move(below)) {}

  std::optional<std::string> get(std::string_view key) const override {
    if (const RowCache::Value* known = cache_.row(key)) return *known;
    const auto held = held_.find(key);
    RowCache::Value value = held != held_.end() ? held->second : below_->get(key);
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
    const auto held = held_.lower_bound(prefix);
    if (held != held_.end() && held->first.starts_with(prefix)) pass_on();
    is_whole ? scan_and_keep(prefix, visit) : below_->scan_from(prefix, from, visit);
  }

  WriteNumber write(const Batch& batch) override {
    for (const auto& [key, value] : batch) {
      cache_.on_write(key, value);
      held_bytes_ += key.size() + (value ? value->size() : 0);
      held_.insert_or_assign(key, value);
    }
    ++written_;
    if (held_bytes_ > kMaxHeldBytes) pass_on();
    return written_;
  }

  WriteNumber erase_range(std::string_view from, std::string_view end) override {
    pass_on();
    cache_.clear();
    written_below_ = below_->erase_range(from, end);
    return passed_on_ = ++written_;
  }

  void flush() override {
    pass_on();
    below_->flush();
  }

  void request_sync() override {
    expect_sync();
    below_->request_sync();
  }

  WriteNumber synced() const override {
    const WriteNumber reached = below_->synced();
    for (; !awaited_.empty() && awaited_.front().below <= reached; awaited_.pop_front()) {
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
  // One write, by both counts.
  struct Numbers {
    WriteNumber ours;
    WriteNumber below;
  };

  void scan_and_keep(std::string_view prefix, const Visitor& visit) const {
    const WriteNumber written_before = written_;
    RowCache::Range rows;
    std::size_t bytes = 0;
    bool going = true;
    below_->scan(prefix, [&](std::string_view key, std::string_view value) {
      bytes += RowCache::weight(key, value);
      if (bytes <= RowCache::kMaxItemBytes) rows.emplace_back(key, value);
      return going = visit(key, value);
    });
    // The visitor may have changed what it saw.
    if (going && bytes <= RowCache::kMaxItemBytes && written_ == written_before) {
      cache_.keep_range(prefix, std::move(rows));
    }
  }

  void pass_on() const {
    if (std::exchange(passed_on_, written_) == written_) return;
    held_bytes_ = 0;
    written_below_ = below_->write(std::exchange(held_, {}));
  }

  void expect_sync() {
    pass_on();
    static_cast<void>(synced());
    awaited_.push_back({written_, written_below_});
  }

  const std::shared_ptr<Store> below_;
  WriteNumber written_ = 0;
  // Reading changes none of what these stand for.
  mutable RowCache cache_;
  mutable Batch held_;
  mutable std::size_t held_bytes_ = 0;
  mutable WriteNumber passed_on_ = 0;
  mutable WriteNumber written_below_ = 0;
  mutable std::deque<Numbers> awaited_;
  mutable WriteNumber synced_ = 0;
};

}  // namespace

std::unique_ptr<Store> buffered(std::shared_ptr<Store> below) {
  return std::make_unique<BufferedStore>(std::move(below));
}

}  // namespace lattice::journal
