#include "migrate/import/vault_writer.h"

namespace lattice::migrate {

constexpr std::size_t kBatchRows = 2048;
constexpr std::size_t kBatchBytes = 2 << 20;

VaultWriter::VaultWriter(Importer::Parts given) : parts(std::move(given)) {
  event_.set_time_us(parts.time_us);
  pb::ShardRow shard;
  *shard.mutable_settings() = parts.configured.settings();
  journal::Transaction first(parts.store);
  vault::table::kShard.put(first, shard);
  vault::table::kCatalog.put(first, parts.configured.catalog());
  parts.store.write(first.changes());
  memory_.emplace(parts.store);
  write();
}

void VaultWriter::begin(std::string_view stage, std::uint64_t total) {
  stage_ = stage;
  done_ = 0;
  total_ = total;
  write();
}

void VaultWriter::advance(std::size_t bytes) {
  ++done_;
  bytes_ += bytes;
  if (rows_->changes().size() >= kBatchRows || bytes_ >= kBatchBytes) write();
}

void VaultWriter::write() {
  if (rows_) parts.store.write(rows_->changes());
  bytes_ = 0;
  effects_ = {};
  step_.emplace(event_, rows_.emplace(parts.store), *memory_, effects_);
  if (!stage_.empty()) parts.progress(stage_, done_, total_);
}

}  // namespace lattice::migrate
