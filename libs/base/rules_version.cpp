#include "base/rules_version.h"

namespace lattice {

Result<RulesVersion> rules_version(std::uint32_t logged) {
  if (logged <= kLatestRules) return logged == 0 ? RulesVersion::k1 : RulesVersion{logged};
  return Status::unsupported(
      "it was written under version {} of the rules, and this Lattice has them up to version {}; "
      "upgrade Lattice",
      logged, kLatestRules);
}

}  // namespace lattice
