#pragma once

#include <string>

#include "vault/rules/step.h"

// The shard's own instances, which static_ages.ini lists.
namespace lattice::vault {

// Builds the listed instances that are missing, and updates the others to match the list.
void provide_public_ages(Step& step, const pb::VaultEvent::Configured& configured);

// Why a section of the list cannot take effect, or nothing if it can.
std::string public_age_problem(const journal::Rows& rows, const pb::PublicAge& wanted);

}  // namespace lattice::vault
