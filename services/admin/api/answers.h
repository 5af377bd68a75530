#pragma once

#include "admin/api/backend.h"

// What the routes of the admin API do. Each throws Refusal for a request that is wrong, and Failure
// if the shard cannot answer.
namespace lattice::admin::answer {

// answers.cpp
pb::AdminReply ask_vault_rules(Backend& shard, const pb::AdminRequest& request);
pb::ShardStatus status(Backend& shard, const pb::StatusQuery& query);
pb::Listing accounts(Backend& shard, const pb::AccountQuery& query);
pb::Listing players(Backend& shard, const pb::PlayerQuery& query);
pb::AdminReply kick_player(Backend& shard, const pb::AdminRequest::KickPlayer& wanted);
pb::AdminReply rename_player(Backend& shard, const pb::AdminRequest::RenamePlayer& wanted);
pb::Listing instances(Backend& shard, const pb::InstanceQuery& query);
pb::Values values(Backend& shard, const pb::ValuesQuery& query);
pb::Values change_values(Backend& shard, const pb::ValuesChange& change);
pb::Reloaded reload_content(Backend& shard, const pb::AdminRequest::ReloadContent& request);

// history_answers.cpp
pb::LogPage log(Backend& shard, const pb::LogQuery& query);
pb::InstanceState instance_state(Backend& shard, const pb::StateQuery& query);
pb::VaultState vault_state(Backend& shard, const pb::StateQuery& query);
pb::Verified verify_vault(Backend& shard, const pb::VerifyQuery& query);
pb::NodeView node(Backend& shard, const pb::NodeQuery& query);
pb::NodeView restore_node(Backend& shard, const pb::NodeRestore& request);

// rollback.cpp
pb::RolledBack rollback_instance(Backend& shard, const pb::Rollback& request);
pb::RolledBack reset_instance(Backend& shard, const pb::Reset& request);

}  // namespace lattice::admin::answer
