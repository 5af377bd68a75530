#include "runtime/settings/settings.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <limits>

#include "base/text.h"
#include "runtime/settings/table.h"
#include "runtime/settings/toml_file.h"
#include "uru/content/paths.h"

namespace lattice::settings {
namespace {

using Texts = std::vector<std::string>;

const Entry& find(const std::vector<Entry>& entries, const std::string& key,
                  const std::string& where) {
  const std::string wanted = ascii_lower(key);
  // The name counts before the section, since a line easily lands under the wrong heading.
  const auto name_of = [](std::string_view text) { return text.substr(text.rfind('.') + 1); };
  const Entry& nearest = *std::ranges::min_element(entries, {}, [&](const Entry& entry) {
    const std::size_t whole = edit_distance(wanted, entry.key);
    return std::pair(std::min(whole, edit_distance(name_of(wanted), name_of(entry.key))), whole);
  });
  if (nearest.key == wanted) return nearest;
  throw Failure::invalid("{}: unknown setting {}; did you mean {}?", where, key, nearest.key);
}

bool may_be_path(std::string_view key) {
  return key == "shard.content" || key.starts_with("files.") || key.starts_with("bus.");
}

// Reads text from the environment or the command line as the kind of value that `entry` takes.
Value parse(const Entry& entry, std::string_view given) {
  // Events and messages hold only UTF-8, while a file's name must keep its bytes.
  const std::string converted = may_be_path(entry.key) ? std::string(given) : as_utf8(given);
  std::string_view text = converted;
  if (std::holds_alternative<std::string*>(entry.value)) return std::string(text);
  text = trim(text);
  if (std::holds_alternative<Texts*>(entry.value)) {
    Texts items;
    for (std::size_t start = 0; start < text.size();) {
      const std::size_t end = std::min(text.find(',', start), text.size());
      items.emplace_back(trim(text.substr(start, end - start)));
      start = end + 1;
    }
    return items;
  }
  if (text == "true" || text == "false") return text == "true";
  const auto number = parse_decimal<std::int64_t>(text);
  return number ? Value(*number) : Value();
}

void assign(const Entry& entry, const Value& value, const std::string& where) {
  const auto store = [&]<class T>(T* target) -> std::string {
    if constexpr (std::is_integral_v<T> && !std::is_same_v<T, bool>) {
      const auto* number = std::get_if<std::int64_t>(&value);
      const auto max = std::min<std::int64_t>(entry.max, std::numeric_limits<T>::max());
      if (number == nullptr || *number < entry.min || *number > max) {
        return fmt::format("a whole number from {} to {}", entry.min, max);
      }
      *target = static_cast<T>(*number);
    } else if (const auto* same = std::get_if<T>(&value)) {
      *target = *same;
    } else {
      return std::is_same_v<T, bool>    ? "true or false"
             : std::is_same_v<T, Texts> ? "a list of quoted texts"
                                        : "a quoted text";
    }
    return "";
  };
  if (const std::string wanted = std::visit(store, entry.value); !wanted.empty()) {
    throw Failure::invalid("{}: {} must be {}", where, entry.key, wanted);
  }
}

std::string environment_name(std::string_view key) {
  std::string name = "LATTICE_";
  for (const char letter : key) {
    name += letter == '.' ? '_' : static_cast<char>(std::toupper(letter));
  }
  return name;
}

std::string toml_string(std::string_view text) {
  std::string quoted = "\"";
  for (const char letter : text) {
    if (letter == '"' || letter == '\\') quoted += '\\';
    quoted += letter;
  }
  // The escapes that printable() writes are valid in TOML.
  return printable(quoted) + '"';
}

std::string toml_value(const Entry& entry) {
  const auto show = []<class T>(const T* value) -> std::string {
    if constexpr (std::is_same_v<T, Texts>) {
      Texts items;
      for (const std::string& item : *value) items.push_back(toml_string(item));
      return fmt::format("[{}]", fmt::join(items, ", "));
    } else if constexpr (std::is_same_v<T, std::string>) {
      return toml_string(*value);
    } else {
      return fmt::to_string(*value);
    }
  };
  return std::visit(show, entry.value);
}

}  // namespace

std::filesystem::path static_ages_beside(const std::filesystem::path& file) {
  return content::find_entry(file.parent_path(), "static_ages.ini").value_or("");
}

Settings load(const std::filesystem::path& file, const std::vector<Override>& overrides,
              Settings defaults) {
  Settings settings = std::move(defaults);
  const std::vector<Entry> entries = table(settings);
  if (std::error_code unreadable; std::filesystem::exists(file, unreadable)) {
    for (const auto& [key, assignment] : read_toml(file)) {
      const std::string where = fmt::format("{}:{}", file.string(), assignment.line);
      assign(find(entries, key, where), assignment.value, where);
    }
    for (std::string* folder :
         {&settings.shard.content, &settings.files.root, &settings.files.secure_root}) {
      if (!folder->empty()) *folder = file.parent_path() / *folder;
    }
  }
  for (const Entry& entry : entries) {
    const std::string name = environment_name(entry.key);
    if (const char* text = std::getenv(name.c_str())) assign(entry, parse(entry, text), name);
  }
  apply_overrides(overrides, settings);
  settings.shard.static_ages = static_ages_beside(file);
  return settings;
}

void apply_overrides(const std::vector<Override>& overrides, Settings& settings) {
  const std::vector<Entry> entries = table(settings);
  for (const auto& [key, text] : overrides) {
    const Entry& entry = find(entries, key, "the command line");
    assign(entry, parse(entry, text), "the command line");
  }
}

std::string to_toml(Settings settings) {
  Settings defaults;
  const std::vector<Entry> usual = table(defaults);
  std::string text =
      "# Lattice's settings. Those behind a # are at their defaults. Restart after a change.\n"
      "# LATTICE_SECTION_NAME in the environment and --set section.name=VALUE override this "
      "file.\n";
  std::string_view section;
  for (std::size_t at = 0; const Entry& entry : table(settings)) {
    const std::size_t dot = entry.key.find('.');
    if (section != entry.key.substr(0, dot)) {
      section = entry.key.substr(0, dot);
      text += fmt::format("\n[{}]\n", section);
    }
    const std::string value = toml_value(entry);
    text +=
        fmt::format("## {}\n{}{} = {}\n", entry.help, value == toml_value(usual[at++]) ? "# " : "",
                    entry.key.substr(dot + 1), value);
  }
  return text;
}

std::uint16_t http_port(const Settings& settings) {
  if (settings.http.port >= 0) return static_cast<std::uint16_t>(settings.http.port);
  return settings.gateway.port == 0 ? 0 : static_cast<std::uint16_t>(settings.gateway.port + 1);
}

}  // namespace lattice::settings
