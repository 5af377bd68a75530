#pragma once

#include <string>

#include "cli/command_line.h"
#include "runtime/process/options.h"

// Each function declares the commands of one file. A command throws Failure for what it cannot do.
namespace lattice::cli {

// Accepted anywhere on the line.
struct Globals : runtime::ShardOptions {
  // For a shard on another machine.
  std::string url;
  std::string token;
};

// An option that stands for --set KEY=VALUE.
Option add_setting(Command command, Globals& globals, const std::string& flag,
                   const std::string& key, const std::string& help);

void add_service_commands(Command root, Globals& globals);
void add_worker_commands(Command root, const Globals& globals);
void add_content_commands(Command root, Globals& globals);
void add_shard_commands(Command root, const Globals& globals);
void add_account_commands(Command root, const Globals& globals);
void add_age_commands(Command root, const Globals& globals);
void add_history_commands(Command root, const Globals& globals);
void add_import_commands(Command root, Globals& globals);
void add_backup_commands(Command root, const Globals& globals);
void add_bot_commands(Command root, const Globals& globals);

}  // namespace lattice::cli
