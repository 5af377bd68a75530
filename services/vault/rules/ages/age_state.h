#pragma once

#include <optional>
#include <string>

#include "uru/sdl/record.h"
#include "vault/rules/step.h"

// Age SDL. An instance's SDL node holds the values that the instance has set and no others, because
// scripts ask whether a variable is set.
namespace lattice::vault {

// The values that a blob sets, upgraded to the newest version of the descriptor `name`. If given,
// `version` receives the version that the blob was written in.
Result<sdl::Record> read_values(const sdl::Catalog& catalog, const std::string& name,
                                const std::string& blob, std::uint32_t* version = nullptr);

pb::Node new_sdl_node(const Step& step, const std::string& age);
// The blob of the values that the instance has set, which is empty if it has set none.
std::string own_age_state(const Step& step, const pb::InstanceRow& instance);

// The instance whose values the node holds, if any.
std::optional<pb::InstanceRow> instance_with_sdl_node(const Step& step, const pb::Node& node);
// Rewrites an instance's SDL node for sending to the caller, and records the fetch.
void serve_age_state(Step& step, const pb::InstanceRow& instance, pb::Node& node);

// Merges what the caller has changed into `node`, and passes that to the instance. Returns false,
// and changes nothing, if the blob is not of this age or cannot be read.
bool save_age_state(Step& step, const pb::InstanceRow& instance,
                    const auth::SaveNodeRequest& request, pb::Node node);
// Stores the values that an instance reports in its SDL node.
void apply_report(Step& step, const pb::VaultEvent::FromInstance& from);

// Any client rewrites an SDL node that it finds empty or outdated. For a client without the right
// to, the server does that from the stored values. Returns whether the node needed it.
bool refresh_sdl_node(Step& step, pb::Node node);

// Gives the instance and its node exactly the values of `blob`, which an SDL node once held.
Status replace_age_state(Step& step, const pb::InstanceRow& instance, const std::string& blob);

pb::AdminReply set_instance_values(Step& step, const pb::AdminRequest::SetInstanceValues& request);
pb::AdminReply set_shard_values(Step& step, const pb::AdminRequest::SetShardValues& request);

}  // namespace lattice::vault
