// `lattice up` runs a whole shard on this machine, each service as a child process.

#include <fmt/core.h>

#include <set>

#include "base/log.h"
#include "base/random.h"
#include "base/text.h"
#include "cli/commands/commands.h"
#include "cli/up/supervisor.h"
#include "gateway/connections/tcp_server.h"
#include "runtime/process/accepted_content.h"
#include "runtime/process/shard_files.h"

namespace lattice::cli {
namespace {

namespace fs = std::filesystem;

struct UpOptions {
  unsigned gateways = 1;
  unsigned workers = 1;
};

// A worker that has a store is always started, or its instances would be out of reach.
std::set<std::string> worker_names(const settings::DataFolder& folder, unsigned wanted) {
  std::set<std::string> names;
  for (unsigned index = 0; index < wanted; ++index) names.insert(fmt::format("worker-{}", index));
  for (const auto& entry : fs::directory_iterator(folder.stores())) {
    const std::string name = entry.path().filename();
    if (!name.starts_with("worker-") || name.find('.') != std::string::npos) continue;
    if (names.insert(name).second) log::info("also starting {}, since it has a store", name);
  }
  return names;
}

std::vector<std::string> shared_arguments(const Globals& globals,
                                          const settings::Settings& settings) {
  std::vector<std::string> words = {"--data", globals.data, "--run", to_hex(random_bytes(4))};
  if (!globals.config.empty()) words.insert(words.end(), {"--config", globals.config});
  if (!globals.keys.empty()) words.insert(words.end(), {"--keys", globals.keys});
  std::vector<settings::Override> overrides = globals.overrides;
  overrides.insert(overrides.end(), {{"shard.content", settings.shard.content},
                                     {"gateway.port", std::to_string(settings.gateway.port)},
                                     {"http.port", std::to_string(settings.http.port)},
                                     {"http.health_port", "-1"}});
  for (const auto& [key, value] : overrides)
    words.insert(words.end(), {"--set", key + "=" + value});
  return words;
}

std::string shell_word(const std::string& word) {
  if (word.find_first_of(" \t\"$&()*;<>?[\\`|~'") == std::string::npos) return word;
  std::string quoted = "'";
  for (const char letter : word) quoted += letter == '\'' ? "'\\''" : std::string(1, letter);
  return quoted + "'";
}

void print_next_steps(const Globals& globals, const settings::Settings& settings,
                      const content::Content& content) {
  const std::string program = shell_word(program_invocation_name);
  const std::string data = shell_word(globals.data);
  fmt::print("ready: players on {}:{}, admin API on http://{}:{}\n\n", settings.gateway.listen,
             settings.gateway.port, settings.http.listen, settings.http.port);
  if (settings.shard.content.empty()) {
    fmt::print("This shard has only the sample age. For the game, start it with --content DIR.\n");
  } else {
    fmt::print("Loaded {} ages and {} SDL descriptors.\n", content.ages.size(),
               content.catalog->descriptors().size());
  }
  fmt::print(
      "Next, in another terminal:\n"
      "  {0} bots --data {1}    # watch simulated explorers play\n"
      "  {0} console --data {1}    # a link to the web console\n"
      "  {0} account add --data {1} NAME    # make an account\n"
      "Then copy {2} into the game's folder. Ctrl-C stops the shard.\n",
      program, data, (fs::path(globals.data) / "server.ini").string());
  std::fflush(stdout);
}

void up(const Globals& globals, const UpOptions& options) {
  const runtime::ShardFiles shard(globals);
  settings::Settings settings = shard.settings();
  log::configure("up", settings.log.level, settings.log.format).or_throw();
  if (!settings.bus.listen.empty() || !settings.bus.vault.empty()) {
    throw Failure::invalid(
        "bus.listen and bus.vault are for services that run by themselves; unset them");
  }
  shard.folder().create();
  const Descriptor lock = shard.claim("up");

  // Bound but not listening, these keep the ports for the services through their restarts.
  const std::uint16_t http_port = settings::http_port(settings);
  const Descriptor game = gateway::bind_port(settings.gateway.listen, settings.gateway.port, false);
  const Descriptor http = gateway::bind_port(settings.http.listen, http_port, false);
  settings.gateway.port = gateway::port_of(game);
  settings.http.port = gateway::port_of(http);
  if (settings.gateway.port == settings.http.port) {
    throw Failure::invalid("--port and --http-port are the same; change one");
  }

  shard.create_missing();
  shard.check_vault_store();
  const settings::Secrets secrets = shard.secrets();
  const content::Content content = runtime::load_content(settings, secrets);
  runtime::report_problems(content);
  write_file(shard.folder().server_ini(), runtime::server_ini(settings, secrets)).or_throw();

  const std::vector<std::string> shared = shared_arguments(globals, settings);
  std::vector<Supervisor::Child> children;
  const auto add = [&](const std::string& name, std::vector<std::string> words, int stop_order) {
    shard.claim(name);
    words.insert(words.end(), shared.begin(), shared.end());
    children.push_back({name, std::move(words), stop_order});
  };
  add("vault", {"vault"}, 2);
  for (const std::string& name : worker_names(shard.folder(), options.workers)) {
    add(name, {"worker", "--name", name}, 1);
  }
  for (unsigned index = 0; index < options.gateways; ++index) {
    const std::string name = fmt::format("gateway-{}", index);
    add(name, {"gateway", "--name", name}, 0);
  }
  const runtime::AcceptedContent accepted(shard.folder());
  accepted.begin_run(settings, content);
  Supervisor(shard.folder(), children).run([&] { print_next_steps(globals, settings, content); });
  accepted.end_run();
}

}  // namespace

Command add_up_command(Command root, const Globals& globals) {
  auto& shard = root.keep<UpOptions>();
  Command all = root.add("up", "Run a whole shard on this machine", [&] { up(globals, shard); });
  all.option("--gateways", shard.gateways, "How many").range(1, 64);
  all.option("--workers", shard.workers, "How many").range(1, 64);
  all.examples({"lattice up --data shard --content /path/to/game",
                "lattice up --set gateway.listen=0.0.0.0 --set gateway.public_host=203.0.113.7"});
  return all;
}

}  // namespace lattice::cli
