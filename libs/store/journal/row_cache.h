#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

namespace lattice::journal {

// Caches the rows and scans that were read lately. RocksDB takes microseconds for a row even from
// its own cache, and more for a scan. When this cache is full it is emptied.
class RowCache {
 public:
  using Value = std::optional<std::string>;
  // Every row under one prefix.
  using Range = std::vector<std::pair<std::string, std::string>>;

  static constexpr std::size_t kMaxBytes = 4 << 20;
  // A larger row or range is not kept.
  static constexpr std::size_t kMaxItemBytes = 8 << 10;

  static std::size_t weight(std::string_view key, std::string_view value);

  // Both return null on a miss. The pointer from row() is valid until the cache next changes.
  const Value* row(std::string_view key) const;
  std::shared_ptr<const Range> range(std::string_view prefix) const;

  void keep_row(std::string_view key, const Value& value);
  void keep_range(std::string_view prefix, Range rows);
  void on_write(std::string_view key, const Value& value);
  void clear() { *this = {}; }

 private:
  struct Hash : std::hash<std::string_view> {
    using is_transparent = void;
  };
  template <class Item>
  using Map = std::unordered_map<std::string, Item, Hash, std::equal_to<>>;

  // Counts an item in, emptying the cache if needed. False if the item is too large to keep.
  bool make_room(std::size_t bytes);

  Map<Value> rows_;
  Map<std::shared_ptr<const Range>> ranges_;
  // The lengths of the prefixes in ranges_. They are few, so a write finds stale ranges quickly.
  std::set<std::size_t> prefix_sizes_;
  // The weight of all that was added since the cache was last empty. Erasing does not lower it.
  std::size_t bytes_ = 0;
};

}  // namespace lattice::journal
