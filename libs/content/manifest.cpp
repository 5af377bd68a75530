#include "content/manifest.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "content/text_file.h"
#include "sdl/numbers.h"

namespace lattice::content {
namespace {

constexpr std::size_t kDigestDigits = 32;

// Takes a line's comma-separated fields in turn, and remembers the first that is wrong.
class Fields {
 public:
  explicit Fields(std::string_view line) : rest_(line) {}

  std::string path() {
    std::string path(next());
    check(!path.empty() && utf8_to_utf16(path).size() <= kMaxClientPath,
          fmt::format("a path of 1 to {} characters", kMaxClientPath));
    std::ranges::replace(path, '/', '\\');
    return path;
  }

  std::string digest() {
    const std::string_view digits = next();
    check(digits.size() == kDigestDigits && from_hex(digits), "an MD5 digest of 32 hex digits");
    return ascii_lower(digits);
  }

  std::uint32_t number() {
    const auto number = sdl::parse_number<std::uint32_t>(next());
    check(number.has_value(), "a whole number below 2^32");
    return number.value_or(0);
  }

  const Status& status() const { return status_; }

 private:
  std::string_view next() {
    const std::string_view field = rest_.substr(0, rest_.find(','));
    rest_.remove_prefix(std::min(field.size() + 1, rest_.size()));
    last_ = trim(field);
    // Spreadsheets add quotes, which no Windows path has.
    if (last_.size() >= 2 && last_.starts_with('"') && last_.ends_with('"')) {
      last_ = last_.substr(1, last_.size() - 2);
    }
    return last_;
  }

  void check(bool good, std::string_view form) {
    if (good || !status_.ok()) return;
    status_ = Status::error(fmt::format("'{}' is not {}", printable(last_), form));
  }

  std::string_view rest_;
  std::string_view last_;
  Status status_;
};

template <class Entry>
Result<std::vector<Entry>> parse_lines(std::string_view text, std::string_view layout,
                                       Entry (*read)(Fields&)) {
  std::vector<Entry> entries;
  for (const Line& line : significant_lines(text)) {
    // Spreadsheets add empty rows and columns.
    const std::string_view row = line.text.substr(0, line.text.find_last_not_of(", \t") + 1);
    if (row.empty()) continue;
    if (std::ranges::count(row, ',') != std::ranges::count(layout, ',')) {
      return Status::error(
          fmt::format("line {}: expected {}, separated by commas", line.number, layout));
    }
    Fields fields(row);
    entries.push_back(read(fields));
    if (!fields.status().ok()) return fields.status().within(fmt::format("line {}", line.number));
  }
  return entries;
}

}  // namespace

Result<std::vector<ManifestEntry>> parse_manifest(std::string_view text) {
  return parse_lines<ManifestEntry>(
      text, "path, download path, MD5, download MD5, size, download size, flags", [](Fields& in) {
        return ManifestEntry{in.path(),   in.path(),   in.digest(), in.digest(),
                             in.number(), in.number(), in.number()};
      });
}

Result<std::vector<ListEntry>> parse_file_list(std::string_view text) {
  return parse_lines<ListEntry>(text, "path, size", [](Fields& in) {
    return ListEntry{in.path(), in.number()};
  });
}

}  // namespace lattice::content
