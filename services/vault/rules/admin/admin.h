#pragma once

#include <string>

#include "vault/rules/step.h"

// What operators ask for, and what their settings bring about.
namespace lattice::vault {

// The launcher shows no more.
inline constexpr std::size_t kMaxWelcomeBytes = 255;

// An action that succeeds is logged even if it changes no row. Any other request only reads.
bool is_action(const pb::AdminRequest& request);
pb::AdminReply administer(Step& step, const pb::AdminRequest& request);
pb::AdminReply admin_error(pb::AdminReply::Error error, const std::string& message);

// Creates what the shard lacks, and changes no row if nothing differs.
void configure(Step& step, const pb::VaultEvent::Configured& configured);

}  // namespace lattice::vault
