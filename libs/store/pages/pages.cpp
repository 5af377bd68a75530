#include "store/pages/pages.h"

#include <algorithm>
#include <utility>

#include "base/assert.h"
#include "base/clock.h"

namespace lattice::pages {

// A page is closed once it is this large.
constexpr std::size_t kPageBytes = 512 << 10;
constexpr std::uint64_t kUnusedTicks = 120 * kTicksPerSecond;

void fill(pb::Page& page, const journal::Rows& rows, std::string_view prefix,
          const std::string& from, std::uint32_t max_rows) {
  if (page.more()) return;
  if (page.rows().empty()) page.set_next(from);
  std::size_t bytes = page.ByteSizeLong();
  rows.scan_from(prefix, from, [&](std::string_view key, std::string_view value) {
    page.set_more(bytes >= kPageBytes ||
                  (max_rows != 0 && std::cmp_equal(page.rows_size(), max_rows)));
    if (page.more()) return false;
    pb::Row* row = page.add_rows();
    row->set_key(key.data(), key.size());
    row->set_value(value.data(), value.size());
    page.mutable_next()->assign(key).push_back('\0');
    bytes += key.size() + value.size();
    return true;
  });
}

pb::Page Views::read(const pb::PageRequest& request) {
  pb::Page page;
  if (request.view() == 0) {
    fill(page, store_, request.prefix(), request.from(), request.limit());
    return page;
  }
  if (request.open_view() && !views_.contains(request.view())) {
    if (views_.size() == kMaxViews) {
      views_.erase(
          std::ranges::min_element(views_, {}, [](auto& row) { return row.second.used_tick; }));
    }
    store_.flush();
    views_[request.view()].rows = store_.pin();
    LATTICE_ASSERT(views_.size() <= kMaxViews);
  }
  const auto view = views_.find(request.view());
  if (view == views_.end()) {
    page.set_error("the service restarted or was left waiting while it was read; try again");
    return page;
  }
  view->second.used_tick = ticks_;
  fill(page, *view->second.rows, request.prefix(), request.from(), request.limit());
  if (request.close_view()) views_.erase(view);
  return page;
}

void Views::tick() {
  ++ticks_;
  std::erase_if(views_,
                [&](const auto& row) { return ticks_ - row.second.used_tick > kUnusedTicks; });
}

}  // namespace lattice::pages
