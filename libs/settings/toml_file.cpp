#include "settings/toml_file.h"

#include <fmt/core.h>
#include <toml++/toml.h>

#include "base/status.h"
#include "content/text_file.h"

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

}  // namespace

std::map<std::string, Assignment> read_toml(const std::filesystem::path& file) {
  const content::TextFile read = content::read_text_file(file).or_throw();
  if (read.guessed) {
    throw Failure(
        fmt::format("{} is in a code page that it does not name; save it as UTF-8", file.string()));
  }
  std::map<std::string, Assignment> assignments;
  try {
    flatten(toml::parse(read.text), "", assignments);
  } catch (const toml::parse_error& error) {
    throw Failure(
        fmt::format("{}:{}: {}", file.string(), error.source().begin.line, error.description()));
  }
  return assignments;
}

}  // namespace lattice::settings
