#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/metrics.h"

namespace lattice::journal {

// Rows in key order.
class Rows {
 public:
  // Returns whether to go on.
  using Visitor = std::function<bool(std::string_view key, std::string_view value)>;

  virtual ~Rows() = default;

  virtual std::optional<std::string> get(std::string_view key) const = 0;

  // Visits the rows whose key starts with `prefix` and is not less than `from`.
  virtual void scan_from(std::string_view prefix, std::string_view from,
                         const Visitor& visit) const = 0;

  void scan(std::string_view prefix, const Visitor& visit) const {
    scan_from(prefix, prefix, visit);
  }
};

// New values by key. No value erases the row.
using Batch = std::map<std::string, std::optional<std::string>, std::less<>>;

// Counts writes, from 1 at each opening.
using WriteNumber = std::uint64_t;

// The disk under a log. A write passes three stages: readable at once, safe from a crash of the
// process after flush(), and safe from a loss of power once synced() has reached its number.
// A crash loses only the last writes, and each one whole.
//
// Every method throws Failure if the disk fails, which ends the service: nothing more may be
// acknowledged. Not thread-safe.
class Store : public Rows {
 public:
  virtual WriteNumber write(const Batch& batch) = 0;
  // One write that erases the keys from `from` on, up to but without `end`, however many.
  virtual WriteNumber erase_range(std::string_view from, std::string_view end) = 0;
  virtual void flush() = 0;

  // Starts syncing all writes so far, in the background. Many requests share one sync.
  virtual void request_sync() = 0;
  virtual WriteNumber synced() const = 0;
  // Returns when all writes so far are synced.
  virtual void sync() = 0;

  // The rows as they were at the last flush or since, whatever is written later. The store must
  // outlive it. Both this method and its result may be used on another thread.
  virtual std::unique_ptr<Rows> pin() const = 0;

  virtual std::vector<Metric> metrics() const = 0;
};

// Changes that are not written yet, seen over the rows that they will change.
class Transaction : public Rows {
 public:
  explicit Transaction(const Rows& base) : base_(base) {}

  void put(std::string key, std::string value) { changes_[std::move(key)] = std::move(value); }
  void erase(std::string key) { changes_[std::move(key)] = std::nullopt; }
  const Batch& changes() const { return changes_; }

  std::optional<std::string> get(std::string_view key) const override;
  // The visitor must not change this transaction.
  void scan_from(std::string_view prefix, std::string_view from,
                 const Visitor& visit) const override;

 private:
  const Rows& base_;
  Batch changes_;
};

}  // namespace lattice::journal
