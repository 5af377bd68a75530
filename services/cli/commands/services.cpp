#include <fmt/core.h>

#include "admin/start.h"
#include "age/start.h"
#include "cli/commands/commands.h"
#include "gateway/start.h"
#include "runtime/process/shard_files.h"

namespace lattice::cli {
namespace {

void make_keys(const Globals& globals) {
  const runtime::ShardFiles shard(globals);
  if (std::filesystem::exists(shard.keys_file())) {
    throw Failure::invalid(
        "{} exists, and new keys would void every password and server.ini; move it away first",
        shard.keys_file().string());
  }
  if (globals.keys.empty()) shard.folder().create();
  shard.create_secrets();
  fmt::print("wrote {}\n", shard.keys_file().string());
}

void print_server_ini(const Globals& globals) {
  const runtime::ShardFiles shard(globals);
  fmt::print("{}", runtime::server_ini(shard.settings(), shard.secrets()));
}

}  // namespace

Option add_setting(Command command, Globals& globals, const std::string& usage,
                   const std::string& key, const std::string& help) {
  const auto take = [&globals, key](auto& text) { globals.overrides.emplace_back(key, text); };
  return command.each(usage, take, help);
}

void add_service_commands(Command root, Globals& globals) {
  auto& service = root.keep<runtime::ServiceOptions>();
  Command all = add_up_command(root, globals);
  Command gateway =
      root.add("gateway", "Run one gateway", [&] { gateway::run_gateway(globals, service); });
  Command worker = root.add("worker", "Run one age worker, or manage them",
                            [&] { age::run_worker(globals, service); });
  Command vault = root.add("vault", "Run the vault, or look into it",
                           [&] { admin::run_vault(globals, service); });

  for (Command command : {all, gateway, worker, vault}) {
    add_setting(command, globals, "--content DIR", "shard.content",
                "The folder with SDL/ and dat/");
    command.flag(
        "--no-rate-limits", [&] { globals.overrides.emplace_back("limits.enabled", "false"); },
        "Lift rate and address limits, for benchmarks");
  }
  for (Command command : {all, gateway, vault}) {
    add_setting(command, globals, "--port N", "gateway.port", "The port for players");
  }
  for (Command command : {all, vault}) {
    add_setting(command, globals, "--http-port N", "http.port",
                "The port for status, the console and the admin API");
  }
  for (Command command : {gateway, worker}) {
    command.option("--name", service.name, "Unique in the shard, and kept across restarts");
  }
  for (Command command : {gateway, worker, vault}) {
    command.option("--run", service.run, "").hidden();
    command.option("--ready-fd", service.ready_descriptor, "").hidden();
  }

  root.add("keys", "Make a new shard's secrets", [&] { make_keys(globals); });
  root.add("server-ini", "Print the file that players need", [&] { print_server_ini(globals); });
}

}  // namespace lattice::cli
