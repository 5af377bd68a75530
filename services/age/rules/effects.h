#pragma once

#include <optional>
#include <string>
#include <vector>

#include "proto/age.pb.h"

namespace lattice::age {

// What follows from one event. Each list is in sending order.
struct Effects {
  struct ToGateway {
    std::string gateway;
    pb::AgeOutput output;
  };

  // Set by a caller that will send nothing, such as a replay, so that costly messages are skipped.
  bool discarded = false;

  // Delivered exactly once.
  std::vector<ToGateway> outputs;
  // Voice, and with no gateway named, messages for other instances. Delivered at most once.
  std::vector<ToGateway> datagrams;
  std::optional<pb::InstanceReport> report;
  // For the vault. Each travels in an InstanceReport of its own.
  std::vector<pb::GameRequest> game_requests;
  // For the operator's log: a limit that the sender met, though its message was answered.
  std::string note;
  // The event must be synced to disk before anyone sees these or any later effects, except
  // datagrams.
  bool lasting = false;
};

}  // namespace lattice::age
