#pragma once

#include <optional>
#include <string_view>

namespace lattice::admin {

// A file that the build has put into the program, by its name without a folder. See
// cmake/embed.cmake.
std::optional<std::string_view> embedded_file(std::string_view name);

}  // namespace lattice::admin
