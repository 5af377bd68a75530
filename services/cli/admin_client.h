#pragma once

#include <memory>
#include <string>

#include "cli/shard.h"
#include "journal/store.h"
#include "proto/admin.pb.h"

namespace lattice::cli {

// Reaches a shard through its admin API or, if it is stopped, by opening its stores.
// Every method throws Failure, also for a request that the shard refuses.
class AdminClient {
 public:
  static std::unique_ptr<AdminClient> connect(const Globals& globals);
  virtual ~AdminClient() = default;

  virtual bool shard_is_running() const = 0;
  virtual pb::AdminReply ask(const pb::AdminRequest& request) = 0;
  // The store of "vault" or of a worker, as it is now. It must not outlive this client.
  virtual std::unique_ptr<journal::Rows> view(const std::string& store) = 0;
};

}  // namespace lattice::cli
