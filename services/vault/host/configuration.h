#pragma once

#include "content/content.h"
#include "proto/vault.pb.h"
#include "settings/settings.h"

namespace lattice::vault {

std::vector<pb::PublicAge> listed_public_ages(const content::Content& content);

// What the rules need of the settings and the content, in the form in which it is logged.
pb::VaultEvent::Configured configuration(const settings::Settings& settings,
                                         const content::Content& content);

}  // namespace lattice::vault
