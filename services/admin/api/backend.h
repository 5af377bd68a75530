#pragma once

#include <memory>
#include <string>

#include "base/metrics.h"
#include "proto/inspect.pb.h"
#include "proto/transfer.pb.h"
#include "store/journal/store.h"

namespace lattice::content {
struct Content;
}

namespace lattice::admin {

// What a command does with a data folder that has no store yet.
enum class NewShard { kRefuse, kCreate };

// Read access to a shard's stores, for the admin API and for the commands that read rows.
class Stores {
 public:
  virtual ~Stores() = default;

  virtual bool shard_is_running() const = 0;
  // The store of "vault" or of a worker, as it is now. It must not outlive this object. Throws
  // Failure if that service is away.
  virtual std::unique_ptr<journal::Rows> view(const std::string& store) = 0;
};

// What the admin API works on: RunningVault (admin/start.cpp) or StoppedShard
// (admin/stopped_shard.cpp). Each method waits for its answer, and throws Failure if none comes.
class Backend : public Stores {
 public:
  // Puts a request to the vault's rules. If they refuse it, the reply says so.
  virtual pb::AdminReply administer(const pb::AdminRequest& request) = 0;
  // What is not in the stores: the shard's name, welcome, ages, services and traffic.
  virtual pb::ShardStatus live_status(std::size_t seconds) = 0;
};

// What only a running shard can do.
class RunningBackend : public Backend {
 public:
  virtual std::string welcome() = 0;
  virtual std::vector<Metric> metrics() = 0;
  virtual content::Content load_content() = 0;
  virtual pb::AdminReply reload(const content::Content& content,
                                const pb::AdminRequest& request) = 0;
  // Returns an encoded pb::Page of the named store.
  virtual std::string read_store(const std::string& store, const pb::PageRequest& request) = 0;
};

}  // namespace lattice::admin
