#pragma once

#include <optional>
#include <string>

#include "vault/rules/step.h"

// Who may write what. Each node has a home, the Player, Age or System node that it belongs to.
// Rights follow from the home alone, whatever other parents the node has. All of these functions
// ask about the caller, who must have a player.
namespace lattice::vault {

// Whether a write may go ahead. An admin's always may. Otherwise a write that is not `entitled` is
// noted, and goes through only while rights are not enforced.
bool permit(Step& step, bool entitled, const std::string& action);

// The instance whose Age node is `home`, and the instance that is the home of `node`.
std::optional<pb::InstanceRow> instance_at(const Step& step, NodeId home);
std::optional<pb::InstanceRow> instance_holding(const Step& step, NodeId node);
bool is_instance_of(const pb::InstanceRow& instance, std::string_view age);
NodeId own_info_node(const Step& step);

bool owns(const Step& step, const pb::InstanceRow& instance);
bool is_in(const Step& step, const pb::InstanceRow& instance);
// Whether the caller is in the instance, or owns it or one that it is a child or sub-age of.
bool may_use(const Step& step, const pb::InstanceRow& instance);
// Whether `list` has the owners or visitors of a shard's age, which would come to list everyone.
bool is_shard_age_list(const Step& step, NodeId list);

bool may_save(const Step& step, const pb::NodeAccessRow& node);
bool may_add(const Step& step, NodeId parent, NodeId child);
bool may_remove(const Step& step, NodeId parent, NodeId child);

// A change without the fields that the server maintains, which not even an admin may write.
pb::Node editable_part(const pb::Node& change, const pb::NodeAccessRow& node);

}  // namespace lattice::vault
