#pragma once

#include <string>

#include "base/status.h"
#include "proto/admin.pb.h"

namespace lattice::inspect {

// A request that is wrong in itself. Any other Failure is the shard's fault.
class Refusal : public Failure {
 public:
  Refusal(pb::AdminReply::Error kind, const std::string& message) : Failure(message), kind_(kind) {}
  static Refusal invalid(const std::string& message) { return {pb::AdminReply::INVALID, message}; }
  static Refusal not_found(const std::string& message) {
    return {pb::AdminReply::NOT_FOUND, message};
  }

  pb::AdminReply::Error kind() const { return kind_; }

 private:
  pb::AdminReply::Error kind_;
};

}  // namespace lattice::inspect
