#pragma once

#include "vault/rules/step.h"

// Going back to an earlier state, by a new event.
namespace lattice::vault {

// The instance does it, and its report then brings the SDL node along.
pb::AdminReply roll_back(Step& step, const pb::AdminRequest::Rollback& request);
pb::AdminReply restore_node(Step& step, const pb::AdminRequest::RestoreNode& request);

}  // namespace lattice::vault
