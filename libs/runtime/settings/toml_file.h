#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <variant>
#include <vector>

namespace lattice::settings {

// std::monostate stands for a TOML type that no setting has.
using Value =
    std::variant<std::monostate, bool, std::int64_t, std::string, std::vector<std::string>>;

struct Assignment {
  Value value;
  unsigned line = 0;
};

// Returns the assignments by "section.name". Throws Failure with the file, the line and the cause.
std::map<std::string, Assignment> read_toml(const std::filesystem::path& file);

}  // namespace lattice::settings
