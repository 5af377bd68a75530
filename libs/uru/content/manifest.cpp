#include "uru/content/manifest.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <span>

#include "base/text.h"
#include "uru/content/text_file.h"

namespace lattice::content {
namespace {

constexpr std::size_t kDigestDigits = 32;
constexpr std::size_t kMaxFields = 64;

// Splits a line up to its comment, and drops the empty columns that spreadsheets add. In double
// quotes, which no Windows path has, a comma or a '#' is part of the field.
std::vector<std::string_view> split_fields(std::string_view line, char separator) {
  const std::string stops = {separator, '#'};
  std::vector<std::string_view> fields;
  while (fields.size() < kMaxFields) {
    line = trim(line);
    const std::size_t closing = line.starts_with('"') ? line.find('"', 1) : 0;
    const std::size_t end =
        line.find_first_of(stops, closing == std::string_view::npos ? 0 : closing);
    fields.push_back(trim(unquoted(trim(line.substr(0, end)))));
    if (end == std::string_view::npos || line[end] == '#') break;
    line.remove_prefix(end + 1);
  }
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
  return fields;
}

// Spreadsheets in some languages separate with semicolons, or with tabs.
std::vector<std::string_view> split_row(std::string_view line, std::size_t count) {
  for (const char separator : {',', ';', '\t'}) {
    std::vector<std::string_view> fields = split_fields(line, separator);
    if (fields.empty() || fields.size() == count) return fields;
  }
  return {line};
}

std::string as_field(const std::string& path) {
  return path.find_first_of(",#") == std::string::npos ? path : '"' + path + '"';
}

// Takes a line's fields in turn, and remembers the first that is wrong.
class Fields {
 public:
  explicit Fields(std::span<const std::string_view> fields) : rest_(fields) {}

  std::string path() {
    std::string path(next());
    check(!path.empty() && utf8_to_utf16(path).size() <= kMaxClientPath,
          fmt::format("a path of 1 to {} characters", kMaxClientPath));
    check(path.find('"') == std::string::npos, "a path; put double quotes only around all of it");
    std::ranges::replace(path, '/', '\\');
    return path;
  }

  std::string digest() {
    const std::string_view digits = next();
    check(is_md5(digits), "an MD5 digest of 32 hex digits");
    return ascii_lower(digits);
  }

  std::uint32_t number() {
    std::string_view digits = next();
    const bool hex = digits.starts_with("0x");
    if (hex || digits.starts_with('+')) digits.remove_prefix(hex ? 2 : 1);
    std::uint32_t number = 0;
    const auto [end, error] = std::from_chars(digits.begin(), digits.end(), number, hex ? 16 : 10);
    check(error == std::errc() && end == digits.end(), "a whole number below 2^32");
    return number;
  }

  const Status& status() const { return status_; }

 private:
  std::string_view next() {
    last_ = rest_.front();
    rest_ = rest_.subspan(1);
    return last_;
  }

  void check(bool good, std::string_view form) {
    if (good || !status_.ok()) return;
    status_ = Status::invalid("'{}' is not {}", printable(last_), form);
  }

  std::span<const std::string_view> rest_;
  std::string_view last_;
  Status status_;
};

template <class Entry>
std::vector<Numbered<Entry>> scan(std::string_view text, const std::string& file,
                                  std::vector<sdl::Problem>& problems, std::string_view layout,
                                  Entry (*read)(Fields&)) {
  const std::size_t count = std::ranges::count(layout, ',') + 1;
  std::vector<Numbered<Entry>> entries;
  for (int line = 1; !text.empty(); ++line) {
    const std::vector<std::string_view> row = split_row(take_until(text, '\n'), count);
    // Spreadsheets may name their separator in the first line.
    if (row.empty() || (line == 1 && row.size() == 1 && row[0].starts_with("sep="))) continue;
    if (row.size() != count) {
      problems.push_back({file, line, fmt::format("expected {}, separated by commas", layout)});
      continue;
    }
    Fields fields(row);
    Entry entry = read(fields);
    if (fields.status().ok()) {
      entries.push_back({line, std::move(entry)});
    } else {
      problems.push_back({file, line, fields.status().message()});
    }
  }
  return entries;
}

template <class Entry>
Result<std::vector<Entry>> all_or_none(std::vector<Numbered<Entry>> lines,
                                       const std::vector<sdl::Problem>& problems) {
  if (!problems.empty()) {
    return Status::invalid("line {}: {}", problems[0].line, problems[0].cause);
  }
  std::vector<Entry> entries;
  for (Numbered<Entry>& line : lines) entries.push_back(std::move(line.entry));
  return entries;
}

}  // namespace

bool is_md5(std::string_view text) { return text.size() == kDigestDigits && from_hex(text); }

std::vector<Numbered<ManifestEntry>> scan_manifest(std::string_view text, const std::string& file,
                                                   std::vector<sdl::Problem>& problems) {
  return scan<ManifestEntry>(
      text, file, problems, "path, download path, MD5, download MD5, size, download size, flags",
      [](Fields& in) {
        return ManifestEntry{in.path(),   in.path(),   in.digest(), in.digest(),
                             in.number(), in.number(), in.number()};
      });
}

std::vector<Numbered<ListEntry>> scan_file_list(std::string_view text, const std::string& file,
                                                std::vector<sdl::Problem>& problems) {
  return scan<ListEntry>(text, file, problems, "path, size", [](Fields& in) {
    return ListEntry{in.path(), in.number()};
  });
}

Result<std::vector<ManifestEntry>> parse_manifest(std::string_view text) {
  std::vector<sdl::Problem> problems;
  return all_or_none(scan_manifest(text, "", problems), problems);
}

Result<std::vector<ListEntry>> parse_file_list(std::string_view text) {
  std::vector<sdl::Problem> problems;
  return all_or_none(scan_file_list(text, "", problems), problems);
}

std::string format_line(const ManifestEntry& entry) {
  return fmt::format("{},{},{},{},{},{},{}\n", as_field(entry.client_path),
                     as_field(entry.download_path), entry.md5, entry.download_md5, entry.size,
                     entry.download_size, entry.flags);
}

std::string format_line(const ListEntry& entry) {
  return fmt::format("{},{}\n", as_field(entry.path), entry.size);
}

}  // namespace lattice::content
