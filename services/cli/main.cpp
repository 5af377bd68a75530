#include <CLI/CLI.hpp>
#include <fmt/core.h>

#include <csignal>

#include "base/text.h"
#include "cli/commands.h"

namespace lattice::cli {
namespace {

// Declares the commands, and holds what is parsed for them.
class CommandLine {
 public:
  CommandLine() {
    app_.set_version_flag("--version", "lattice " LATTICE_VERSION);
    app_.fallthrough();
    app_.require_subcommand(0, 1);
    app_.footer(
        "Examples:\n"
        "  lattice up --data shard --content /path/to/game\n"
        "  lattice account add --data shard atrus --admin\n"
        "  lattice bots --data shard --count 20");
    add_globals();
    add_services();
    add_accounts();
    add_ages();
    add_upkeep();
    add_bots();
  }

  int run(int argc, char** argv) {
    try {
      app_.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
      return app_.exit(error) == 0 ? 0 : 2;
    }
    if (!action_) {
      fmt::print(stderr, "{}", app_.help());
      return 2;
    }
    action_();
    return 0;
  }

 private:
  // Only the innermost command acts, and only once the whole line is known.
  CLI::App& command(CLI::App& parent, const std::string& name, const std::string& help,
                    std::function<void()> action = nullptr) {
    CLI::App& added = *parent.add_subcommand(name, help);
    added.preparse_callback([this, action = std::move(action)](std::size_t) { action_ = action; });
    return added;
  }

  void setting(CLI::App& app, const std::string& flag, const std::string& key,
               const std::string& type, const std::string& help) {
    const auto store = [this, key](const std::string& value) {
      globals_.overrides.emplace_back(key, value);
    };
    app.add_option_function<std::string>(flag, store, help)->type_name(type);
  }

  void name(CLI::App& app, const std::string& help) {
    app.add_option("name", name_, help)->required();
  }
  void json(CLI::App& app) { app.add_flag("--json", json_, "Print JSON"); }

  void add_globals() {
    app_.add_option("--data", globals_.data, "The shard's data folder")
        ->envname("LATTICE_DATA")
        ->capture_default_str();
    app_.add_option("--config", globals_.config, "Settings, in place of DATA/lattice.toml")
        ->envname("LATTICE_CONFIG")
        ->check(CLI::ExistingFile);
    app_.add_option("--keys", globals_.keys, "Secrets, in place of DATA/keys.toml")
        ->envname("LATTICE_KEYS");
    const auto store = [this](const std::vector<std::string>& assignments) {
      for (const std::string& text : assignments) {
        const std::size_t equals = text.find('=');
        if (equals == std::string::npos) throw CLI::ValidationError("--set", "write NAME=VALUE");
        globals_.overrides.emplace_back(text.substr(0, equals), text.substr(equals + 1));
      }
    };
    app_.add_option_function<std::vector<std::string>>("--set", store, "Override a setting")
        ->type_name("SECTION.NAME=VALUE")
        ->allow_extra_args(false);
    app_.add_option("--url", globals_.url, "A remote shard's admin API")->envname("LATTICE_URL");
    app_.add_option("--token", globals_.token, "Its admin token")->envname("LATTICE_TOKEN");
  }

  void add_services() {
    CLI::App& all =
        command(app_, "up", "Run a whole shard on this machine", [this] { up(globals_, up_); });
    all.add_option("--gateways", up_.gateways, "How many")->check(CLI::Range(1, 64));
    all.add_option("--workers", up_.workers, "How many")->check(CLI::Range(1, 64));
    CLI::App& gateway =
        command(app_, "gateway", "Run one gateway", [this] { run_gateway(globals_, service_); });
    CLI::App& worker = command(app_, "worker", "Run one age worker, or manage them",
                               [this] { run_worker(globals_, service_); });
    CLI::App& vault =
        command(app_, "vault", "Run the vault", [this] { run_vault(globals_, service_); });
    for (CLI::App* app : {&all, &gateway, &worker, &vault}) {
      setting(*app, "--content", "shard.content", "DIR", "The folder with SDL/ and dat/");
      app->add_flag_callback(
          "--no-rate-limits",
          [this] { globals_.overrides.emplace_back("limits.enabled", "false"); },
          "Lift rate and address limits, for benchmarks");
      if (app != &worker) setting(*app, "--port", "gateway.port", "N", "The port for players");
      if (app == &all || app == &vault) {
        setting(*app, "--http-port", "http.port", "N", "The port for status and the admin API");
      }
      if (app == &gateway || app == &worker) {
        app->add_option("--name", service_.name, "Unique in the shard, and kept across restarts");
      }
      if (app == &all) continue;
      app->add_option("--run", service_.run)->group("");
      app->add_option("--ready-fd", service_.ready_descriptor)->group("");
    }
    add_workers(worker);
  }

