#include <gmock/gmock.h>

#include <random>

#include "proto/inspect.pb.h"
#include "runtime/monitor/reports.h"
#include "support/files.h"
#include "vault/host/dashboard.h"
#include "vault/host/vault_log.h"

namespace lattice::vault {
namespace {

using Model = std::map<std::string, std::string>;

Model rows_in(const journal::Rows& rows, const std::string& prefix, const std::string& from = "") {
  Model found;
  rows.scan_from(prefix, from, [&](std::string_view key, std::string_view value) {
    EXPECT_TRUE(found.empty() || found.rbegin()->first < key);
    return found.emplace(key, value).second;
  });
  return found;
}

// Random changes to a few rows, with a copy of the tables after each event.
class Past : public ::testing::Test {
 protected:
  static constexpr std::uint64_t kEvents = 200;

  Past() {
    // As after an import, which leaves rows and no events.
    store_->write({{"t/a/before", "all events"}});
    models_.push_back(rows_in(*store_, "t/"));
    head_ = log_.head();
    for (std::uint64_t offset = 1; offset <= kEvents; ++offset) {
      journal::Batch changes;
      for (int count = 0; count < 3; ++count) {
        changes[some_key()] =
            random_() % 3 == 0 ? std::nullopt : std::optional(std::string(random_() % 3, 'x'));
      }
      pb::VaultEvent event;
      event.set_time_us(10 * offset);
      journal::Batch batch;
      log_.append(head_, event, changes, batch);
      store_->write(batch);
      models_.push_back(rows_in(*store_, "t/"));
    }
  }

  std::string some_key() {
    const std::array<char, 4> ends = {'\0', '\1', 'm', '\xFF'};
    return std::string(random_() % 2 == 0 ? "t/a/" : "t/b/") + ends.at(random_() % 4) +
           ends.at(random_() % 4);
  }

  void expect_models_from(std::uint64_t oldest) {
    for (std::uint64_t offset = oldest; offset <= kEvents; ++offset) {
      const PastTables past(*store_, offset);
      const Model& model = models_[offset];
      ASSERT_EQ(rows_in(past, "t/"), model) << offset;
      const std::string key = some_key();
      EXPECT_EQ(past.get(key), model.contains(key) ? std::optional(model.at(key)) : std::nullopt);
      for (const std::string& from : {key, key + '\0'}) {
        EXPECT_EQ(rows_in(past, "t/", from), Model(model.lower_bound(from), model.end()));
      }
      EXPECT_EQ(log_.end_at(offset).digest(), tables_digest(past));
    }
  }

  void trim(const VaultLog::Trim& limits) {
    journal::Batch batch;
    log_.trim(head_, limits, batch);
    store_->write(batch);
  }

  const testing::TempFolder folder_;
  const std::unique_ptr<journal::Store> store_ = journal::open_store(folder_.path(), kVaultFormat);
  const VaultLog log_{*store_};
  pb::VaultLogHead head_;
  std::vector<Model> models_;
  std::mt19937 random_{7};
};

TEST_F(Past, TheTablesAreAsTheyWereAfterEachEvent) {
  expect_models_from(0);
  EXPECT_EQ(log_.offset_at(5), 0U);
  EXPECT_EQ(log_.offset_at(779), 77U);
  EXPECT_EQ(log_.offset_at(UINT64_MAX), kEvents);
}

TEST_F(Past, TrimmingByTimeAndSizeKeepsTheRest) {
  trim({.before_us = 505, .max_bytes = UINT64_MAX, .max_events = 20});
  EXPECT_EQ(log_.head().oldest().offset(), 20U);
  trim({.before_us = 505, .max_bytes = UINT64_MAX, .max_events = kEvents});
  EXPECT_EQ(log_.head().oldest().offset(), 50U);
  const std::uint64_t half = head_.bytes() / 2;
  trim({.before_us = 0, .max_bytes = half, .max_events = kEvents});
  EXPECT_THAT(head_.bytes(), ::testing::AllOf(::testing::Le(half), ::testing::Gt(half - 200)));
  expect_models_from(head_.oldest().offset());

  trim({.before_us = UINT64_MAX, .max_bytes = 0, .max_events = kEvents});
  EXPECT_EQ(head_.bytes(), 0U);
  EXPECT_THAT(rows_in(*store_, "e/"), ::testing::IsEmpty());
  EXPECT_THAT(rows_in(*store_, "v/"), ::testing::IsEmpty());
  expect_models_from(kEvents);
}

TEST(Dashboard, TurnsReportsIntoRatesAndDelaysAndMissesAService) {
  const monitor::Reporter reporter({}, nullptr);
  Dashboard dashboard;
  Histogram delays;
  const auto second = [&](int deliveries) {
    dashboard.hear("gateway-0", "gateway",
                   reporter.report({Metric::counter("deliveries_total", "", deliveries),
                                    Metric::histogram("delay_seconds", "", delays)}));
    dashboard.end_second(1);
  };
  second(1000);
  for (int count = 0; count < 100; ++count) delays.add(Duration(count < 98 ? 700 : 20'000));
  second(1250);
  // A new process counts from nothing.
  delays = {};
  second(3);

  pb::ShardStatus status;
  dashboard.describe(status, 2);
  EXPECT_EQ(status.traffic(0).delivered(), 250);
  EXPECT_NEAR(status.traffic(0).delay_p50_ms(), 0.75, 0.01);
  EXPECT_NEAR(status.traffic(0).delay_p99_ms(), 17.5, 0.01);
  EXPECT_EQ(status.traffic(1).delivered(), 0);
  EXPECT_FALSE(status.traffic(1).has_delay_p50_ms());
  EXPECT_TRUE(status.services(0).up());

  for (std::uint64_t count = 0; count < Dashboard::kDownSeconds; ++count) dashboard.end_second(1);
  ASSERT_EQ(dashboard.metrics().size(), 1U);
  EXPECT_EQ(dashboard.metrics()[0].value, 0);
}

}  // namespace
}  // namespace lattice::vault
