#include <gmock/gmock.h>

#include <random>
#include <semaphore>

#include "base/status.h"
#include "journal/chain.h"
#include "journal/keys.h"
#include "journal/rocks_store.h"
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

TEST(Keys, SortAsTheirNumbers) {
  EXPECT_LT(key_part(std::uint32_t{255}), key_part(std::uint32_t{256}));
  EXPECT_EQ(last_key_part<std::uint64_t>("log/" + key_part(std::uint64_t{0x1FF00000080})),
            0x1FF00000080);
}

TEST(Chain, ASearchEndsEvenIfEveryOffsetHolds) {
  EXPECT_EQ(last_where(0, [](std::uint64_t) { return true; }), UINT64_MAX);
}

}  // namespace
}  // namespace lattice::journal
