#pragma once

#include <filesystem>
#include <optional>
#include <string_view>
#include <vector>

#include "base/status.h"

// Finding files as Windows would: in any letter case.
namespace lattice::content {

// The regular file that a client's path names below `root`. Either slash separates folders.
// Fails for any path that would leave `root`, by its spelling or through a symbolic link.
Result<std::filesystem::path> resolve_file(const std::filesystem::path& root,
                                           std::string_view client_path);

// Whether it stays below the folder that it starts in, as far as its spelling tells.
bool is_plain_relative(std::string_view client_path);

// `extension` has its dot. False for hidden files, such as the "._name" that macOS leaves beside
// each file that it copies.
bool has_extension(const std::filesystem::path& path, std::string_view extension);

// The entry of `folder` with that name; one spelled exactly so is preferred.
std::optional<std::filesystem::path> find_entry(const std::filesystem::path& folder,
                                                std::string_view name);

// The entries of `folder`, ordered by name ignoring case, which is how the client reads them.
Result<std::vector<std::filesystem::path>> list_folder(const std::filesystem::path& folder);

}  // namespace lattice::content
