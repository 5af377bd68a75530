#pragma once

#include <string>
#include <vector>

#include "vault/rules/step.h"

// Clients' requests about nodes and references.
namespace lattice::vault {

// The instance that the text of an invitation note names.
std::optional<Uuid> instance_in_invitation(std::string_view text);

pb::NetError create_node(Step& step, const auth::NodeRequest& request,
                         auth::CreateNodeReply& reply);
pb::NetError fetch_node(Step& step, const auth::NodeIdRequest& request,
                        auth::FetchNodeReply& reply);
pb::NetError save_node(Step& step, const auth::SaveNodeRequest& request);

pb::NetError fetch_refs(Step& step, const auth::NodeIdRequest& request,
                        auth::FetchRefsReply& reply);
pb::NetError add_ref(Step& step, const auth::AddRefRequest& request);
pb::NetError remove_ref(Step& step, const auth::RemoveRefRequest& request);
pb::NetError set_seen(Step& step, const auth::SetSeen& request);
pb::NetError send_node(Step& step, const auth::SendNode& request);

// The terms under which a node is indexed, or a template is looked up. The rarest come first.
std::vector<std::string> search_terms(const pb::Node& node);

pb::NetError find_nodes(Step& step, const auth::NodeRequest& request, auth::FindNodesReply& reply);

}  // namespace lattice::vault
