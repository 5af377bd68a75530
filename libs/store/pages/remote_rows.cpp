#include "store/pages/remote_rows.h"

#include <condition_variable>
#include <future>
#include <mutex>

#include "base/random.h"
#include "base/status.h"

namespace lattice::pages {
namespace {

// Many scans want only their first rows, so pages start small and grow.
constexpr std::uint32_t kFirstPageRows = 64;
constexpr std::uint32_t kMaxPageRows = 1 << 16;

// Opening and closing a view are page requests too, so they ask for a prefix with hardly any rows.
pb::PageRequest no_rows() {
  pb::PageRequest request;
  request.set_prefix("format/");
  return request;
}

}  // namespace

RemoteRows::RemoteRows(Fetch fetch_page)
    : fetch_(std::move(fetch_page)), view_(std::uint64_t{random_u32()} + 1) {
  pb::PageRequest opening = no_rows();
  opening.set_open_view(true);
  fetch(opening);
}

RemoteRows::~RemoteRows() {
  pb::PageRequest closing = no_rows();
  closing.set_close_view(true);
  if (std::uncaught_exceptions() > 0) return;
  try {
    fetch(closing);
  } catch (const Failure&) {
    // A view that is not read closes by itself.
  }
}

pb::Page RemoteRows::fetch(pb::PageRequest& request) const {
  request.set_view(view_);
  pb::Page page;
  if (!page.ParseFromString(fetch_(request))) throw Failure("a page of the store is unreadable");
  if (!page.error().empty()) throw Failure(page.error());
  return page;
}

std::optional<std::string> RemoteRows::get(std::string_view key) const {
  pb::PageRequest request;
  request.set_prefix(std::string(key));
  request.set_limit(1);
  const pb::Page page = fetch(request);
  if (page.rows().empty() || page.rows(0).key() != key) return std::nullopt;
  return page.rows(0).value();
}

void RemoteRows::scan_from(std::string_view prefix, std::string_view from,
                           const Visitor& visit) const {
  pb::PageRequest request;
  request.set_prefix(std::string(prefix));
  request.set_from(std::string(from));
  request.set_limit(kFirstPageRows);
  for (pb::Page page = fetch(request);;) {
    // A scan that has come this far is a long one, so the next page travels while this is used.
    const auto when =
        request.limit() == kMaxPageRows && page.more() ? std::launch::async : std::launch::deferred;
    request.set_from(page.next());
    request.set_limit(std::min(request.limit() * 8, kMaxPageRows));
    std::future<pb::Page> next = std::async(when, [&] { return fetch(request); });
    for (const pb::Row& row : page.rows()) {
      if (!visit(row.key(), row.value())) return;
    }
    if (!page.more()) return;
    page = next.get();
  }
}

std::jthread keep_open(std::vector<const journal::Rows*> views, std::chrono::milliseconds period) {
  return std::jthread([views = std::move(views), period](const std::stop_token& stop) {
    std::mutex mutex;
    std::unique_lock lock(mutex);
    std::condition_variable_any never;
    while (!never.wait_for(lock, stop, period, [&] { return stop.stop_requested(); })) {
      for (const journal::Rows* view : views) {
        try {
          if (!stop.stop_requested()) view->get(no_rows().prefix());
        } catch (const Failure&) {
          // If the view is lost, whoever reads it next is told so.
        }
      }
    }
  });
}

}  // namespace lattice::pages
