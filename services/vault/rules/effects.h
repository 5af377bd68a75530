#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/uuid.h"
#include "proto/admin.pb.h"
#include "proto/instance.pb.h"
#include "proto/session.pb.h"

namespace lattice::vault {

// What follows from an event, besides its changes to the tables. Each list is in sending order.
struct Effects {
  struct ToGateway {
    std::string gateway;
    pb::VaultOutput output;
  };

  struct ToInstance {
    Uuid instance;
    pb::VaultMessage message;
    // Set if the message begins a new stream, which voids all that the instance was sent before.
    bool starts_stream = false;
  };

  std::vector<ToGateway> outputs;
  std::vector<ToInstance> to_instances;
  // Set by every admin request.
  std::optional<pb::AdminReply> admin_reply;
  // Lines for the operator's log: what was refused or went wrong, and who did what to accounts.
  std::vector<std::string> notes;
  std::vector<std::string> audit;
};

}  // namespace lattice::vault
