#pragma once

#include <iconv.h>

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/status.h"
#include "uru/content/cipher.h"

// Reads text files in whatever encoding and with whatever line ends people have saved them.
namespace lattice::content {

inline constexpr std::size_t kMaxTextFileSize = std::size_t{16} << 20;
inline constexpr std::string_view kUtf8Bom = "\xEF\xBB\xBF";

// Converts one encoding into UTF-8.
class Transcoder {
 public:
  // Null if the system does not know the encoding.
  static std::unique_ptr<Transcoder> open(const std::string& encoding);
  explicit Transcoder(iconv_t converter) : converter_(converter, iconv_close) {}

  // Converts and removes all of `bytes` but an unfinished last character. At an invalid character
  // it gives nothing, and leaves the bytes from there on.
  std::optional<std::string> take(std::string& bytes);

 private:
  std::unique_ptr<void, int (*)(iconv_t)> converter_;
};

// Converts to UTF-8 in which every line ends with one '\n'. Takes UTF-8, UTF-16 or UTF-32 with a
// byte-order mark, or UTF-8, UTF-16 or Windows-1252 without. Fails for what is not text.
Result<std::string> decode_text(std::string_view bytes);

// Whether the text has a byte-order mark, or more than one byte to a unit.
bool has_bom_or_is_wide(std::string_view bytes);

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

// The lines that are not blank, trimmed and without comments, which start at a '#'.
std::vector<Line> significant_lines(std::string_view text);

// Removes the double quotes around `text`, if it has them.
std::string_view unquoted(std::string_view text);

// The first line whose meaning rests on the guess of Windows-1252, and what to say about it.
std::optional<Line> guessed_line(const TextFile& file);
std::string describe_guess(const Line& line);

}  // namespace lattice::content
