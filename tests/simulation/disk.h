#pragma once

#include <deque>

#include "support/memory_rows.h"
#include "world.h"

namespace lattice::simulation {

// A store that breaks its word is, to everyone else, a service that did not wait for it.
enum class Lie {
  kNone,
  // Effects are published before their event is appended.
  kFlush,
  // Effects are published before their event is synced.
  kSync,
  // A move is decided before the copy is synced.
  kSyncOfCopy,
};

using testing::MemoryRows;

// A volume, and the store that a process has open on it.
class Disk final : public journal::Store {
 public:
  static constexpr std::string_view kFull = "the disk is full";

  Disk(World& world, Lie lie, MemoryRows rows = {})
      : world_(world), lie_(lie), rows_(std::move(rows)) {}

  // Syncs what has survived.
  void open(Process& process);
  // Both are for when the process has died.
  void lose_unflushed() { keep(flushed_); }
  void lose_power();

  void fail_for(Time span) { failing_until_ = world_.now() + span; }
  void slow_down_for(Time span) { slow_until_ = world_.now() + span; }
  const MemoryRows& rows() const { return rows_; }

  std::optional<std::string> get(std::string_view key) const override { return rows_.get(key); }
  void scan_from(std::string_view prefix, std::string_view from,
                 const Visitor& visit) const override {
    rows_.scan_from(prefix, from, visit);
  }
  journal::WriteNumber write(const journal::Batch& batch) override;
  journal::WriteNumber erase_range(std::string_view from, std::string_view end) override;
  void flush() override;
  void request_sync() override;
  journal::WriteNumber synced() const override;
  void sync() override;
  std::unique_ptr<Rows> pin() const override { return std::make_unique<MemoryRows>(rows_); }
  std::vector<Metric> metrics() const override { return {}; }

 private:
  journal::WriteNumber written() const { return synced_ + undo_.size(); }
  void access();
  void mark_synced(journal::WriteNumber number);
  void keep(journal::WriteNumber number);
  bool is_receiving_copy() const;

  World& world_;
  const Lie lie_;
  MemoryRows rows_;
  Process* process_ = nullptr;
  // One for each write that is not synced.
  std::deque<journal::Batch> undo_;
  journal::WriteNumber flushed_ = 0;
  journal::WriteNumber synced_ = 0;
  journal::WriteNumber claimed_ = 0;
  Time failing_until_ = 0;
  Time slow_until_ = 0;
};

}  // namespace lattice::simulation
