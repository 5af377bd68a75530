#pragma once

#include "vault/rules/step.h"

// Clients' requests about nodes and references.
namespace lattice::vault {

// The instance that the text of an invitation note names.
std::optional<Uuid> instance_in_invitation(std::string_view text);

pb::NetError create_node(Step& step, const pb::auth::NodeRequest& request,
                         pb::auth::CreateNodeReply& reply);
pb::NetError fetch_node(Step& step, const pb::auth::NodeIdRequest& request,
                        pb::auth::FetchNodeReply& reply);
pb::NetError save_node(Step& step, const pb::auth::SaveNodeRequest& request);

pb::NetError fetch_refs(Step& step, const pb::auth::NodeIdRequest& request,
                        pb::auth::FetchRefsReply& reply);
pb::NetError add_ref(Step& step, const pb::auth::AddRefRequest& request);
pb::NetError remove_ref(Step& step, const pb::auth::RemoveRefRequest& request);
pb::NetError set_seen(Step& step, const pb::auth::SetSeen& request);
pb::NetError send_node(Step& step, const pb::auth::SendNode& request);

}  // namespace lattice::vault
