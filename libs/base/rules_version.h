#pragma once

#include <cstdint>

#include "base/status.h"

namespace lattice {

// A log names the rules that wrote it, and replays under them for good. "Versions of the rules" in
// docs/development.md lists what each one changed.
enum class RulesVersion : std::uint32_t { k1 = 1, k2 = 2 };

// The version under which new events are logged.
inline constexpr auto kLatestRules = static_cast<std::uint32_t>(RulesVersion::k2);

// The version that a log's number stands for. Logs of version 1 hold none, which reads as 0.
// Fails for a version that this program does not have.
inline Result<RulesVersion> rules_version(std::uint32_t logged) {
  if (logged <= kLatestRules) return logged == 0 ? RulesVersion::k1 : RulesVersion{logged};
  return Status::unsupported(
      "it was written under version {} of the rules, and this Lattice has them up to version {}; "
      "upgrade Lattice",
      logged, kLatestRules);
}

}  // namespace lattice
