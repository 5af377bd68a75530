#pragma once

#include <functional>
#include <string>

#include "admin/api/backend.h"
#include "base/metrics.h"
#include "proto/transfer.pb.h"
#include "runtime/http/http.h"

// What a shard answers over HTTP. See docs/administration.md.
namespace lattice::admin {

class RunningBackend : public Backend {
 public:
  virtual std::string welcome() = 0;
  virtual std::vector<Metric> metrics() = 0;
  // Gives an encoded Page.
  virtual std::string read_store(const std::string& store, const pb::PageRequest& request) = 0;
};

// The launcher's status, the console's files, which hold nothing of the shard, and with the token
// the admin API.
http::Response serve_vault(const http::Request& request, const std::string& token,
                           RunningBackend& shard);

// What serve_vault() reads back as this request.
http::Request rows_request(const std::string& store, const pb::PageRequest& request);

}  // namespace lattice::admin
