#pragma once

#include "vault/rules/step.h"

namespace lattice::vault {

// Carries out an auth request, and sends its reply if it has one.
void answer(Step& step, const auth::Request& request);

}  // namespace lattice::vault
