#pragma once

#include <optional>
#include <string>

#include "vault/rules/step.h"

// Who may write what. Each node has a home, which is a player, an age or the shard, and rights
// follow from the home alone: where else the node is linked does not count. The questions are
// about the caller, who must have a player.
namespace lattice::vault {

// The verdict on a write. Admins may do anything. Otherwise a write that is not `entitled` is
// noted, and goes through only while rights are not enforced.
bool permit(Step& step, bool entitled, const std::string& deed);

// The instance whose Age node this is.
std::optional<pb::InstanceRow> instance_at(const Step& step, std::uint32_t home);
bool is_instance_of(const pb::InstanceRow& instance, std::string_view age);
std::uint32_t own_info_node(const Step& step);

bool owns(const Step& step, const pb::InstanceRow& instance);
bool is_in(const Step& step, const pb::InstanceRow& instance);
// Is in the instance, or owns it or one that it is a child or sub-age of.
bool may_use(const Step& step, const pb::InstanceRow& instance);
// The owners and visitors of the shard's own ages, which would come to list every player.
bool lists_nobody(const Step& step, std::uint32_t list);

bool may_save(const Step& step, const pb::NodeAccessRow& node);
bool may_add(const Step& step, std::uint32_t parent, std::uint32_t child);
bool may_remove(const Step& step, std::uint32_t parent, std::uint32_t child);

// The part of a change that is not the server's to keep. This holds for admins too.
pb::Node editable_part(const pb::Node& change, const pb::NodeAccessRow& node);

}  // namespace lattice::vault
