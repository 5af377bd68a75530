#include "content/ages.h"

#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <span>

#include "base/text.h"
#include "content/text_file.h"
#include "sdl/numbers.h"

namespace lattice::content {
namespace {

// What fits in the sequence number of a page.
constexpr int kMinPrefix = -254;
constexpr int kMaxPrefix = 0xFEFF;
constexpr int kMaxSetting = std::numeric_limits<int>::max();

struct Setting {
  // In lower case.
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

// `lines` start with the section's heading.
std::optional<PublicAge> parse_section(std::span<const Line> lines, const std::string& file,
                                       std::vector<Problem>& problems) {
  const Line& heading = lines.front();
  const bool bracketed = heading.text.starts_with('[') && heading.text.ends_with(']');
  const std::string id =
      bracketed ? ascii_lower(trim(heading.text.substr(1, heading.text.size() - 2))) : "";
  const std::optional<Uuid> instance = id == "auto" ? Uuid() : Uuid::parse(id);
  if (!instance) {
    problems.push_back({file, heading.number, "expected [auto] or a UUID in square brackets"});
    return std::nullopt;
  }
  PublicAge age{.instance = *instance};
  for (const Line& line : lines.subspan(1)) {
    const std::optional<Setting> setting = read_setting(line, file, problems);
    if (!setting) continue;
    if (setting->key == "filename") {
      age.file = setting->value;
    } else if (setting->key == "instance") {
      age.instance_name = setting->value;
    } else if (setting->key == "username") {
      age.user_name = setting->value;
    } else {
      problems.push_back({file, line.number, "expected Filename, Instance or UserName"});
    }
  }
  if (age.file.empty()) {
    problems.push_back({file, heading.number, "this section needs a Filename"});
    return std::nullopt;
  }
  return age;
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
      const auto value = sdl::parse_number<int>(setting->value);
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
      // Checked, but not enforced.
      number(-1, kMaxSetting);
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

std::vector<PublicAge> parse_public_ages(std::string_view text, const std::string& file,
                                         std::vector<Problem>& problems) {
  const std::vector<Line> lines = setting_lines(text);
  std::vector<PublicAge> ages;
  for (auto start = lines.begin(), end = start; start != lines.end(); start = end) {
    end = std::find_if(start + 1, lines.end(),
                       [](const Line& line) { return line.text.starts_with('['); });
    std::optional<PublicAge> age = parse_section({start, end}, file, problems);
    if (!age) continue;
    if (!age->instance.nil() &&
        std::ranges::find(ages, age->instance, &PublicAge::instance) != ages.end()) {
      problems.push_back({file, start->number, "an earlier section has this UUID"});
    } else {
      ages.push_back(std::move(*age));
    }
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
