#include <fmt/core.h>

#include <csignal>

#include "base/json_writer.h"
#include "base/text.h"
#include "cli/commands/commands.h"
#include "cli/terminal.h"
#include "migrate/import/run.h"

namespace lattice::cli {
namespace {

using Counts = migrate::ImportCounts;

constexpr std::pair<const char*, Counts::Count Counts::*> kCounts[] = {
    {"accounts", &Counts::accounts},   {"players", &Counts::players},
    {"nodes", &Counts::nodes},         {"references", &Counts::references},
    {"scores", &Counts::scores},       {"shard_values", &Counts::shard_values},
    {"instances", &Counts::instances}, {"object_states", &Counts::object_states}};

struct ImportOptions : migrate::ImportRequest {
  bool json = false;
};

volatile std::sig_atomic_t import_interrupted = 0;

// Turns a signal into a Failure, so that the stage is cleared away. A second one ends the process.
void catch_interruptions() {
  struct sigaction action {};
  action.sa_handler = [](int) { import_interrupted = 1; };
  action.sa_flags = SA_RESETHAND;
  for (const int number : {SIGINT, SIGTERM}) sigaction(number, &action, nullptr);
}

void print_import(const migrate::ImportOutcome& outcome, const std::string& where_all_are) {
  std::vector<std::vector<std::string>> rows = {{"", "READ", "IMPORTED"}};
  for (const auto& [name, member] : kCounts) {
    const Counts::Count& count = outcome.counts.*member;
    rows.push_back({name, std::to_string(count.read), std::to_string(count.imported)});
  }
  print_table(rows);
  if (outcome.report.kinds().empty()) fmt::print("\nNothing is odd.\n");
  for (const auto& [name, kind] : outcome.report.kinds()) {
    fmt::print("\n{} ({}): {}\n", name, kind.count, kind.treatment);
    for (const std::string& detail : kind.first) fmt::print("  {}\n", detail);
    if (kind.count == kind.first.size()) continue;
    fmt::print("  and {} more; {}\n", kind.count - kind.first.size(), where_all_are);
  }
}

void print_import_json(migrate::ImportOutcome& outcome, bool dry_run) {
  JsonWriter out;
  out.begin_object();
  out.key("dry_run").boolean(dry_run);
  out.key("counts").begin_object();
  for (const auto& [name, member] : kCounts) {
    out.key(name).begin_object();
    out.key("read").integer(static_cast<std::int64_t>((outcome.counts.*member).read));
    out.key("imported").integer(static_cast<std::int64_t>((outcome.counts.*member).imported));
    out.end();
  }
  out.end();
  out.key("oddities").begin_array();
  // The oddities may not fit in memory, so the report's lines are streamed into this empty array.
  const std::string frame = out.json();
  const std::size_t inside = frame.rfind(']');
  fmt::print("{}", frame.substr(0, inside));
  const char* comma = "";
  outcome.report.each_line(
      [&](const std::string& line) { fmt::print("{}\n{}", std::exchange(comma, ","), line); });
  fmt::print("{}\n", frame.substr(inside));
}

migrate::ImportOutcome import_with_progress(const Globals& globals, const ImportOptions& options) {
  ProgressLine line;
  return migrate::run_import(globals, options, [&](std::string_view stage, auto done, auto total) {
    if (import_interrupted != 0) throw Failure("interrupted, so nothing is imported");
    line.show(stage, done, total);
  });
}

void import_dirtsand(const Globals& globals, const ImportOptions& options) {
  if (!globals.config.empty() || !globals.keys.empty() || !globals.url.empty()) {
    throw Failure::invalid(
        "an import makes a data folder on this machine, with its own lattice.toml and keys.toml; "
        "leave out --config, --keys and --url, and move the files afterwards");
  }
  catch_interruptions();
  migrate::ImportOutcome outcome = import_with_progress(globals, options);
  if (options.json) return print_import_json(outcome, options.dry_run);
  if (options.dry_run) {
    print_import(outcome, "--json lists all");
    fmt::print("\nThis was a dry run, and {} is untouched.\n", printable(globals.data));
    return;
  }
  const std::filesystem::path data = printable(globals.data);
  print_import(outcome, "all are in " + (data / migrate::ImportReport::kFileName).string());
  fmt::print("\nThe shard is in {}. Start it with: lattice up --data {}{}\n", data.string(),
             data.string(), outcome.has_content ? "" : " --content DIR");
  if (!outcome.replaced.empty()) {
    fmt::print("The files that were there are in {}.\n", printable(outcome.replaced));
  }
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
  command.option("--ini FILE", options.ini, "dirtsand.ini, for its keys, addresses and folders");
  add_setting(command, globals, "--content DIR", "shard.content", "The folder with SDL/ and dat/");
  command.flag("--dry-run", options.dry_run, "Do all the work and report, but keep nothing");
  command.json(options.json);

  add_setting(command, globals, "--build-id N", "shard.build_id",
              "PRODUCT_BUILD_ID, if DIRTSAND was not compiled with 918");
  add_setting(command, globals, "--neighborhood-owner-name TEXT", "vault.neighborhood_owner_name",
              "DS_HOOD_USER_NAME, if it was not DS");
  add_setting(command, globals, "--neighborhood-name TEXT", "vault.neighborhood_name",
              "DS_HOOD_INST_NAME, if it was not Neighborhood");
  add_setting(command, globals, "--neighborhood-size N", "vault.neighborhood_size",
              "DS_HOOD_POP_THRESHOLD, if it was not 20");
  command.examples({"lattice import dirtsand dump.sql --data shard --ini dirtsand.ini --dry-run",
                    "pg_dump dirtsand | lattice import dirtsand - --data shard --content game"});
}

}  // namespace lattice::cli
