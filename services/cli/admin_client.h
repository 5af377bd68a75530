#pragma once

#include <memory>
#include <string>

#include "admin/api/backend.h"
#include "cli/commands/commands.h"
#include "runtime/process/shard_files.h"

namespace lattice::cli {

// Reaches a shard through its admin API or, if it is stopped, by opening its stores.
// Every method throws Failure, also for a request that the shard refuses.
class AdminClient : public admin::Stores {
 public:
  static std::unique_ptr<AdminClient> connect(const Globals& globals);

  // By the route between these two types. `field` chooses among several.
  template <class Reply>
  Reply call(const google::protobuf::Message& request, const std::string& field = "") {
    Reply reply;
    exchange(request, reply, field);
    return reply;
  }

  // Where a running shard answers HTTP.
  virtual std::string url() const = 0;

 private:
  virtual void exchange(const google::protobuf::Message& request, google::protobuf::Message& reply,
                        const std::string& field) = 0;
};

// Text for a request. Throws Failure unless it is UTF-8.
const std::string& checked_text(const std::string& text);

}  // namespace lattice::cli
