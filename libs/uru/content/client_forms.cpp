#include "uru/content/client_forms.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/files.h"
#include "base/text.h"
#include "uru/content/paths.h"

namespace lattice::content {
namespace {

constexpr std::string_view kBlanks = " \t";

bool is_one_of(char letter, std::string_view letters) {
  return letters.find(letter) != std::string_view::npos;
}

// Whether blanks between these two parts of a line split what the client needs as one token.
bool splits_a_token(std::string_view before, std::string_view after) {
  if (before.empty() || after.empty()) return false;
  const char left = before.back();
  const char right = after.front();
  const bool lone_dollar = before == "$" || before.ends_with(" $") || before.ends_with("\t$");
  const std::size_t count_end = right == '[' ? after.find_first_not_of("0123456789 \t", 1) : 0;
  const bool count_follows = count_end > 0 && count_end < after.size() && after[count_end] == ']';
  return lone_dollar || count_follows || (left == '[' && is_one_of(right, "0123456789]")) ||
         (left == '(' && is_one_of(right, "0123456789+-.")) ||
         (is_one_of(left, "0123456789.]") && is_one_of(right, "]);"));
}

void close_up(std::string_view line, std::string& out) {
  const std::size_t start = out.size();
  // Comments stay as they are.
  while (!line.empty() && line.front() != '#') {
    const std::size_t gap = std::min(line.find_first_of(kBlanks), line.size());
    const std::size_t next = std::min(line.find_first_not_of(kBlanks, gap), line.size());
    out += line.substr(0, gap);
    if (!splits_a_token(std::string_view(out).substr(start), line.substr(next))) {
      out += line.substr(gap, next - gap);
    }
    line.remove_prefix(next);
  }
  out += line;
}

}  // namespace

std::string without_stray_blanks(std::string_view text) {
  std::string closed;
  while (!text.empty()) {
    const std::size_t end = std::min(text.find('\n'), text.size() - 1) + 1;
    close_up(text.substr(0, end), closed);
    text.remove_prefix(end);
  }
  return closed;
}

std::string sdl_for_client(std::string_view plain, std::string_view text,
                           std::span<const sdl::DescriptorSpan> spans) {
  std::string kept;
  const char* from = text.data();
  for (const sdl::DescriptorSpan& span : spans) {
    if (span.accepted) continue;
    kept.append(from, span.text.data()).append(std::ranges::count(span.text, '\n'), '\n');
    from = span.text.data() + span.text.size();
  }
  kept.append(from, text.data() + text.size());
  // The client loses a token that starts at a file's last byte. That is harmless only for a brace.
  const bool ends_well = !plain.empty() && is_one_of(plain.back(), "\r\n \t}");
  return ends_well && sdl::tokenize(plain) == sdl::tokenize(kept) ? std::string(plain) : kept;
}

std::optional<std::string> age_for_client(const TextFile& file) {
  std::string wanted;
  for (const Line& line : significant_lines(file.text)) {
    const std::size_t equals = line.text.find('=');
    if (equals == std::string_view::npos || line.text.starts_with(';')) continue;
    wanted += fmt::format("{}={}\n", trim(line.text.substr(0, equals)),
                          unquoted(trim(line.text.substr(equals + 1))));
  }
  std::string as_read;
  for (const std::string_view line : split_at_any(file.plain, "\r\n")) {
    if (!line.starts_with('#') && !trim(line).empty()) as_read.append(line).append("\n");
  }
  return as_read == wanted ? std::nullopt : std::optional(wanted);
}

Result<std::string> age_data_for_client(const fs::path& file,
                                        const std::optional<DroidKey>& droid_key) {
  Result<std::string> bytes = read_file(file, kMaxTextFileSize);
  if (!bytes.ok()) return bytes;
  const bool is_age = has_extension(file, ".age");
  const Result<TextFile> read = read_text_file(file, droid_key);
  if (!read.ok()) {
    if (is_age || is_encrypted(*bytes)) return read.status();
    // Lattice does not parse .fni and .csv files, so odd bytes in them are for the client to judge.
    return encrypt_with_fixed_key(*bytes);
  }
  std::optional<std::string> tidy;
  if (is_age) {
    tidy = age_for_client(*read);
  } else if (has_bom_or_is_wide(read->plain)) {
    tidy = read->text;
  }
  // An encrypted file keeps its bytes. Tools pad the last block in different ways, so encrypting it
  // anew could make every client download it again.
  if (!tidy && is_encrypted(*bytes) && !is_droid_encrypted(*bytes)) return bytes;
  const std::string plain = tidy.value_or(read->plain);
  return is_age || needs_encryption(read->text) ? encrypt_with_fixed_key(plain) : plain;
}

bool is_age_data(const fs::path& path) {
  return has_extension(path, ".age") || has_extension(path, ".fni") || has_extension(path, ".csv");
}

bool needs_encryption(std::string_view plain) { return !significant_lines(plain).empty(); }

}  // namespace lattice::content
