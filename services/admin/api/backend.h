#pragma once

#include <memory>
#include <string>

#include "proto/inspect.pb.h"
#include "store/journal/store.h"

namespace lattice::content {
struct Content;
}

namespace lattice::admin {

// A shard's stores.
class Stores {
 public:
  virtual ~Stores() = default;

  virtual bool shard_is_running() const = 0;
  // The store of "vault" or of a worker, as it is now. It must not outlive this object. Throws
  // Failure if that service is away.
  virtual std::unique_ptr<journal::Rows> view(const std::string& store) = 0;
};

// What the admin API works on: a running vault, or the stores of a stopped shard. Each method
// waits for its answer, and throws Failure if none comes.
class Backend : public Stores {
 public:
  // A refusal is in the reply.
  virtual pb::AdminReply administer(const pb::AdminRequest& request) = 0;
  // What is not in the stores: the shard's name, welcome, ages, services and traffic.
  virtual pb::ShardStatus live_status(std::size_t seconds) = 0;

  virtual content::Content load_content() = 0;
  virtual pb::AdminReply reload(const content::Content& content,
                                const pb::AdminRequest& request) = 0;
};

}  // namespace lattice::admin
