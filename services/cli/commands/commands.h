#pragma once

#include <string>

#include "cli/command_line.h"
#include "runtime/process/options.h"

// Each function declares the commands of one file. A command throws Failure for what it cannot do.
namespace lattice::cli {

// The options that every command accepts, anywhere on the line.
struct Globals : runtime::ShardOptions {
  // The admin API of a shard on another machine.
  std::string url;
  std::string token;
};

inline constexpr const char* kInstanceHelp =
    "A UUID, its start, or the name of an age with one instance";

// An option that stands for --set KEY=VALUE.
Option add_setting(Command command, Globals& globals, const std::string& usage,
                   const std::string& key, const std::string& help);

// Adds `up`, and returns it so that it can share the services' options.
Command add_up_command(Command root, const Globals& globals);
void add_service_commands(Command root, Globals& globals);
void add_worker_commands(Command root, const Globals& globals);
void add_content_commands(Command root, Globals& globals);
void add_shard_commands(Command root, const Globals& globals);
void add_account_commands(Command root, const Globals& globals);
void add_age_commands(Command root, const Globals& globals);
void add_rollback_commands(Command age, const Globals& globals);
void add_history_commands(Command root, const Globals& globals);
void add_import_commands(Command root, Globals& globals);
void add_backup_commands(Command root, const Globals& globals);
void add_bot_commands(Command root, const Globals& globals);

}  // namespace lattice::cli
