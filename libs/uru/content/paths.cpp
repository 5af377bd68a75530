#include "uru/content/paths.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "uru/content/manifest.h"

namespace lattice::content {

Result<std::vector<fs::path>> list_folder(const fs::path& folder) {
  std::vector<std::pair<std::string, fs::path>> keyed;
  std::error_code error;
  for (fs::directory_iterator at(folder, error), end; !error && at != end; at.increment(error)) {
    keyed.emplace_back(ascii_lower(at->path().filename().string()), at->path());
  }
  if (error) {
    return Status::unavailable("cannot list {}: {}", folder.string(), error.message());
  }
  std::ranges::sort(keyed);
  std::vector<fs::path> entries;
  for (auto& [key, path] : keyed) entries.push_back(std::move(path));
  return entries;
}

std::optional<fs::path> find_entry(const fs::path& folder, std::string_view name) {
  std::error_code error;
  if (fs::exists(folder / name, error)) return folder / name;
  const Result<std::vector<fs::path>> entries = list_folder(folder);
  if (!entries.ok()) return std::nullopt;
  const std::string wanted = fold_case(name);
  for (const fs::path& entry : *entries) {
    if (fold_case(entry.filename().string()) == wanted) return entry;
  }
  return std::nullopt;
}

bool is_plain_relative(std::string_view client_path) {
  using namespace std::string_view_literals;
  const std::vector<std::string_view> parts = split_at_any(client_path, "\\/");
  return client_path.find_first_of("\\/") != 0 &&
         client_path.find_first_of(":\0"sv) == std::string_view::npos &&
         std::ranges::find(parts, "..") == parts.end();
}

bool has_extension(const fs::path& path, std::string_view extension) {
  return !path.filename().string().starts_with('.') &&
         equals_ignoring_ascii_case(path.extension().string(), extension);
}

Result<fs::path> resolve_file(const fs::path& root, std::string_view client_path) {
  if (utf8_to_utf16(client_path).size() > kMaxClientPath) {
    return Status::over_limit("a path is longer than {} characters", kMaxClientPath);
  }
  const auto refuse = [&](ErrorCode code, std::string_view cause) {
    return Status(code, fmt::format("'{}' {}", printable(client_path), cause));
  };
  if (!is_plain_relative(client_path))
    return refuse(ErrorCode::kInvalid, "is not a plain relative path");
  std::error_code error;
  const fs::path top = fs::canonical(root, error);
  if (error) return refuse(ErrorCode::kNotFound, "was not found");
  fs::path path = top;
  for (const std::string_view part : split_at_any(client_path, "\\/")) {
    const std::optional<fs::path> entry = find_entry(path, part);
    if (entry) path = fs::canonical(*entry, error);
    if (!entry || error) return refuse(ErrorCode::kNotFound, "was not found");
    if (std::ranges::mismatch(top, path).in1 != top.end())
      return refuse(ErrorCode::kForbidden, "leaves its folder");
  }
  if (!fs::is_regular_file(path, error))
    return refuse(ErrorCode::kInvalid, "is not a regular file");
  return path;
}

}  // namespace lattice::content
