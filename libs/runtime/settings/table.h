#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "runtime/settings/settings.h"

namespace lattice::settings {

struct Entry {
  std::string_view key;
  std::variant<bool*, std::uint16_t*, std::uint32_t*, std::int32_t*, std::string*,
               std::vector<std::string>*>
      value;
  std::string_view help;
  // For numbers, within the range of their type.
  std::int64_t min = 0;
  std::int64_t max = INT64_MAX;
};

// Every setting, pointing into `settings`, in the order of lattice.toml.
std::vector<Entry> table(Settings& settings);

}  // namespace lattice::settings
