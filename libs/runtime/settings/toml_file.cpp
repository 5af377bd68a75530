#include "runtime/settings/toml_file.h"

#include <toml++/toml.h>

#include <algorithm>
#include <mutex>

#include "base/log.h"
#include "base/status.h"
#include "base/text.h"
#include "uru/content/text_file.h"

namespace lattice::settings {
namespace {

Value value_of(const toml::node& node) {
  if (const auto* flag = node.as_boolean()) return flag->get();
  if (const auto* number = node.as_integer()) return number->get();
  if (const auto* text = node.as_string()) return text->get();
  if (!node.is_array()) return {};
  std::vector<std::string> texts;
  for (const toml::node& element : *node.as_array()) {
    if (!element.is_string()) return {};
    texts.push_back(element.as_string()->get());
  }
  return texts;
}

void flatten(const toml::table& table, const std::string& prefix,
             std::map<std::string, Assignment>& into) {
  for (const auto& [key, node] : table) {
    const std::string name = prefix + std::string(key.str());
    if (const auto* section = node.as_table()) {
      flatten(*section, name + ".", into);
    } else {
      into[name] = {value_of(node), node.source().begin.line};
    }
  }
}

// TOML tells names apart by letter case, and settings do not.
void refuse_repeats(const std::map<std::string, Assignment>& assignments,
                    const std::filesystem::path& file) {
  std::map<std::string, unsigned> lines;
  for (const auto& [name, assignment] : assignments) {
    const auto [other, added] = lines.emplace(ascii_lower(name), assignment.line);
    if (added) continue;
    const auto [first, second] = std::minmax(other->second, assignment.line);
    throw Failure::invalid("{}:{}: {} is already set on line {}; remove one of them", file.string(),
                           second, other->first, first);
  }
}

}  // namespace

std::map<std::string, Assignment> read_toml(const std::filesystem::path& file) {
  const Result<content::TextFile> read = content::read_text_file(file);
  read.status().within(file.string()).or_throw();
  if (const auto line = content::guessed_line(*read)) {
    // A command reads its settings more than once, and should warn only once.
    static std::once_flag warned;
    std::call_once(warned, [&] {
      log::warning("{}:{}: {}", file.string(), line->number, content::describe_guess(*line));
    });
  }
  std::map<std::string, Assignment> assignments;
  try {
    flatten(toml::parse(read->text), "", assignments);
  } catch (const toml::parse_error& error) {
    throw Failure::invalid("{}:{}: {}", file.string(), error.source().begin.line,
                           error.description());
  }
  refuse_repeats(assignments, file);
  return assignments;
}

}  // namespace lattice::settings