  void add_workers(CLI::App& worker) {
    json(command(worker, "list", "List the workers", [this] { list_workers(globals_, json_); }));
    name(command(worker, "drain", "Move all of a worker's instances to the others",
                 [this] { drain_worker(globals_, name_); }),
         "The worker");
    name(command(worker, "resume", "Let a drained worker take instances again",
                 [this] { resume_worker(globals_, name_); }),
         "The worker");
    CLI::App& retire = command(worker, "retire", "Give up a worker that is lost for good",
                               [this] { retire_worker(globals_, name_, yes_); });
    name(retire, "The worker");
    retire.add_flag("--yes", yes_, "Accept the loss of its object states and history");
  }

  void add_accounts() {
    CLI::App& account = command(app_, "account", "Manage accounts");
    CLI::App& add = command(account, "add", "Add one; the password is asked for or read from stdin",
                            [this] { add_account(globals_, name_, roles_.admin.value_or(false)); });
    add.add_flag_callback(
        "--admin", [this] { roles_.admin = true; }, "Make it an admin");
    CLI::App& password = command(account, "password", "Set a new password",
                                 [this] { set_password(globals_, name_); });
    CLI::App& roles = command(account, "roles", "Change an account's roles, or ban it",
                              [this] { set_roles(globals_, name_, roles_); });
    for (CLI::App* app : {&add, &password, &roles}) name(*app, "A name or an e-mail address");
    const auto role = [&](const std::string& word, std::optional<bool>& value, const char* help) {
      roles.add_flag_function(
          fmt::format("--{0},!--no-{0}", word), [&value](std::int64_t on) { value = on > 0; },
          help);
    };
    role("admin", roles_.admin, "May do anything in the game");
    role("tester", roles_.tester, "May log in while logins are restricted");
    role("banned", roles_.banned, "May not log in");

    CLI::App& logins = command(app_, "logins", "Say who may log in");
    command(logins, "restrict", "Only admins and testers",
            [this] { restrict_logins(globals_, true); });
    command(logins, "open", "Everyone", [this] { restrict_logins(globals_, false); });
  }

  void add_ages() {
    CLI::App& age = command(app_, "age", "Look at age instances");
    json(command(age, "list", "List those with players",
                 [this] { list_instances(globals_, json_); }));

    CLI::App& sdl = command(app_, "sdl", "Shard-wide values of an age's variables");
    const auto action = [this] { shard_sdl(globals_, name_, words_, json_); };
    CLI::App& get = command(sdl, "get", "Show those that are set", action);
    CLI::App& set = command(sdl, "set", "Set some, at once in every instance", action);
    for (CLI::App* app : {&get, &set}) {
      app->add_option("age", name_, "The age's file name")->required();
      json(*app);
    }
    set.add_option("variables", words_, "NAME=VALUE, or NAME alone to unset it")->required();
  }

  void add_upkeep() {
    command(app_, "keys", "Make a new shard's secrets", [this] { make_keys(globals_); });
    command(app_, "server-ini", "Print the file that players need",
            [this] { print_server_ini(globals_); });
    command(app_, "backup", "Copy all stores, also while the shard runs",
            [this] { backup(globals_, name_); })
        .add_option("folder", name_, "A new folder")
        ->required();
    CLI::App& back = command(app_, "restore", "Put a backup's stores into a stopped shard",
                             [this] { restore(globals_, name_, words_); });
    back.add_option("folder", name_, "The backup")->required();
    back.add_option("--store", words_, "Only this one: vault, or a worker's name")
        ->allow_extra_args(false);
  }

  void add_bots() {
    CLI::App& bots = command(app_, "bots", "Let simulated explorers play, and report what arrived",
                             [this] { run_bots(globals_, bots_); });
    bots.option_defaults()->always_capture_default();
    bots.add_option("--count", bots_.count, "How many bots");
    bots.add_option("--instances", bots_.instances, "How many instances they are dealt among");
    bots.add_option("--age", bots_.age, "The sample age if the shard has it, or else Cleft");
    bots.add_option("--seconds", bots_.seconds, "How long they play; 0 is until Ctrl-C");
    bots.add_option("--rate", bots_.rate, "Messages a second from each bot");
    bots.add_option("--seed", bots_.seed, "Decides what they do");
    bots.add_option("--server-ini", bots_.server_ini, "In place of DATA/server.ini");
    bots.add_flag("--json", bots_.json, "Print only the report, as JSON");
  }

  CLI::App app_{"A shard server for Myst Online: Uru Live", "lattice"};
  std::function<void()> action_;
  Globals globals_;
  UpOptions up_;
  ServiceOptions service_;
  BotOptions bots_;
  Roles roles_;
  std::string name_;
  std::vector<std::string> words_;
  bool json_ = false;
  bool yes_ = false;
};

}  // namespace
}  // namespace lattice::cli

int main(int argc, char** argv) {
  // Both would end the process without a word, where the failed write gives a proper error.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  try {
    return lattice::cli::CommandLine().run(argc, argv);
  } catch (const std::exception& error) {
    fmt::print(stderr, "lattice: {}\n", lattice::printable(error.what()));
    return 1;
  }
}
