#pragma once

#include "vault/rules/step.h"

// Operators' requests, and the settings and content that they give the shard.
namespace lattice::vault {

// The launcher shows no longer welcome text than this.
inline constexpr std::size_t kMaxWelcomeBytes = 255;

// An action that succeeds is logged even if it changes no row. Any other request only reads.
bool is_action(const pb::AdminRequest& request);
// Whether the request can change what the vault's beacon carries: the workers or the welcome text.
bool changes_beacon(const pb::AdminRequest& request);
pb::AdminReply administer(Step& step, const pb::AdminRequest& request);

template <class... Args>
pb::AdminReply admin_error(pb::AdminReply::Error error, fmt::format_string<Args...> why,
                           Args&&... args) {
  pb::AdminReply reply;
  reply.set_error(error);
  reply.set_message(fmt::format(why, std::forward<Args>(args)...));
  return reply;
}

// The handlers in moderation.cpp and restore_node.cpp.
pb::AdminReply kick_as_operator(Step& step, const pb::AdminRequest::KickPlayer& request);
pb::AdminReply rename_as_operator(Step& step, const pb::AdminRequest::RenamePlayer& request);
pb::AdminReply announce(Step& step, const pb::AdminRequest::Announce& request);
pb::AdminReply restore_node(Step& step, const pb::AdminRequest::RestoreNode& request);

// Creates what the shard lacks, and changes no row if nothing differs.
void configure(Step& step, const pb::VaultEvent::Configured& configured);

// The vault's part in a rollback: sends the request to the instance, placing it first if need be.
// The instance puts back its earlier state, and its next report updates the SDL node.
pb::AdminReply forward_rollback(Step& step, const pb::AdminRequest::Rollback& request);

}  // namespace lattice::vault
