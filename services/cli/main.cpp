#include <fmt/core.h>

#include <csignal>
#include <system_error>

#include "base/text.h"
#include "cli/commands/commands.h"

namespace lattice::cli {
namespace {

void add_globals(Command root, Globals& globals) {
  root.option("--data", globals.data, "The shard's data folder")
      .from_environment("LATTICE_DATA")
      .show_default();
  root.option("--config", globals.config, "Settings, in place of DATA/lattice.toml")
      .from_environment("LATTICE_CONFIG")
      .existing_file();
  root.option("--keys", globals.keys, "Secrets, in place of DATA/keys.toml")
      .from_environment("LATTICE_KEYS");
  const auto assign = [&](const std::string& text) {
    const std::size_t equals = text.find('=');
    if (equals == std::string::npos) throw Failure::invalid("write NAME=VALUE");
    globals.overrides.emplace_back(text.substr(0, equals), text.substr(equals + 1));
  };
  root.each("--set SECTION.NAME=VALUE", assign, "Override a setting");
  root.option("--url", globals.url, "A remote shard's admin API").from_environment("LATTICE_URL");
  root.option("--token", globals.token, "Its admin token").from_environment("LATTICE_TOKEN");
}

int run(int argc, char** argv) {
  Globals globals;
  CommandLine line("lattice", LATTICE_VERSION, "A shard server for Myst Online: Uru Live");
  Command root = line.root();
  add_globals(root, globals);
  add_service_commands(root, globals);
  add_worker_commands(root, globals);
  add_content_commands(root, globals);
  add_shard_commands(root, globals);
  add_account_commands(root, globals);
  add_age_commands(root, globals);
  add_history_commands(root, globals);
  add_import_commands(root, globals);
  add_backup_commands(root, globals);
  add_bot_commands(root, globals);
  root.examples({"lattice up --data shard --content /path/to/game",
                 "lattice account add --data shard atrus --admin",
                 "lattice bots --data shard --count 20",
                 "lattice log --data shard Courtyard --variable gateOpen"});
  return line.run(argc, argv);
}

}  // namespace
}  // namespace lattice::cli

int main(int argc, char** argv) {
  // Both would end the process without a word, where the failed write gives a proper error.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  try {
    return lattice::cli::run(argc, argv);
  } catch (const std::exception& error) {
    // A reader such as `head` has closed the pipe, which is no error.
    const auto* system = dynamic_cast<const std::system_error*>(&error);
    if (system != nullptr && system->code() == std::errc::broken_pipe) return 0;
    fmt::print(stderr, "lattice: {}\n", lattice::printable(error.what()));
    return 1;
  }
}
