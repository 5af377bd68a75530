#include "age/host/trimmer.h"

#include <gmock/gmock.h>

#include "age/host/replay.h"
#include "base/clock.h"
#include "base/random.h"
#include "support/files.h"

namespace lattice::age {
namespace {

using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

constexpr std::uint64_t kEventsInADay = 10;

class Trimming : public ::testing::Test {
 protected:
  // Ten events, and a snapshot that claims to stand for `bytes`.
  void live_a_day(const Uuid& id, std::uint64_t day, std::uint64_t bytes = 0) {
    const InstanceLog log(*store_, id);
    journal::LogPosition last = log.checkpoint(log.head().snapshot_offset()).position();
    journal::Batch batch;
    pb::AgeEvent event;
    event.mutable_skipped();
    for (std::uint64_t count = 1; count <= kEventsInADay; ++count) {
      event.set_time_us(day * kDayUs + count);
      log.append(last, event, batch);
    }
    Checkpoint checkpoint{last.offset};
    checkpoint.row.set_time_us(event.time_us());
    checkpoint.row.set_event_check(last.check);
    checkpoint.row.set_bytes(bytes);
    pb::AgeHead head;
    head.set_snapshot_offset(last.offset);
    log.add_snapshot(checkpoint, {}, head, batch);
    store_->write(batch);
  }

  // Long enough for several sweeps.
  std::uint64_t trim_on(std::uint64_t day) {
    Trimmer trimmer(*store_, settings_);
    for (int tick = 0; tick < 100; ++tick) trimmer.tick(day * kDayUs, 0);
    return trimmer.bytes();
  }

  std::uint64_t oldest(const Uuid& id) const { return InstanceLog(*store_, id).oldest().offset; }
  std::uint64_t rows(const std::string& prefix) const {
    std::uint64_t count = 0;
    store_->scan(prefix, [&](auto, auto) { return ++count > 0; });
    return count;
  }

  const testing::TempFolder folder_;
  const std::unique_ptr<journal::Store> store_ = journal::open_store(folder_.path(), kWorkerFormat);
  settings::Settings::History settings_{.keep_days = 3, .max_megabytes = 10};
  const Uuid busy_ = random_uuid();
  const Uuid quiet_ = random_uuid();
};

TEST_F(Trimming, OldEventsGoAndWhatRecoveryNeedsStays) {
  for (std::uint64_t day = 1; day <= 9; ++day) live_a_day(busy_, day);
  live_a_day(quiet_, 1);
  trim_on(10);

  EXPECT_EQ(oldest(busy_), 6 * kEventsInADay);
  EXPECT_EQ(rows(keys::events(busy_)), 3 * kEventsInADay);
  EXPECT_EQ(rows(keys::snapshots(busy_)), 4U);
  EXPECT_EQ(rows(keys::checkpoints(busy_)), 4U);
  const InstanceLog log(*store_, busy_);
  EXPECT_EQ(Replay(log, nullptr, 65).time_us(), 7 * kDayUs + 5);
  EXPECT_EQ(log.offset_at(7 * kDayUs + 5), 65U);
  EXPECT_THAT([&] { Replay(log, nullptr, 59); }, ThrowsMessage<Failure>(HasSubstr("kept is 60")));

  EXPECT_EQ(rows(keys::events(quiet_)), 0U);
  EXPECT_EQ(InstanceLog(*store_, quiet_).last_offset(), kEventsInADay);
  live_a_day(quiet_, 10);
  EXPECT_EQ(Replay(InstanceLog(*store_, quiet_), nullptr, 19).time_us(), 10 * kDayUs + 9);
}

TEST_F(Trimming, TheOldestOfAllInstancesMakesRoom) {
  settings_.keep_days = 100;
  for (std::uint64_t day = 1; day <= 12; ++day)
    live_a_day(day % 4 == 0 ? quiet_ : busy_, day, 2 << 20);
  EXPECT_EQ(trim_on(13), 8U << 20);
  EXPECT_EQ(oldest(busy_), 6 * kEventsInADay);
  EXPECT_EQ(oldest(quiet_), 2 * kEventsInADay);
}

TEST_F(Trimming, ManyInstancesTakeSeveralTicksAndAMovingOneIsLeftAlone) {
  for (int count = 0; count < 100; ++count) live_a_day(random_uuid(), 1, 1);
  live_a_day(quiet_, 1, 1);
  store_->write({{keys::fence(quiet_), ""}});
  trim_on(10);
  // A head and a snapshot for each.
  EXPECT_EQ(rows(std::string(keys::kInstances)), 2 * 101 + kEventsInADay);
  EXPECT_EQ(oldest(quiet_), 0U);
}

TEST_F(Trimming, OneThatACrashCutShortIsFinished) {
  for (std::uint64_t day = 8; day <= 9; ++day) live_a_day(busy_, day, 1);
  const InstanceLog log(*store_, busy_);
  Checkpoint marked = log.checkpoint(2 * kEventsInADay);
  marked.row.set_oldest(true);
  store_->write({{log.checkpoint_key(marked.offset), marked.row.SerializeAsString()}});
  trim_on(9);
  EXPECT_EQ(rows(keys::events(busy_)), 0U);
  EXPECT_EQ(rows(keys::snapshots(busy_)), 1U);
}

}  // namespace
}  // namespace lattice::age
