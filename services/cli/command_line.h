#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace CLI {
class App;
class Option;
}  // namespace CLI

// A thin wrapper of CLI11, so that each file declares its own commands without that large header.
namespace lattice::cli {

// The initial value of a number whose option may be left out.
inline constexpr std::uint64_t kNotGiven = UINT64_MAX;

class Option {
 public:
  explicit Option(CLI::Option* option) : option_(option) {}

  Option required();
  Option range(int min, int max);
  Option existing_file();
  Option from_environment(const std::string& variable);
  Option show_default();
  Option hidden();

 private:
  CLI::Option* option_;
};

class CommandLine;

// A command, to which options and subcommands are added. A `usage` is an option's name, which is
// positional if it has no dashes, and perhaps a word for its value in the help: "--to OFFSET". The
// variables that options are parsed into must outlive the command line; see keep().
class Command {
 public:
  using Action = std::function<void()>;

  // Adds a subcommand. Only the innermost one's action runs, once the whole line is parsed.
  Command add(const std::string& name, const std::string& help, Action action = nullptr);
  // Finds a subcommand that has been added.
  Command at(const std::string& name);
  void examples(const std::vector<std::string>& lines);

  // `value` is a string, a vector of strings or a number.
  template <class Value>
  Option option(const std::string& usage, Value& value, const std::string& help);
  // `take` is called for each value, and refuses one by throwing Failure.
  Option each(const std::string& usage, const std::function<void(const std::string&)>& take,
              const std::string& help);
  Option flag(const std::string& name, bool& value, const std::string& help);
  Option flag(const std::string& name, const Action& action, const std::string& help);
  // Adds the two flags --WORD and --no-WORD.
  Option either(const std::string& word, std::optional<bool>& value, const std::string& help);
  void json(bool& value) { flag("--json", value, "Print JSON"); }

  // A value that lives as long as the command line.
  template <class Value>
  Value& keep() {
    auto value = std::make_shared<Value>();
    hold(value);
    return *value;
  }

 private:
  friend class CommandLine;
  Command(CommandLine& line, CLI::App& app) : line_(&line), app_(&app) {}
  void hold(std::shared_ptr<void> value);

  CommandLine* line_;
  CLI::App* app_;
};

class CommandLine {
 public:
  CommandLine(const std::string& name, const std::string& version, const std::string& help);
  ~CommandLine();

  Command root() { return {*this, *app_}; }
  // Returns the exit status: 2 for a line that is wrong. Lets an action's exception through.
  int run(int argc, char** argv);

 private:
  friend class Command;

  std::unique_ptr<CLI::App> app_;
  Command::Action action_;
  std::vector<std::shared_ptr<void>> held_;
};

}  // namespace lattice::cli
