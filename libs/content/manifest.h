#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "base/status.h"

// The lists of files that an operator offers for download. Both parsers take the text of
// read_text_file(), and fail at the first bad line, since half a list would break a client later.
namespace lattice::content {

// In UTF-16 units; the client's buffers hold this many and a NUL.
inline constexpr std::size_t kMaxClientPath = 259;

// A line of an .mfs file. Paths have backslashes, and digests are 32 lower-case hex digits.
struct ManifestEntry {
  std::string client_path;
  std::string download_path;
  std::string md5;
  std::string download_md5;
  std::uint32_t size = 0;
  std::uint32_t download_size = 0;
  std::uint32_t flags = 0;

  bool operator==(const ManifestEntry&) const = default;
};

// A line of a .list file. The path has backslashes.
struct ListEntry {
  std::string path;
  std::uint32_t size = 0;

  bool operator==(const ListEntry&) const = default;
};

Result<std::vector<ManifestEntry>> parse_manifest(std::string_view text);
Result<std::vector<ListEntry>> parse_file_list(std::string_view text);

}  // namespace lattice::content
