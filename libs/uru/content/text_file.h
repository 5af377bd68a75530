#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/status.h"
#include "uru/content/cipher.h"

// Text files as people save them.
namespace lattice::content {

inline constexpr std::size_t kMaxTextFileSize = std::size_t{16} << 20;

// From UTF-8, UTF-16 or UTF-32 with a byte-order mark, or UTF-8, UTF-16 or Windows-1252 without,
// to UTF-8 in which every line ends with one '\n'. Fails for what is not text.
Result<std::string> decode_text(std::string_view bytes);

// Whether the text has a byte-order mark, or more than one byte to a unit.
bool is_marked_or_wide(std::string_view bytes);

struct TextFile {
  // The file's bytes, decrypted.
  std::string plain;
  // What decode_text() makes of them.
  std::string text;
  // Whether some bytes were taken as Windows-1252, which nothing in a file can confirm.
  bool guessed = false;
};

Result<TextFile> read_text_file(const std::filesystem::path& path,
                                const std::optional<DroidKey>& droid_key = std::nullopt);

struct Line {
  int number = 0;
  std::string_view text;
};

// The lines that say something, trimmed and without comments, which start at a '#'.
std::vector<Line> significant_lines(std::string_view text);

// Without the double quotes around it, if it has them.
std::string_view unquoted(std::string_view text);

// The first line whose meaning rests on the guess of Windows-1252, and what to say about it.
std::optional<Line> guessed_line(const TextFile& file);
std::string describe_guess(const Line& line);

}  // namespace lattice::content
