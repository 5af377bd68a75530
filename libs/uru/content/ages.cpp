#include "uru/content/ages.h"

#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <map>
#include <span>

#include "base/text.h"
#include "uru/content/text_file.h"

namespace lattice::content {
namespace {

// The range of sequence prefixes that fit in the sequence number of a page.
constexpr int kMinPrefix = -254;
constexpr int kMaxPrefix = 0xFEFF;
constexpr int kMaxSetting = std::numeric_limits<int>::max();
// The client's list of public ages carries at most this many UTF-16 units of each name.
constexpr std::size_t kMaxListedNameUnits = 63;

struct Setting {
  // The key is in lower case.
  std::string key;
  std::string_view value;
};

std::optional<Setting> read_setting(const Line& line, const std::string& file,
                                    std::vector<Problem>& problems) {
  const std::size_t equals = line.text.find('=');
  if (equals == std::string_view::npos) {
    problems.push_back({file, line.number, "expected key=value"});
    return std::nullopt;
  }
  return Setting{ascii_lower(trim(line.text.substr(0, equals))),
                 unquoted(trim(line.text.substr(equals + 1)))};
}

std::vector<Line> setting_lines(std::string_view text) {
  std::vector<Line> lines = significant_lines(text);
  std::erase_if(lines, [](const Line& line) { return line.text.starts_with(';'); });
  return lines;
}

std::string_view page_name(const Setting& page) {
  return trim(page.value.substr(0, page.value.find(',')));
}

bool is_too_long(std::string_view name) { return utf8_to_utf16(name).size() > kMaxListedNameUnits; }

void read_names(std::span<const Line> lines, PublicAge& age, const std::string& file,
                std::vector<Problem>& problems) {
  const std::map<std::string, std::string*> names = {
      {"filename", &age.file}, {"instance", &age.instance_name}, {"username", &age.user_name}};
  std::map<std::string, int> first_lines;
  for (const Line& line : lines) {
    const std::optional<Setting> setting = read_setting(line, file, problems);
    if (!setting) continue;
    const auto report = [&](std::string cause) {
      problems.push_back({file, line.number, std::move(cause)});
    };
    const std::string key = printable(trim(line.text.substr(0, line.text.find('='))));
    const auto name = names.find(setting->key);
    if (name == names.end()) {
      report(fmt::format("expected Filename, Instance or UserName, found '{}'", key));
      continue;
    }
    *name->second = setting->value;
    if (const auto [first, added] = first_lines.emplace(setting->key, line.number); !added) {
      report(fmt::format("this replaces the {} of line {}; each instance needs its own heading",
                         key, first->second));
    } else if (setting->value.starts_with('"') && std::ranges::count(setting->value, '"') == 1) {
      report("the closing quote is missing; a # starts a comment even in quotes");
    } else if (name->second != &age.file && is_too_long(setting->value)) {
      report(fmt::format("players see only the first {} characters of this {}", kMaxListedNameUnits,
                         key));
    }
  }
}

// `lines` start with the section's heading.
std::optional<PublicAge> parse_section(std::span<const Line> lines, const std::string& file,
                                       std::vector<Problem>& problems) {
  const Line& heading = lines.front();
  const auto refuse = [&](std::string cause) {
    problems.push_back({file, heading.number, std::move(cause)});
    return std::nullopt;
  };
  const bool bracketed = heading.text.starts_with('[') && heading.text.ends_with(']');
  const std::string id =
      bracketed ? ascii_lower(trim(heading.text.substr(1, heading.text.size() - 2))) : "";
  const std::optional<Uuid> instance = id == "auto" ? Uuid() : Uuid::parse(id);
  if (!instance) {
    return refuse(fmt::format(
        "expected [auto] or a UUID in square brackets, found '{}'; this section is left out",
        printable(heading.text)));
  }
  PublicAge age{.instance = *instance};
  read_names(lines.subspan(1), age, file, problems);
  if (age.file.empty()) return refuse("this section needs a Filename, and is left out");
  if (is_too_long(age.file) || age.file.find_first_of("/\\:") != std::string::npos) {
    return refuse(fmt::format(
        "'{}' is not an age's name, of up to {} characters and with no folder; this section is "
        "left out",
        printable(age.file), kMaxListedNameUnits));
  }
  return age;
}

// Says how `age` repeats an earlier section, or is empty if it adds an instance.
std::string repetition(const PublicAge& age, std::span<const ListedAge> earlier) {
  for (const auto& [line, other] : earlier) {
    if (!age.instance.nil() && age.instance == other.instance) {
      return fmt::format("an earlier section has this UUID, at line {}", line);
    }
    if (covers(other, age)) {
      return fmt::format("line {} lists {} already, and a second instance needs a UUID", line,
                         printable(other.file));
    }
  }
  return "";
}

}  // namespace

std::optional<Age> parse_age(std::string name, std::string_view text, const std::string& file,
                             std::vector<Problem>& problems) {
  Age age{.name = std::move(name)};
  std::optional<int> prefix;
  for (const Line& line : setting_lines(text)) {
    // The client takes a section heading in this file and ignores it.
    if (line.text.starts_with('[')) continue;
    const std::optional<Setting> setting = read_setting(line, file, problems);
    if (!setting) continue;
    const auto number = [&](int min, int max) -> std::optional<int> {
      const auto value = parse_decimal<int>(setting->value);
      if (value && *value >= min && *value <= max) return value;
      problems.push_back({file, line.number,
                          fmt::format("'{}' is not a whole number from {} to {}",
                                      printable(setting->value), min, max)});
      return std::nullopt;
    };
    if (setting->key == "sequenceprefix") {
      prefix = number(kMinPrefix, kMaxPrefix);
      if (!prefix) return std::nullopt;
    } else if (setting->key == "lingertime") {
      if (const auto seconds = number(-1, kMaxSetting)) age.linger_seconds = *seconds;
    } else if (setting->key == "maxcapacity") {
      // The capacity is validated, but Lattice does not enforce it.
      number(-1, kMaxSetting);
    } else if (setting->key == "page" && page_name(*setting).empty()) {
      problems.push_back({file, line.number, "expected Page=name,number"});
    }
  }
  if (!prefix) {
    problems.push_back({file, 0, "it needs a line SequencePrefix=number"});
    return std::nullopt;
  }
  age.sequence_prefix = *prefix;
  return age;
}

int sequence_prefix_line(std::string_view text) {
  int found = 0;
  for (const Line& line : setting_lines(text)) {
    const std::string_view key = trim(line.text.substr(0, line.text.find('=')));
    if (equals_ignoring_ascii_case(key, "SequencePrefix")) found = line.number;
  }
  return found;
}

std::vector<std::string> listed_pages(std::string_view text) {
  std::vector<std::string> pages;
  std::vector<Problem> unused;
  for (const Line& line : setting_lines(text)) {
    const std::optional<Setting> setting = read_setting(line, "", unused);
    if (setting && setting->key == "page") pages.emplace_back(page_name(*setting));
  }
  return pages;
}

bool covers(const PublicAge& listed, const PublicAge& wanted) {
  return fold_case(listed.file) == fold_case(wanted.file) &&
         (wanted.instance.nil() || wanted.instance == listed.instance);
}

std::vector<ListedAge> scan_public_ages(std::string_view text, const std::string& file,
                                        std::vector<Problem>& problems) {
  const std::vector<Line> lines = setting_lines(text);
  std::vector<ListedAge> ages;
  for (auto start = lines.begin(), end = start; start != lines.end(); start = end) {
    end = std::find_if(start + 1, lines.end(),
                       [](const Line& line) { return line.text.starts_with('['); });
    std::optional<PublicAge> age = parse_section({start, end}, file, problems);
    if (!age) continue;
    if (const std::string cause = repetition(*age, ages); !cause.empty()) {
      problems.push_back({file, start->number, cause + "; this section is left out"});
    } else {
      ages.push_back({start->number, std::move(*age)});
    }
  }
  return ages;
}

std::vector<PublicAge> parse_public_ages(std::string_view text, const std::string& file,
                                         std::vector<Problem>& problems) {
  std::vector<PublicAge> ages;
  for (ListedAge& listed : scan_public_ages(text, file, problems)) {
    ages.push_back(std::move(listed.entry));
  }
  return ages;
}

std::vector<PublicAge> standard_public_ages() {
  const auto id = [](std::string_view text) { return Uuid::parse(text).value(); };
  const auto guild_pub = [&](const std::string& guild, std::string_view instance) {
    const std::string name = "GuildPub-" + guild;
    return PublicAge{id(instance), name, name, name};
  };
  // The first two UUIDs are the ones that other shards use. The rest are written into the
  // client's scripts for the Nexus and the Relto bookshelf.
  return {
      {id("7e0facea-dae1-4aec-a4ca-e76c05fdcfcf"), "city", "Ae'gura"},
      {id("e8a2aaed-5cab-40b6-97f3-6d19dd92a71f"), "philRelto", "Phil's Relto"},
      {Uuid(), "GreatTreePub", "Watcher's Pub"},
      {Uuid(), "Neighborhood02", "Kirel"},
      guild_pub("Cartographers", "35624301-841e-4a07-8db6-b735cf8f1f53"),
      guild_pub("Greeters", "381fb1ba-20a0-45fd-9bcb-fd5922439d05"),
      guild_pub("Maintainers", "e8306311-56d3-4954-a32d-3da01712e9b5"),
      guild_pub("Messengers", "9420324e-11f8-41f9-b30b-c896171a8712"),
      guild_pub("Writers", "5cf4f457-d546-47dc-80eb-a07cdfefa95d"),
      {id("68e219e0-ee25-4df0-b855-0435584e29e2"), "Kveer", "Kveer", "Kveer"},
      {id("d002da26-db26-53f1-bdc0-a05a84274d5c"), "GoMePubNew", "New Messengers' Pub"},
      {id("0b4f5ad9-d93d-52e3-83e4-9364c2149ae4"), "ChisoPreniv", "Chiso Preniv"},
  };
}

}  // namespace lattice::content
