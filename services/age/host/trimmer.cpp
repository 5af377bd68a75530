#include "age/host/trimmer.h"

#include "base/clock.h"

namespace lattice::age {
namespace {

constexpr std::size_t kCheckpointsPerTick = 2000;
constexpr std::size_t kInstancesTrimmedPerTick = 16;
constexpr std::size_t kMaxSpans = 4096;
// A sweep starts after so long, or after this share of the limit has been written. One that makes
// room frees a share more, so that it is not needed again at once.
constexpr std::uint64_t kSweepEveryTicks = 60 * kTicksPerSecond;
constexpr std::uint64_t kShares = 16;

std::uint64_t round_up(std::uint64_t time_us, std::uint64_t span_us) {
  return (time_us + span_us - 1) / span_us * span_us;
}

}  // namespace

void erase_before_oldest(journal::Store& store, const Uuid& instance) {
  const InstanceLog log(store, instance);
  const std::uint64_t oldest = log.oldest().offset;
  if (oldest == 0) return;
  store.erase_range(log.event_key(0), log.event_key(oldest + 1));
  journal::Batch earlier;
  store.scan(keys::checkpoints(instance), [&](std::string_view key, std::string_view) {
    const auto offset = journal::last_key_part<std::uint64_t>(key);
    if (offset >= oldest) return false;
    earlier.emplace(key, std::nullopt);
    earlier.emplace(log.snapshot_key(offset), std::nullopt);
    return true;
  });
  Checkpoint first = log.checkpoint(oldest);
  first.row.clear_bytes();
  earlier.emplace(log.checkpoint_key(oldest), first.row.SerializeAsString());
  store.write(earlier);
}

Trimmer::Trimmer(journal::Store& store, const settings::Settings::History& settings)
    : store_(store), keep_us_(settings.keep_us()), max_bytes_(settings.max_bytes()) {}

void Trimmer::tick(std::uint64_t now_us, std::uint64_t logged_bytes) {
  if (!next_key_) {
    const bool due = ++idle_ticks_ >= kSweepEveryTicks || bytes_ > max_bytes_ ||
                     logged_bytes - logged_at_sweep_ > max_bytes_ / kShares;
    if (!due) return;
    next_key_ = "";
    idle_ticks_ = 0;
    logged_at_sweep_ = logged_bytes;
  }
  sweep_on(std::max(now_us - std::min(now_us, keep_us_), crowded_before_us_));
  if (!next_key_) end_sweep();
}

void Trimmer::sweep_on(std::uint64_t before_us) {
  // For each instance, the newest checkpoint whose events are to go.
  std::map<Uuid, Checkpoint> expired;
  std::size_t seen = 0;
  const std::string from = *std::exchange(next_key_, std::nullopt);
  store_.scan_from(keys::kCheckpoints, from, [&](std::string_view key, std::string_view value) {
    if (++seen > kCheckpointsPerTick || expired.size() > kInstancesTrimmedPerTick) {
      next_key_ = key;
      return false;
    }
    Checkpoint checkpoint = Checkpoint::from_row(key, value);
    const Uuid instance = Uuid::from_bytes(key.substr(keys::kCheckpoints.size(), Uuid::kSize));
    // An oldest checkpoint that still counts bytes was being trimmed at a crash.
    const bool is_due =
        checkpoint.row.oldest() ? checkpoint.row.bytes() > 0 : checkpoint.row.time_us() < before_us;
    is_due ? void(expired[instance] = std::move(checkpoint)) : count(checkpoint);
    return true;
  });
  for (auto& [instance, checkpoint] : expired) {
    // A copy that is arriving is not whole yet, and one that is leaving is being read.
    if (store_.get(keys::fence(instance))) continue;
    checkpoint.row.set_oldest(true);
    store_.write({{InstanceLog(store_, instance).checkpoint_key(checkpoint.offset),
                   checkpoint.row.SerializeAsString()}});
    erase_before_oldest(store_, instance);
  }
}

void Trimmer::count(const Checkpoint& checkpoint) {
  bytes_by_time_[round_up(checkpoint.row.time_us(), span_us_)] += checkpoint.row.bytes();
  while (bytes_by_time_.size() > kMaxSpans) {
    span_us_ *= 2;
    for (const auto& [end_us, bytes] : std::exchange(bytes_by_time_, {})) {
      bytes_by_time_[round_up(end_us, span_us_)] += bytes;
    }
  }
}

void Trimmer::end_sweep() {
  const auto spans = std::exchange(bytes_by_time_, {});
  span_us_ = 1;
  bytes_ = 0;
  for (const auto& [end_us, bytes] : spans) bytes_ += bytes;
  crowded_before_us_ = 0;
  if (bytes_ <= max_bytes_) return;
  std::uint64_t left = bytes_;
  for (auto span = spans.begin(); left > max_bytes_ - max_bytes_ / kShares; ++span) {
    left -= span->second;
    crowded_before_us_ = span->first + 1;
  }
}

}  // namespace lattice::age
