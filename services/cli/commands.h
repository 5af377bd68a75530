#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "settings/settings.h"

// What the command line can ask for. Each command throws Failure for what it cannot do.
namespace lattice::cli {

// Accepted anywhere on the line.
struct Globals {
  std::string data = "shard";
  // Each replaces a file in the data folder.
  std::string config;
  std::string keys;
  std::vector<settings::Override> overrides;
  // For a shard on another machine.
  std::string url;
  std::string token;
};

struct UpOptions {
  unsigned gateways = 1;
  unsigned workers = 1;
};
void up(const Globals& globals, const UpOptions& options);

struct ServiceOptions {
  std::string name;
  // Both come from `lattice up`. The service writes a byte to the descriptor once it is ready.
  std::string run;
  int ready_descriptor = -1;
};
void run_gateway(const Globals& globals, const ServiceOptions& options);
void run_worker(const Globals& globals, const ServiceOptions& options);
void run_vault(const Globals& globals, const ServiceOptions& options);

void make_keys(const Globals& globals);
void print_server_ini(const Globals& globals);

struct Roles {
  std::optional<bool> admin;
  std::optional<bool> tester;
  std::optional<bool> banned;
};
void add_account(const Globals& globals, const std::string& name, bool admin);
void set_password(const Globals& globals, const std::string& name);
void set_roles(const Globals& globals, const std::string& name, const Roles& roles);
void restrict_logins(const Globals& globals, bool restricted);

void list_instances(const Globals& globals, bool json);
// Each assignment is NAME=VALUE, or NAME for the default. With none, it only shows the values.
void shard_sdl(const Globals& globals, const std::string& age,
               const std::vector<std::string>& assignments, bool json);

void list_workers(const Globals& globals, bool json);
void drain_worker(const Globals& globals, const std::string& name);
void resume_worker(const Globals& globals, const std::string& name);
void retire_worker(const Globals& globals, const std::string& name, bool confirmed);

void backup(const Globals& globals, const std::string& folder);
// With no stores named, all.
void restore(const Globals& globals, const std::string& folder,
             const std::vector<std::string>& stores);

struct BotOptions {
  std::string server_ini;
  std::string age;
  std::size_t count = 8;
  std::size_t instances = 1;
  double seconds = 10;
  double rate = 5;
  std::uint64_t seed = 1;
  bool json = false;
};
void run_bots(const Globals& globals, const BotOptions& options);

}  // namespace lattice::cli
