#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "runtime/settings/settings.h"

namespace lattice::settings {

// One setting: its name, the member of Settings that holds it, and its help in lattice.toml.
struct Entry {
  std::string_view key;
  std::variant<bool*, std::uint16_t*, std::uint32_t*, std::int32_t*, std::string*,
               std::vector<std::string>*>
      value;
  std::string_view help;
  // The bounds of a number. The range of its type applies too.
  std::int64_t min = 0;
  std::int64_t max = INT64_MAX;
};

// Every setting, pointing into `settings`, in the order of lattice.toml.
std::vector<Entry> table(Settings& settings);

}  // namespace lattice::settings
