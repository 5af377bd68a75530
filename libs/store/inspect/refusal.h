#pragma once

#include <string>

#include "base/status.h"
#include "proto/admin.pb.h"

namespace lattice::inspect {

// A Failure that is the caller's fault, with the error that the admin API answers it with. Any
// other Failure, whatever its code, is the shard's fault and is answered as UNAVAILABLE.
class Refusal : public Failure {
 public:
  Refusal(pb::AdminReply::Error kind, const std::string& message)
      : Failure(code_of(kind), message), kind_(kind) {}
  static constexpr ErrorMaker<Refusal, pb::AdminReply::INVALID> invalid{};
  static constexpr ErrorMaker<Refusal, pb::AdminReply::NOT_FOUND> not_found{};

  pb::AdminReply::Error kind() const { return kind_; }

 private:
  static ErrorCode code_of(pb::AdminReply::Error kind) {
    if (kind == pb::AdminReply::UNAVAILABLE) return ErrorCode::kUnavailable;
    return kind == pb::AdminReply::NOT_FOUND ? ErrorCode::kNotFound : ErrorCode::kInvalid;
  }

  pb::AdminReply::Error kind_;
};

}  // namespace lattice::inspect
