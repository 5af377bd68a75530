#pragma once

#include "proto/vault.pb.h"
#include "runtime/settings/settings.h"
#include "uru/content/content.h"

namespace lattice::vault {

std::vector<pb::PublicAge> listed_public_ages(const content::Content& content);

// What the rules need of the settings and the content, in the form in which it is logged.
pb::VaultEvent::Configured configuration(const settings::Settings& settings,
                                         const content::Content& content);

}  // namespace lattice::vault
