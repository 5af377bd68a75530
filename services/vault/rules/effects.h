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
    pb::InstanceNews news;
  };

  std::vector<ToGateway> outputs;
  std::vector<ToInstance> news;
  // Set by every admin request.
  std::optional<pb::AdminReply> admin_reply;
  // Lines for the operator's log. Players' text in them is already made printable.
  std::vector<std::string> notes;
};

}  // namespace lattice::vault
