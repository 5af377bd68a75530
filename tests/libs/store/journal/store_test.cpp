#include <gmock/gmock.h>

#include <random>
#include <semaphore>
#include <set>

#include "base/status.h"
#include "store/journal/buffered_store.h"
#include "store/journal/chain.h"
#include "store/journal/keys.h"
#include "store/journal/rocks_store.h"
#include "store/journal/row_cache.h"
#include "support/files.h"

namespace lattice::journal {
namespace {

using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

const Format kFormat{"test", 1};

std::vector<std::string> list(const Rows& rows, std::string_view prefix, std::string_view from,
                              std::size_t limit) {
  std::vector<std::string> found;
  rows.scan_from(prefix, from, [&](std::string_view key, std::string_view value) {
    found.push_back(std::string(key) + "=" + std::string(value));
    return found.size() < limit;
  });
  return found;
}

TEST(Store, SyncsInTheBackgroundAndKeepsItsRows) {
  const testing::TempFolder folder;
  {
    std::counting_semaphore<> wake(0);
    const auto store = open_store(folder.path(), kFormat, [&] { wake.release(); });
    const WriteNumber number = store->write({{"a/1", "x"}, {"a/2", "y"}, {"b", "z"}});
    EXPECT_LT(store->synced(), number);
    store->request_sync();
    while (store->synced() < number) wake.acquire();
  }
  EXPECT_THAT(list(*open_store(folder.path(), kFormat), "a/", "", 9),
              ::testing::ElementsAre("a/1=x", "a/2=y"));
}

TEST(Store, RefusesWhatItMustNotOpen) {
  const testing::TempFolder folder;
  const auto opening = [&](const Format& format) {
    return [&folder, format] { open_store(folder.path(), format); };
  };
  {
    const auto held = open_store(folder.path(), {"test", 2});
    EXPECT_THAT(opening({"test", 2}), ThrowsMessage<Failure>(HasSubstr("is in use")));
  }
  EXPECT_THAT(opening(kFormat), ThrowsMessage<Failure>(HasSubstr("has format version 2")));
  EXPECT_THAT(opening({"vault", 2}), ThrowsMessage<Failure>(HasSubstr("not a vault store")));
}

TEST(Store, OfAnOlderFormatOpensWholeAndIsThenRefusedByItsRelease) {
  const testing::TempFolder folder;
  const Format later{"test", 2};
  open_store(folder.path(), kFormat)->write({{"a", "1"}});
  require_format(*open_read_only(folder.path()), "it", later);
  EXPECT_EQ(format_of(*open_read_only(folder.path())).version, 1U);
  EXPECT_EQ(open_store(folder.path(), later)->get("a"), "1");
  EXPECT_THAT([&] { open_store(folder.path(), kFormat); },
              ThrowsMessage<Failure>(HasSubstr("has format version 2")));
}

TEST(Store, KeepsLogsWholeThatAreTrimmedAsTheyGrow) {
  const testing::TempFolder folder;
  const auto key = [](char log, std::uint64_t offset) { return log + key_part(offset); };
  const Format with_logs{"test", 1, key('a', 0).size()};
  std::set<std::string> kept;
  const auto check = [&](const Rows& rows) {
    std::set<std::string> found;
    rows.scan_from("", "g", [&](auto row, auto) { return found.emplace(row).second; });
    EXPECT_EQ(found, kept);
  };
  std::mt19937 random(3);
  for (std::uint64_t opening = 0, offset = 0; opening < 3; ++opening) {
    const auto store = open_store(folder.path(), with_logs);
    check(*store);
    for (int step = 0; step < 300; ++step) {
      const char log = "xyz"[random() % 3];
      store->write({{*kept.insert(key(log, ++offset)).first, ""}});
      if (random() % 10 != 0) continue;
      const std::string from = key(log, random() % offset);
      const std::string end = std::max(from, key(log, random() % offset));
      store->erase_range(from, end);
      kept.erase(kept.lower_bound(from), kept.lower_bound(end));
    }
    check(*store);
    store->sync();
  }
}

TEST(Transaction, ReadsAsTheStoreDoesOnceItIsWritten) {
  const testing::TempFolder folder;
  const auto store = open_store(folder.path(), kFormat);
  std::mt19937 random(7);
  const auto any_key = [&] { return std::string{"ab\xFF"[random() % 3], "123\xFF"[random() % 4]}; };
  for (int round = 0; round < 300; ++round) {
    Transaction changes(*store);
    for (int step = 0; step < 3; ++step) {
      changes.put(any_key(), std::to_string(round));
      changes.erase(any_key());
    }
    const std::string key = any_key();
    const std::string prefix = key.substr(0, random() % 2);
    const std::size_t limit = 1 + random() % 8;
    const auto scanned = list(changes, prefix, key, limit);
    const auto got = changes.get(key);
    store->write(changes.changes());
    ASSERT_EQ(scanned, list(*store, prefix, key, limit));
    ASSERT_EQ(got, store->get(key));
  }
}

TEST(BufferedStore, ReadsAndKeepsWhatAPlainStoreDoes) {
  const testing::TempFolder folder;
  const auto plain = open_store(folder.path() / "plain", kFormat);
  auto store = buffered(open_store(folder.path() / "buffered", kFormat));
  std::mt19937 random(11);
  const auto any_key = [&] {
    return std::string{"ab\xFF"[random() % 3], "12\xFF"[random() % 3], "xy"[random() % 2]};
  };
  // Some are too large for the cache, and together they fill it several times.
  const auto any_value = [&] {
    return std::string(random() % 4 == 0 ? random() % 9000 : 1, static_cast<char>(random()));
  };
  for (int round = 0; round < 20'000; ++round) {
    if (random() % 3 == 0) {
      const Batch batch = {{any_key(), any_value()}, {any_key(), std::nullopt}};
      plain->write(batch);
      store->write(batch);
    }
    if (random() % 5000 == 0) {
      plain->erase_range("a2", "b1y");
      store->erase_range("a2", "b1y");
    }
    if (random() % 20 == 0) store->flush();
    const std::string key = any_key();
    const std::string prefix = key.substr(0, 1 + random() % 3);
    const std::string from = random() % 4 == 0 ? key : prefix;
    const std::size_t limit = 1 + random() % 8;
    ASSERT_EQ(store->get(key), plain->get(key)) << round;
    ASSERT_EQ(list(*store, prefix, from, limit), list(*plain, prefix, from, limit)) << round;
  }
  store->flush();
  store.reset();
  EXPECT_EQ(list(*open_read_only(folder.path() / "buffered"), "", "", 99),
            list(*plain, "", "", 99));
}

TEST(BufferedStore, CountsAsSyncedOnlyWhatWasWrittenBeforeTheRequest) {
  const testing::TempFolder folder;
  std::counting_semaphore<> wake(0);
  const auto store = buffered(open_store(folder.path(), kFormat, [&] { wake.release(); }));
  store->write({{"a", "1"}});
  const WriteNumber second = store->write({{"a", "2"}});
  EXPECT_EQ(store->synced(), 0U);
  store->request_sync();
  const WriteNumber third = store->write({{"a", "3"}});
  while (store->synced() == 0) wake.acquire();
  EXPECT_EQ(store->synced(), second);
  EXPECT_EQ(store->pin()->get("a"), "2");
  store->sync();
  EXPECT_EQ(store->synced(), third);
}

TEST(RowCache, StartsAgainWhenItIsFull) {
  RowCache cache;
  const std::string value(1000, 'x');
  const std::size_t fitting = RowCache::kMaxBytes / RowCache::weight(key_part(0U), value);
  for (unsigned row = 0; row < fitting; ++row) cache.keep_row(key_part(row), value);
  EXPECT_NE(cache.row(key_part(0U)), nullptr);
  cache.keep_row("more", value);
  EXPECT_EQ(cache.row(key_part(0U)), nullptr);
  EXPECT_NE(cache.row("more"), nullptr);
}

TEST(Keys, SortAsTheirNumbers) {
  EXPECT_LT(key_part(std::uint32_t{255}), key_part(std::uint32_t{256}));
  EXPECT_EQ(last_key_part<std::uint64_t>("log/" + key_part(std::uint64_t{0x1FF00000080})),
            0x1FF00000080);
}

TEST(Chain, AMissingEventIsDamage) {
  struct Event {
    bool ParseFromArray(const void*, int) { return true; }
  } event;
  LogPosition last;
  EXPECT_EQ(read_next(last, key_part(std::uint64_t{2}), "", event).code(), ErrorCode::kDamaged);
}

TEST(Chain, ASearchEndsEvenIfEveryOffsetHolds) {
  EXPECT_EQ(last_where(0, [](std::uint64_t) { return true; }), UINT64_MAX);
}

}  // namespace
}  // namespace lattice::journal
