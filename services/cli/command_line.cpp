#include "cli/command_line.h"

#include <CLI/CLI.hpp>
#include <fmt/format.h>

#include <limits>

#include "base/status.h"
#include "base/text.h"

namespace lattice::cli {
namespace {

// By itself, CLI11 takes an empty word for 0, reads 010 as 8, and bends what is out of range.
template <class Number>
std::string plain_decimal(const std::string& text) {
  if (const auto number = parse_decimal<Number>(text)) return std::to_string(*number);
  throw CLI::ValidationError(fmt::format("\"{}\" is no whole number from 0 to {}", text,
                                         std::numeric_limits<Number>::max()));
}

// Splits "--to OFFSET" into the option's name and what the help calls its value.
std::pair<std::string, std::string> split_usage(const std::string& usage) {
  const std::size_t space = usage.find(' ');
  return {usage.substr(0, space), space == std::string::npos ? "" : usage.substr(space + 1)};
}

// Names the first word that nothing took, if it looks like a slip for a subcommand or an option.
std::string describe_slip(const CLI::App& root) {
  const std::vector<std::string> left = root.remaining(/*recurse=*/true);
  if (left.empty()) return "";
  const std::string word = left[0].substr(0, left[0].find('='));
  std::vector<std::string> options;
  std::string path;
  const CLI::App* innermost = &root;
  for (;; innermost = innermost->get_subcommands().front()) {
    path += (path.empty() ? "" : " ") + innermost->get_name();
    for (const CLI::Option* option : innermost->get_options()) {
      if (option->get_group().empty()) continue;
      for (const std::string& name : option->get_lnames()) options.push_back("--" + name);
    }
    if (innermost->get_subcommands().empty()) break;
  }
  if (word.starts_with('-')) {
    return fmt::format("{} has no option {}{}", path, printable(word), suggestion(word, options));
  }
  std::vector<std::string> commands;
  for (const CLI::App* command : innermost->get_subcommands({})) {
    commands.push_back(command->get_name());
  }
  if (commands.empty()) return "";
  const std::string hint = suggestion(word, commands);
  return fmt::format("{} has no command \"{}\"{}", path, printable(word),
                     hint.empty() ? fmt::format("; it has {}", fmt::join(commands, ", ")) : hint);
}

}  // namespace

Option Option::required() { return Option(option_->required()); }
Option Option::range(int min, int max) { return Option(option_->check(CLI::Range(min, max))); }
Option Option::existing_file() { return Option(option_->check(CLI::ExistingFile)); }
Option Option::from_environment(const std::string& variable) {
  return Option(option_->envname(variable));
}
Option Option::show_default() { return Option(option_->capture_default_str()); }
Option Option::hidden() { return Option(option_->group("")); }

Command Command::add(const std::string& name, const std::string& help, Action action) {
  CLI::App& added = *app_->add_subcommand(name, help);
  added.footer("");
  added.preparse_callback(
      [line = line_, action = std::move(action)](std::size_t) { line->action_ = action; });
  return {*line_, added};
}

Command Command::at(const std::string& name) { return {*line_, *app_->get_subcommand(name)}; }

void Command::examples(const std::vector<std::string>& lines) {
  std::string footer = lines.size() == 1 ? "Example:" : "Examples:";
  for (const std::string& line : lines) footer += "\n  " + line;
  app_->footer(footer);
}

template <class Value>
Option Command::option(const std::string& usage, Value& value, const std::string& help) {
  const auto [name, value_name] = split_usage(usage);
  CLI::Option* added = app_->add_option(name, value, help);
  if (!value_name.empty()) added->type_name(value_name);
  // Otherwise an option with a list would swallow the positional words that follow it.
  if (name.starts_with('-')) added->allow_extra_args(false);
  if constexpr (std::is_unsigned_v<Value>) {
    added->transform([](const std::string& text) { return plain_decimal<Value>(text); });
  }
  return Option(added);
}
template Option Command::option(const std::string&, std::string&, const std::string&);
template Option Command::option(const std::string&, std::vector<std::string>&, const std::string&);
template Option Command::option(const std::string&, int&, const std::string&);
template Option Command::option(const std::string&, std::uint32_t&, const std::string&);
template Option Command::option(const std::string&, std::uint64_t&, const std::string&);
template Option Command::option(const std::string&, double&, const std::string&);

Option Command::each(const std::string& usage, const std::function<void(const std::string&)>& take,
                     const std::string& help) {
  const auto [name, value_name] = split_usage(usage);
  const auto take_all = [name = name, take](const std::vector<std::string>& values) {
    try {
      for (const std::string& value : values) take(value);
    } catch (const Failure& failure) {
      throw CLI::ValidationError(name, failure.what());
    }
    return true;
  };
  CLI::Option* added = app_->add_option(name, CLI::callback_t(take_all), help);
  return Option(added->type_name(value_name.empty() ? "TEXT" : value_name)->take_all());
}

Option Command::flag(const std::string& name, bool& value, const std::string& help) {
  return Option(app_->add_flag(name, value, help));
}

Option Command::flag(const std::string& name, const Action& action, const std::string& help) {
  return Option(app_->add_flag_callback(name, action, help));
}

Option Command::either(const std::string& word, std::optional<bool>& value,
                       const std::string& help) {
  return Option(app_->add_flag_function(
      fmt::format("--{0},!--no-{0}", word), [&value](std::int64_t on) { value = on > 0; }, help));
}

void Command::hold(std::shared_ptr<void> value) { line_->held_.push_back(std::move(value)); }

CommandLine::CommandLine(const std::string& name, const std::string& version,
                         const std::string& help)
    : app_(std::make_unique<CLI::App>(help, name)) {
  app_->set_version_flag("--version", name + " " + version);
  app_->fallthrough();
  app_->require_subcommand(0, 1);
}

CommandLine::~CommandLine() = default;

int CommandLine::run(int argc, char** argv) {
  try {
    app_->parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    // A slip comes first, since it may be why something that is required is missing.
    const std::string slip = error.get_exit_code() != 0 ? describe_slip(*app_) : "";
    if (slip.empty()) return app_->exit(error) == 0 ? 0 : 2;
    fmt::print(stderr, "{}\nRun with --help for more information.\n", slip);
    return 2;
  }
  if (!action_) {
    fmt::print(stderr, "{}", app_->help());
    return 2;
  }
  action_();
  return 0;
}

}  // namespace lattice::cli
