#pragma once

#include <filesystem>
#include <optional>
#include <string_view>
#include <vector>

#include "base/status.h"

// Finding files as Windows would: in any letter case.
namespace lattice::content {

namespace fs = std::filesystem;

// The regular file that a client's path names below `root`. Either slash separates folders.
// Fails for any path that would leave `root`, by its spelling or through a symbolic link.
Result<fs::path> resolve_file(const fs::path& root, std::string_view client_path);

// Whether a path stays below the folder that it starts in, as far as its spelling tells.
bool is_plain_relative(std::string_view client_path);

// `extension` includes its dot. Hidden files never match, because macOS leaves a "._name" beside
// each file that it copies.
bool has_extension(const fs::path& path, std::string_view extension);

// The entry of `folder` with that name; one spelled exactly so is preferred.
std::optional<fs::path> find_entry(const fs::path& folder, std::string_view name);

// The entries of `folder`, ordered by name ignoring case, which is how the client reads them.
Result<std::vector<fs::path>> list_folder(const fs::path& folder);

}  // namespace lattice::content
