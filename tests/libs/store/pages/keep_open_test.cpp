#include <gtest/gtest.h>

#include <condition_variable>
#include <mutex>

#include "base/clock.h"
#include "base/status.h"
#include "store/journal/rocks_store.h"
#include "store/pages/pages.h"
#include "store/pages/remote_rows.h"
#include "support/files.h"

namespace lattice::pages {
namespace {

TEST(KeepOpen, AViewOutlastsAnyWaitWhileOneThatIsLeftAloneExpires) {
  const testing::TempFolder folder;
  const auto store = journal::open_store(folder.path(), {"worker", 1});
  store->write({{"row", "then"}});
  Views views(*store);
  std::mutex mutex;
  std::condition_variable asked;
  int requests = 0;
  const auto fetch = [&](const pb::PageRequest& request) {
    const std::lock_guard lock(mutex);
    ++requests;
    asked.notify_one();
    return views.read(request).SerializeAsString();
  };
  const RemoteRows kept(fetch);
  const RemoteRows left(fetch);
  store->write({{"row", "now"}});

  const std::jthread keeper = keep_open({&kept}, std::chrono::milliseconds(1));
  for (int minute = 0; minute < 10; ++minute) {
    std::unique_lock lock(mutex);
    for (std::uint64_t tick = 0; tick < 60 * kTicksPerSecond; ++tick) views.tick();
    asked.wait(lock, [&, before = requests] { return requests > before; });
  }
  EXPECT_EQ(kept.get("row"), "then");
  EXPECT_THROW(left.get("row"), Failure);
}

}  // namespace
}  // namespace lattice::pages
