#include "store/journal/row_cache.h"

#include "base/assert.h"

namespace lattice::journal {
namespace {

std::string_view bytes_of(const RowCache::Value& value) {
  return value ? std::string_view(*value) : std::string_view();
}

}  // namespace

std::size_t RowCache::weight(std::string_view key, std::string_view value) {
  constexpr std::size_t kOverhead = 128;
  return kOverhead + key.size() + value.size();
}

const RowCache::Value* RowCache::row(std::string_view key) const {
  const auto found = rows_.find(key);
  return found == rows_.end() ? nullptr : &found->second;
}

std::shared_ptr<const RowCache::Range> RowCache::range(std::string_view prefix) const {
  const auto found = ranges_.find(prefix);
  return found == ranges_.end() ? nullptr : found->second;
}

void RowCache::keep_row(std::string_view key, const Value& value) {
  if (make_room(weight(key, bytes_of(value)))) rows_.insert_or_assign(std::string(key), value);
}

void RowCache::keep_range(std::string_view prefix, Range rows) {
  std::size_t bytes = weight(prefix, {});
  for (const auto& [key, value] : rows) bytes += weight(key, value);
  if (!make_room(bytes)) return;
  prefix_sizes_.insert(prefix.size());
  ranges_.insert_or_assign(std::string(prefix), std::make_shared<const Range>(std::move(rows)));
}

void RowCache::on_write(std::string_view key, const Value& value) {
  for (const std::size_t size : prefix_sizes_) {
    if (size > key.size()) break;
    if (const auto found = ranges_.find(key.substr(0, size)); found != ranges_.end()) {
      ranges_.erase(found);
    }
  }
  const auto found = rows_.find(key);
  if (found == rows_.end()) return;
  if (bytes_of(value).size() <= bytes_of(found->second).size()) {
    found->second = value;
  } else {
    rows_.erase(found);
    keep_row(key, value);
  }
}

bool RowCache::make_room(std::size_t bytes) {
  if (bytes > kMaxItemBytes) return false;
  if (bytes_ + bytes > kMaxBytes) clear();
  bytes_ += bytes;
  LATTICE_ASSERT(bytes_ <= kMaxBytes);
  return true;
}

}  // namespace lattice::journal
