#pragma once

#include <string>
#include <vector>

#include "vault/rules/step.h"

namespace lattice::vault {

// The terms under which a node is indexed, or a template is looked up. The rarest come first.
std::vector<std::string> search_terms(const pb::Node& node);

pb::NetError find_nodes(Step& step, const auth::NodeRequest& request, auth::FindNodesReply& reply);

}  // namespace lattice::vault
