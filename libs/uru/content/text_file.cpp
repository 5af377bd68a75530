#include "uru/content/text_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>

#include "base/files.h"
#include "base/text.h"

namespace lattice::content {
namespace {

using namespace std::string_view_literals;

struct Encoding {
  std::string_view bom;
  const char* name;
};

// UTF-32LE comes first because its byte-order mark starts with that of UTF-16LE.
constexpr std::array<Encoding, 4> kWideEncodings = {{{"\xFF\xFE\0\0"sv, "UTF-32LE"},
                                                     {"\0\0\xFE\xFF"sv, "UTF-32BE"},
                                                     {"\xFF\xFE", "UTF-16LE"},
                                                     {"\xFE\xFF", "UTF-16BE"}}};
constexpr std::string_view kNoBreakSpace = "\xC2\xA0";

// Windows-1252 differs from Latin-1 only from 0x80 to 0x9F.
constexpr std::u16string_view kWindows1252 = u"€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ";

// Keeps what is valid UTF-8 and reads other bytes as Windows-1252, since edits can mix the two.
std::string narrow_to_utf8(std::string_view bytes) {
  std::string text;
  while (!bytes.empty()) {
    const auto first = static_cast<unsigned char>(bytes.front());
    const std::string_view character = bytes.substr(0, std::max(1, std::countl_one(first)));
    const bool valid = is_utf8(character);
    const char16_t unit = first >= 0x80 && first < 0xA0 ? kWindows1252[first - 0x80] : first;
    text += valid ? std::string(character) : utf16_to_utf8({&unit, 1});
    bytes.remove_prefix(valid ? character.size() : 1);
  }
  return text;
}

// Names the UTF-16 or UTF-32 encoding of `bytes`, or gives null for 8-bit text.
const char* wide_encoding(std::string_view bytes) {
  for (const Encoding& encoding : kWideEncodings) {
    if (bytes.starts_with(encoding.bom)) return encoding.name;
  }
  // These files are mostly ASCII, so in UTF-16 every other byte tends to be zero.
  std::array<std::size_t, 2> zeroes{};
  for (std::size_t at = 0; at < bytes.size(); ++at) zeroes[at % 2] += bytes[at] == '\0';
  if (std::max(zeroes[0], zeroes[1]) * 4 <= bytes.size()) return nullptr;
  return zeroes[1] > zeroes[0] ? "UTF-16LE" : "UTF-16BE";
}

Result<std::string> to_utf8(std::string_view bytes) {
  const char* encoding = wide_encoding(bytes);
  if (encoding == nullptr) return is_utf8(bytes) ? std::string(bytes) : narrow_to_utf8(bytes);
  const auto transcoder = Transcoder::open(encoding);
  if (!transcoder) return system_error(fmt::format("cannot convert from {}", encoding));
  std::string rest(bytes);
  if (auto text = transcoder->take(rest); text && rest.empty()) return std::move(*text);
  return Status::invalid("byte {} is not valid {}; save the file as UTF-8",
                         bytes.size() - rest.size(), encoding);
}

bool consume(std::string_view& text, std::string_view start) {
  if (!text.starts_with(start)) return false;
  text.remove_prefix(start.size());
  return true;
}

bool is_binary(char byte) {
  return static_cast<unsigned char>(byte) < ' ' && (byte < '\t' || byte > '\r');
}

}  // namespace

std::unique_ptr<Transcoder> Transcoder::open(const std::string& encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return nullptr;
  return std::make_unique<Transcoder>(converter);
}

std::optional<std::string> Transcoder::take(std::string& bytes) {
  std::string text(bytes.size() * 4, '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter_.get(), &in, &in_left, &out, &out_left);
  const bool invalid = in_left > 0 && errno != EINVAL;
  bytes.erase(0, bytes.size() - in_left);
  if (invalid) return std::nullopt;
  // Some code pages hold a letter back, to see whether an accent follows.
  iconv(converter_.get(), nullptr, nullptr, &out, &out_left);
  text.resize(text.size() - out_left);
  return text;
}

Result<std::string> decode_text(std::string_view bytes) {
  const Result<std::string> converted = to_utf8(bytes);
  if (!converted.ok()) return converted.status();
  std::string_view rest = *converted;
  // Old editors end a file with Ctrl-Z, and some tools pad it with zeroes.
  rest = rest.substr(0, rest.find_last_not_of("\x1A\0"sv) + 1);
  std::string text;
  while (!rest.empty()) {
    // Joining files leaves byte-order marks in the middle too.
    if (consume(rest, kUtf8Bom)) continue;
    if (consume(rest, "\r\r\n") || consume(rest, "\r\n") || consume(rest, "\r")) {
      text += '\n';
    } else if (consume(rest, kNoBreakSpace)) {
      text += ' ';
    } else if (is_binary(rest.front())) {
      return Status::invalid("it is not text: line {} has the control character {}",
                             std::ranges::count(text, '\n') + 1, printable(rest.substr(0, 1)));
    } else {
      text += rest.front();
      rest.remove_prefix(1);
    }
  }
  if (!text.empty() && text.back() != '\n') text += '\n';
  return text;
}

bool has_bom_or_is_wide(std::string_view bytes) {
  return bytes.starts_with(kUtf8Bom) || wide_encoding(bytes) != nullptr;
}

Result<TextFile> read_text_file(const std::filesystem::path& path,
                                const std::optional<DroidKey>& droid_key) {
  // Opening a pipe would wait for ever.
  std::error_code error;
  if (std::filesystem::is_other(path, error)) return Status::invalid("it is not a regular file");
  const Result<std::string> bytes = read_file(path, kMaxTextFileSize);
  if (!bytes.ok()) return bytes.status();
  Result<std::string> plain = decrypt(*bytes, droid_key);
  if (!plain.ok()) return plain.status();
  Result<std::string> text = decode_text(*plain);
  if (text.ok()) {
    const bool guessed = !is_utf8(*plain) && wide_encoding(*plain) == nullptr;
    return TextFile{std::move(*plain), std::move(*text), guessed};
  }
  if (!is_droid_encrypted(*bytes)) return text.status();
  return Status::invalid("the notthedroids key does not fit; set the key that it was made with");
}

std::vector<Line> significant_lines(std::string_view text) {
  std::vector<Line> lines;
  for (int number = 1; !text.empty(); ++number) {
    const std::string_view line = take_until(text, '\n');
    const std::string_view said = trim(line.substr(0, line.find('#')));
    if (!said.empty()) lines.push_back({number, said});
  }
  return lines;
}

std::string_view unquoted(std::string_view text) {
  const bool quoted = text.size() >= 2 && text.starts_with('"') && text.ends_with('"');
  return quoted ? text.substr(1, text.size() - 2) : text;
}

std::optional<Line> guessed_line(const TextFile& file) {
  if (!file.guessed) return std::nullopt;
  for (const Line& line : significant_lines(file.text)) {
    if (std::ranges::any_of(line.text, [](unsigned char byte) { return byte >= 0x80; })) {
      return line;
    }
  }
  return std::nullopt;
}

std::string describe_guess(const Line& line) {
  return fmt::format(
      "not UTF-8, so it was read as Windows-1252: '{}'; if that is wrong, save the file as UTF-8",
      printable(line.text));
}

}  // namespace lattice::content
