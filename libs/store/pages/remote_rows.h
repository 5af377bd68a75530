#pragma once

#include <chrono>
#include <functional>
#include <thread>
#include <vector>

#include "proto/transfer.pb.h"
#include "store/journal/store.h"

namespace lattice::pages {

// A view of another process's store, opened when this is made. `fetch` may throw Failure, and is
// called on other threads too.
class RemoteRows final : public journal::Rows {
 public:
  // Sends the request to that process, and returns its answer, an encoded pb::Page.
  using Fetch = std::function<std::string(const pb::PageRequest&)>;

  explicit RemoteRows(Fetch fetch);
  ~RemoteRows() override;

  std::optional<std::string> get(std::string_view key) const override;
  void scan_from(std::string_view prefix, std::string_view from,
                 const Visitor& visit) const override;

 private:
  pb::Page fetch(pb::PageRequest& request) const;

  const Fetch fetch_;
  const std::uint64_t view_;
};

// Reads a row of each view every `period` until the result is destroyed, since a service closes a
// view that is left waiting. The views must outlive the result.
std::jthread keep_open(std::vector<const journal::Rows*> views,
                       std::chrono::milliseconds period = std::chrono::seconds(1));

}  // namespace lattice::pages
