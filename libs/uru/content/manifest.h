#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "base/status.h"
#include "uru/sdl/catalog.h"

// The lists of files that an operator offers for download. The parsers take the text of
// read_text_file().
namespace lattice::content {

// The longest path in UTF-16 units. The client's buffers hold this many and a NUL.
inline constexpr std::size_t kMaxClientPath = 259;

// The game asks for these manifests at its start, and ends if one is missing.
inline constexpr std::array<std::string_view, 7> kEssentialManifests = {
    "CustomAvatars", "GlobalAnimations", "GlobalAvatars", "GlobalClothing", "GlobalMarkers",
    "GUI",           "StartUp"};

// Whether `text` is 32 hex digits.
bool is_md5(std::string_view text);

// A line of an .mfs file. Paths have backslashes, and digests are 32 lower-case hex digits.
struct ManifestEntry {
  // How the client unpacks a sound ahead of time: a file for each channel, not at all, or whole.
  static constexpr std::uint32_t kSplitSound = 1;
  static constexpr std::uint32_t kStreamedSound = 2;
  static constexpr std::uint32_t kStereoSound = 4;
  static constexpr std::uint32_t kGzipped = 8;
  // The launcher runs a file with this flag.
  static constexpr std::uint32_t kInstaller = 16;
  // An archive of a macOS application. `md5` and `size` are those of the program inside.
  static constexpr std::uint32_t kBundle = 32;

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

// Both parsers fail at the first bad line, since half a list would break a client later.
Result<std::vector<ManifestEntry>> parse_manifest(std::string_view text);
Result<std::vector<ListEntry>> parse_file_list(std::string_view text);

template <class Entry>
struct Numbered {
  int line = 0;
  Entry entry;
};

// The scanners return the good lines, and add a problem in `file` for each bad one.
std::vector<Numbered<ManifestEntry>> scan_manifest(std::string_view text, const std::string& file,
                                                   std::vector<sdl::Problem>& problems);
std::vector<Numbered<ListEntry>> scan_file_list(std::string_view text, const std::string& file,
                                                std::vector<sdl::Problem>& problems);

std::string format_line(const ManifestEntry& entry);
std::string format_line(const ListEntry& entry);

}  // namespace lattice::content
