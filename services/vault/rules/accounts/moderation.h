#pragma once

#include "vault/rules/step.h"

// What operators do to players.
namespace lattice::vault {

inline constexpr std::size_t kMaxAnnouncementUnits = 1024;

pb::AdminReply kick_as_operator(Step& step, const pb::AdminRequest::KickPlayer& request);
pb::AdminReply rename_as_operator(Step& step, const pb::AdminRequest::RenamePlayer& request);
pb::AdminReply announce(Step& step, const pb::AdminRequest::Announce& request);

}  // namespace lattice::vault
