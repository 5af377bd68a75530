#include "fuzz/targets/target.h"

#include <nlohmann/json.hpp>

#include <fstream>
#include <stdexcept>

#include "base/files.h"
#include "base/log.h"

namespace lattice::fuzz {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kSeparator = "<CUT>";

}  // namespace

const Targets& all_targets() {
  static const Targets all = [] {
    log::configure("fuzz", "error").or_throw();
    Targets targets;
    for (const auto group : {connection_targets, age_targets, game_targets, sdl_targets,
                             file_targets, history_targets, admin_targets}) {
      for (const Target& target : group()) targets.push_back(target);
    }
    return targets;
  }();
  return all;
}

void check(bool holds, std::string_view claim) {
  if (!holds) throw std::logic_error("it is not true that " + std::string(claim));
}

void check_json(const std::string& text) {
  if (!nlohmann::json::accept(text)) check(false, "this is JSON: " + text);
}

Inputs split(std::string_view input) {
  Inputs parts;
  for (std::size_t end = 0; (end = input.find(kSeparator)) != std::string_view::npos;) {
    parts.emplace_back(input.substr(0, end));
    input.remove_prefix(end + kSeparator.size());
  }
  parts.emplace_back(input);
  return parts;
}

std::string join(const Inputs& parts) {
  std::string input;
  for (const std::string& part : parts) {
    if (&part != &parts.front()) input += kSeparator;
    input += part;
  }
  return input;
}

unsigned take_byte(std::string_view& input) {
  if (input.empty()) return 0;
  const auto first = static_cast<unsigned char>(input.front());
  input.remove_prefix(1);
  return first;
}

std::string byte(std::size_t value) { return {static_cast<char>(value)}; }

fs::path scratch_file(const fs::path& name, std::string_view bytes) {
  static const ScratchFolder folder(fs::temp_directory_path());
  fs::path file = folder.path() / name;
  fs::create_directories(file.parent_path());
  // Not write_file(), which syncs.
  std::ofstream out(file, std::ios::binary);
  check(static_cast<bool>(out << bytes << std::flush), "a scratch file can be written");
  return file;
}

fs::path source_path(const fs::path& name) { return LATTICE_SOURCE_DIR / name; }

std::string source_file(const fs::path& name) { return read_file(source_path(name)).or_throw(); }

}  // namespace lattice::fuzz
