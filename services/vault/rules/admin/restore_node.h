#pragma once

#include "vault/rules/step.h"

namespace lattice::vault {

// Gives a node, and optionally its references to children, the state that the request carries.
pb::AdminReply restore_node(Step& step, const pb::AdminRequest::RestoreNode& request);

}  // namespace lattice::vault
