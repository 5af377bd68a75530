#pragma once

#include "vault/rules/step.h"

namespace lattice::vault {

// The vault's part in a rollback: sends the request to the instance, placing it first if need be.
// The instance puts back its earlier state, and its next report updates the SDL node.
pb::AdminReply forward_rollback(Step& step, const pb::AdminRequest::Rollback& request);

}  // namespace lattice::vault
