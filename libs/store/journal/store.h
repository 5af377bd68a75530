#pragma once

#include <cstdint>
#include <memory>
#include <string_view>
#include <vector>

#include "base/metrics.h"
#include "store/journal/rows.h"

namespace lattice::journal {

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

  // A snapshot of the rows, no older than the last flush, that later writes do not change. The
  // store must outlive it. Both this method and its result may be used on another thread.
  virtual std::unique_ptr<Rows> pin() const = 0;

  virtual std::vector<Metric> metrics() const = 0;
};

}  // namespace lattice::journal
