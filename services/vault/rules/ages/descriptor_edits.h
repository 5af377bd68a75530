#pragma once

#include <memory>
#include <string>

#include "vault/rules/step.h"

// Descriptor versions that were edited in place, or removed. Stored blobs are rewritten at once.
// Clients and occupied instances keep the former definition for a while, so theirs are translated.
namespace lattice::vault {

// Announces how the vault's catalog differs from `before` and `published`, which it has just
// replaced, and rewrites the SDL nodes and shard-wide values that the differences affect.
void carry_over_states(Step& step, const std::shared_ptr<const sdl::Catalog>& before,
                       const std::shared_ptr<const sdl::Catalog>& published);

// The age's descriptor as the caller got it at its login, or null if that has not changed since.
std::shared_ptr<const sdl::Catalog> callers_former_catalog(const Step& step,
                                                           const std::string& age);

// The report's blob, rewritten if the instance has a former definition.
Result<std::string> reported_values(const Step& step, const std::string& age,
                                    const pb::InstanceReport& report);

// What must travel to an instance with the blob. Empty if the vault cannot read that.
std::string definition_for(const Step& step, const std::string& blob);

}  // namespace lattice::vault
