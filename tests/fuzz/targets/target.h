#pragma once

#include <filesystem>
#include <functional>
#include <random>
#include <string>
#include <string_view>
#include <vector>

// The fuzz targets. See docs/fuzzing.md.
namespace lattice::fuzz {

using Inputs = std::vector<std::string>;

struct Mutation {
  std::minstd_rand random;
  // One of libFuzzer's own changes.
  std::function<void(std::string& bytes)> change_bytes;
};

struct Target {
  std::string_view name;
  // Returns whether the parser took the input. A crash or an exception is a finding.
  bool (*run)(std::string_view input);
  // Each is taken.
  Inputs (*seeds)();
  // For inputs that few changes of their bytes would leave readable.
  void (*mutate)(std::string& input, Mutation& mutation) = nullptr;
};

using Targets = std::vector<Target>;

const Targets& all_targets();
Targets admin_targets();
Targets age_targets();
Targets connection_targets();
Targets file_targets();
Targets game_targets();
Targets history_targets();
Targets sdl_targets();

// Throws, and not a Failure, so that no target takes it for a refusal.
void check(bool holds, std::string_view claim);
void check_json(const std::string& text);

// An input may have several parts. A separator, unlike a length, survives changes around it.
Inputs split(std::string_view input);
std::string join(const Inputs& parts);
// Removes the first byte. 0 if there is none.
unsigned take_byte(std::string_view& input);
std::string byte(std::size_t value);

// Writes below a folder that lasts as long as the process, and returns the full path.
std::filesystem::path scratch_file(const std::filesystem::path& name, std::string_view bytes);
std::filesystem::path source_path(const std::filesystem::path& name);
std::string source_file(const std::filesystem::path& name);

}  // namespace lattice::fuzz
