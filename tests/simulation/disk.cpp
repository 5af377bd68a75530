#include "disk.h"

#include <algorithm>

#include "base/status.h"

namespace lattice::simulation {

void Disk::open(Process& process) {
  process_ = &process;
  access();
  undo_.clear();
  flushed_ = synced_ = claimed_ = 0;
}

void Disk::lose_power() {
  if (!undo_.empty()) world_.count("power lost with unsynced writes");
  keep(world_.chance(50) ? synced_ : world_.between(synced_, written()));
  mark_synced(flushed_ = written());
}

void Disk::keep(journal::WriteNumber number) {
  for (; written() > number; undo_.pop_back()) {
    rows_.apply(undo_.back());
    world_.count("write lost");
  }
}

void Disk::access() {
  process_->on_call();
  if (world_.now() < failing_until_) throw Failure(std::string(kFull));
}

journal::WriteNumber Disk::write(const journal::Batch& batch) {
  access();
  undo_.push_back(rows_.apply(batch));
  return written();
}

journal::WriteNumber Disk::erase_range(std::string_view from, std::string_view end) {
  journal::Batch batch;
  rows_.scan_from("", from, [&](std::string_view key, std::string_view) {
    if (key < end) batch.emplace(key, std::nullopt);
    return key < end;
  });
  return write(batch);
}

void Disk::flush() {
  if (flushed_ == written()) return;
  access();
  if (lie_ != Lie::kFlush) flushed_ = written();
}

void Disk::request_sync() {
  access();
  flushed_ = written();
  if (lie_ == Lie::kSync || (lie_ == Lie::kSyncOfCopy && is_receiving_copy())) {
    claimed_ = flushed_;
    return;
  }
  const bool slow = world_.now() < slow_until_;
  if (slow) world_.count("slow sync");
  process_->post(world_.between(kMs, slow ? 700 * kMs : 8 * kMs),
                 [this, covered = flushed_] { mark_synced(covered); });
}

journal::WriteNumber Disk::synced() const { return std::max(synced_, claimed_); }

void Disk::sync() {
  access();
  mark_synced(flushed_ = written());
}

void Disk::mark_synced(journal::WriteNumber number) {
  for (; synced_ < number; ++synced_) undo_.pop_front();
}

bool Disk::is_receiving_copy() const {
  bool fenced = false;
  rows_.scan("f/", [&](std::string_view, std::string_view value) {
    fenced = value.empty();
    return !fenced;
  });
  return fenced;
}

}  // namespace lattice::simulation
