#pragma once

#include <cstdint>
#include <map>
#include <memory>

#include "proto/transfer.pb.h"
#include "store/journal/store.h"

// A running service's store, read from outside a page at a time.
namespace lattice::pages {

// Adds rows until the page is full. The prefixes of successive calls must ascend.
void fill(pb::Page& page, const journal::Rows& rows, std::string_view prefix,
          const std::string& from, std::uint32_t max_rows = 0);

// Answers page requests, and keeps the views that readers have opened.
class Views {
 public:
  static constexpr std::size_t kMaxViews = 16;

  explicit Views(journal::Store& store) : store_(store) {}

  pb::Page read(const pb::PageRequest& request);
  // Closes the views that nobody has read for a while, since each keeps old rows on the disk.
  void tick();

 private:
  struct View {
    std::unique_ptr<journal::Rows> rows;
    std::uint64_t used_tick = 0;
  };

  journal::Store& store_;
  std::map<std::uint64_t, View> views_;
  std::uint64_t ticks_ = 0;
};

}  // namespace lattice::pages
