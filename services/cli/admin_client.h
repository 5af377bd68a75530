#pragma once

#include <memory>
#include <string>

#include "admin/api/backend.h"
#include "cli/commands/commands.h"
#include "runtime/http/http.h"
#include "runtime/process/shard_files.h"

namespace lattice::cli {

// Reaches a shard through its admin API or, if it is stopped, by opening its stores.
// Every method throws Failure, also for a request that the shard refuses.
class AdminClient final : public admin::Stores {
 public:
  explicit AdminClient(const Globals& globals, admin::NewShard if_new = admin::NewShard::kRefuse);

  bool shard_is_running() const override { return !stopped_; }
  std::unique_ptr<journal::Rows> view(const std::string& store) override;

  // Calls the route that has these request and reply types. `field` chooses among several.
  template <class Reply = pb::AdminReply>
  Reply call(const google::protobuf::Message& request, const std::string& field = "") {
    Reply reply;
    exchange(request, reply, field);
    return reply;
  }

  // All pages of a list as one. `field` is the list's name in pb::Listing.
  pb::Listing list_all(auto query, const std::string& field) {
    pb::Listing all;
    do {
      const auto page = call<pb::Listing>(query, field);
      all.MergeFrom(page);
      query.set_after(page.next());
    } while (!query.after().empty());
    return all;
  }

  // Where a running shard answers HTTP.
  std::string url() const;

 private:
  void exchange(const google::protobuf::Message& request, google::protobuf::Message& reply,
                const std::string& field);
  Result<std::string> find_url() const;
  http::Response send(http::Request request) const;

  // Empty for a local shard, whose vault writes its address to `url_file_` at each start.
  const std::string url_;
  std::filesystem::path url_file_;
  std::string token_;
  // Null if the shard is running.
  std::unique_ptr<admin::Backend> stopped_;
};

// Returns `text`, or throws Failure if it is not UTF-8, which a request's fields must be.
const std::string& checked_text(const std::string& text);

}  // namespace lattice::cli
