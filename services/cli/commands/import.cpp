#include <fmt/core.h>

#include <csignal>

#include "base/text.h"
#include "cli/commands/commands.h"
#include "cli/commands/import_report.h"
#include "migrate/dirtsand/dump.h"
#include "migrate/import/setup.h"
#include "migrate/import/stage.h"
#include "migrate/import/states.h"
#include "store/journal/identity.h"
#include "vault/host/committer.h"
#include "vault/host/configuration.h"

namespace lattice::cli {
namespace {

constexpr std::string_view kReportName = "import-report.jsonl";

struct ImportOptions {
  std::string dump;
  std::string ini;
  bool dry_run = false;
  bool json = false;
};

volatile std::sig_atomic_t import_interrupted = 0;

// So that the stage is cleared away. A second signal ends the process at once.
void catch_interruptions() {
  struct sigaction action {};
  action.sa_handler = [](int) { import_interrupted = 1; };
  action.sa_flags = SA_RESETHAND;
  for (const int number : {SIGINT, SIGTERM}) sigaction(number, &action, nullptr);
}

migrate::ImportCounts fill_stores(const std::string& dump, const settings::DataFolder& folder,
                                  migrate::ImportSetup& setup, const dirtsand::Notify& notify) {
  ProgressLine line;
  const migrate::ImportProgress progress = [&](std::string_view stage, auto done, auto total) {
    if (import_interrupted != 0) throw Failure("interrupted, so nothing is imported");
    line.show(stage, done, total);
  };
  const std::uint64_t now = system_time_us();
  const auto store = journal::open_store(folder.store("vault"), vault::kVaultFormat);
  migrate::Importer vault({.store = *store,
                           .sealing_key = setup.secrets.sealing_key,
                           .configured = vault::configuration(setup.settings, setup.content),
                           .time_us = now,
                           .notify = notify,
                           .progress = progress});
  migrate::StateImport states({.folder = folder,
                               .settings = setup.settings,
                               .content = setup.content,
                               .vault_identity = journal::establish_identity(*store, now),
                               .time_us = now,
                               .notify = notify,
                               .progress = progress});

  const auto take = [&](dirtsand::Record&& record) {
    if (const auto* state = std::get_if<dirtsand::ObjectState>(&record)) states.add(*state);
    vault.add(std::move(record));
  };
  dirtsand::read_dump(dump, take, notify,
                      [&](auto done, auto size) { progress("reading the dump", done, size); });
  vault.build();
  setup.keep_city(vault.city());
  const std::uint64_t imported_states = states.finish(vault);
  progress("writing to disk", 0, 0);
  migrate::ImportCounts counts = vault.finish();
  counts.object_states.imported = imported_states;
  return counts;
}

void import_dirtsand(const Globals& globals, const ImportOptions& options) {
  if (!globals.config.empty() || !globals.keys.empty() || !globals.url.empty()) {
    throw Failure(
        "an import makes a data folder on this machine, with its own lattice.toml and keys.toml; "
        "leave out --config, --keys and --url, and move the files afterwards");
  }
  catch_interruptions();
  const runtime::ShardFiles shard(globals);
  migrate::ImportStage stage(shard, options.dry_run);
  ImportReport report(stage.folder().root() / kReportName);
  const dirtsand::Notify notify = [&](const dirtsand::Oddity& oddity) { report.add(oddity); };
  migrate::ImportSetup setup(globals, options.ini, stage.folder(), notify);
  const migrate::ImportCounts counts = fill_stores(options.dump, stage.folder(), setup, notify);
  setup.write();
  report.close();
  const std::string replaced = options.dry_run ? "" : stage.commit().string();

  if (options.json) return report.print_json(counts, options.dry_run);
  if (options.dry_run) {
    report.print_text(counts, "--json lists all");
    fmt::print("\nThis was a dry run, and {} is untouched.\n", printable(globals.data));
    return;
  }
  const std::filesystem::path data = printable(globals.data);
  report.print_text(counts, "all are in " + (data / kReportName).string());
  fmt::print("\nThe shard is in {}. Start it with: lattice up --data {}{}\n", data.string(),
             data.string(), setup.settings.shard.content.empty() ? " --content DIR" : "");
  if (!replaced.empty()) fmt::print("The files that were there are in {}.\n", printable(replaced));
  if (options.ini.empty()) {
    fmt::print("It does not have DIRTSAND's keys, so players need {}.\n",
               (data / "server.ini").string());
  }
}

}  // namespace

void add_import_commands(Command root, Globals& globals) {
  auto& options = root.keep<ImportOptions>();
  Command command =
      root.add("import", "Move another server's shard in")
          .add("dirtsand", "Make a new data folder from a dump of DIRTSAND's database",
               [&] { import_dirtsand(globals, options); });
  command.option("dump", options.dump, "From pg_dump, plain or gzipped; - is standard input")
      .required();
  command.option("--ini", options.ini, "dirtsand.ini, for its keys, addresses and folders")
      .value_name("FILE");
  add_setting(command, globals, "--content", "shard.content", "The folder with SDL/ and dat/")
      .value_name("DIR");
  command.flag("--dry-run", options.dry_run, "Do all the work and report, but keep nothing");
  command.json(options.json);

  add_setting(command, globals, "--build-id", "shard.build_id",
              "PRODUCT_BUILD_ID, if DIRTSAND was not compiled with 918")
      .value_name("N");
  add_setting(command, globals, "--neighborhood-owner-name", "vault.neighborhood_owner_name",
              "DS_HOOD_USER_NAME, if it was not DS")
      .value_name("TEXT");
  add_setting(command, globals, "--neighborhood-name", "vault.neighborhood_name",
              "DS_HOOD_INST_NAME, if it was not Neighborhood")
      .value_name("TEXT");
  add_setting(command, globals, "--neighborhood-size", "vault.neighborhood_size",
              "DS_HOOD_POP_THRESHOLD, if it was not 20")
      .value_name("N");
  command.examples({"lattice import dirtsand dump.sql --data shard --ini dirtsand.ini --dry-run",
                    "pg_dump dirtsand | lattice import dirtsand - --data shard --content game"});
}

}  // namespace lattice::cli
