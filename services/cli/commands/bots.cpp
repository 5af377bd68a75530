#include "client/bots/bots.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cmath>
#include <csignal>
#include <mutex>

#include "base/text.h"
#include "cli/admin_client.h"
#include "client/launcher.h"
#include "uru/wire/formats.h"

namespace lattice::cli {
namespace {

struct BotOptions {
  bots::Options plan{.age = ""};
  std::string server_ini;
  std::string add_account;
  std::string content;
  bool json = false;
};

std::atomic<bool> interrupted = false;

void interrupt(int signal) {
  interrupted = true;
  std::signal(signal, SIG_DFL);
}

double milliseconds(Duration duration) {
  return std::chrono::duration<double, std::milli>(duration).count();
}

double rounded(double value, double scale = 100) { return std::round(value * scale) / scale; }

void dump_entries(wire::Dumper& out, const char* name,
                  const std::optional<bots::Entries>& entries) {
  if (!entries) return;
  out.key(name).begin_object();
  out("tried", entries->tried);
  out("failed", entries->failed);
  out.key("p50_ms").real(rounded(milliseconds(entries->median)));
  out.key("max_ms").real(rounded(milliseconds(entries->slowest)));
  out.end();
}

void print_json(const bots::Report& report) {
  wire::Dumper out;
  out.begin_object();
  out("bots", report.bots);
  out("instances", report.instances.size());
  out.key("gathering_seconds").real(rounded(report.gathering_seconds));
  out.key("seconds").real(rounded(report.seconds));
  out("sent", report.sent);
  out("held_back", report.held_back);
  out("delivered", report.delivered);
  out("lost", report.lost);
  out("duplicated", report.duplicated);
  out("out_of_order", report.out_of_order);
  out("disconnected", report.disconnected);
  out.key("deliveries_per_s").real(rounded(report.deliveries_per_second, 10));
  out.key("p50_ms").real(rounded(milliseconds(report.delay_p50)));
  out.key("p99_ms").real(rounded(milliseconds(report.delay_p99)));
  out.key("max_ms").real(rounded(milliseconds(report.delay_max)));
  dump_entries(out, "visits", report.visits);
  dump_entries(out, "rush", report.rush);
  out.end();
  fmt::print("{}\n", out.json());
}

void print_entries(std::string_view title, const std::optional<bots::Entries>& entries) {
  if (!entries) return;
  fmt::print("{}: {} of {} failed. Getting in took {:.0f} ms median, {:.0f} ms at most.\n", title,
             entries->failed, entries->tried, milliseconds(entries->median),
             milliseconds(entries->slowest));
}

void print_summary(const bots::Report& report) {
  fmt::print(
      "\n{} bots sent {} messages in {:.1f} s, and received {} ({:.0f} a second).\n"
      "Delay: {:.2f} ms median, {:.2f} ms p99, {:.2f} ms at most.\n"
      "{} lost, {} duplicated, {} out of order, {} disconnected.\n",
      report.bots, report.sent, report.seconds, report.delivered, report.deliveries_per_second,
      milliseconds(report.delay_p50), milliseconds(report.delay_p99),
      milliseconds(report.delay_max), report.lost, report.duplicated, report.out_of_order,
      report.disconnected);
  if (report.held_back > 0) {
    fmt::print("{} more were not sent, because the shard or the bots could not keep up.\n",
               report.held_back);
  }
  print_entries("Visits", report.visits);
  print_entries("Rush", report.rush);
}

void require_no_failure(std::string_view when, const std::optional<bots::Entries>& entries) {
  if (!entries || entries->failed == 0) return;
  throw Failure("{} failed {}; the first was {}", entries->failed, when,
                printable(entries->first_failure));
}

// Runs the command of --add-account. Calls take turns, since it may not expect to run in parallel.
void add_account_by(const std::string& command, std::string name, const std::string& password) {
  static std::mutex turn;
  const std::scoped_lock lock(turn);
  // A memory file, because writing to a pipe fails if the command reads nothing.
  const Descriptor input(memfd_create("password", MFD_CLOEXEC));
  const std::string line = password + "\n";
  if (pwrite(input.get(), line.data(), line.size(), 0) != std::ssize(line)) {
    system_error("cannot pass on a password").or_throw();
  }
  std::string shell = "/bin/sh";
  std::string flag = "-c";
  std::string script = command + R"( "$1")";
  const std::array<char*, 6> words = {shell.data(), flag.data(), script.data(),
                                      shell.data(), name.data(), nullptr};
  posix_spawn_file_actions_t streams;
  posix_spawn_file_actions_init(&streams);
  posix_spawn_file_actions_adddup2(&streams, input.get(), STDIN_FILENO);
  posix_spawn_file_actions_addopen(&streams, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
  pid_t child = 0;
  const int error = posix_spawn(&child, shell.c_str(), &streams, nullptr, words.data(), environ);
  posix_spawn_file_actions_destroy(&streams);
  int status = 0;
  if (error != 0 || waitpid(child, &status, 0) != child || status != 0) {
    throw Failure("the command of --add-account failed: {} {}", command, name);
  }
}

// Takes from the admin API what the options do not give.
void ask_the_shard(const Globals& globals, const BotOptions& options, bots::Options& plan) {
  const auto shard = std::make_shared<AdminClient>(globals);
  if (!shard->shard_is_running()) {
    throw Failure("the shard is not running; start it with: lattice up --data {}", globals.data);
  }
  plan.make_account = [shard](const std::string& name, const std::string& password) {
    // At most four requests at once, so that the API's threads stay free for the operator.
    static std::array<std::mutex, 4> lanes;
    const std::scoped_lock lock(lanes[std::hash<std::string>()(name) % lanes.size()]);
    pb::AdminRequest::AddAccount request;
    request.set_name(checked_text(name));
    request.set_password(password);
    shard->call(request);
  };
  if (!options.content.empty()) return;
  const auto reply = shard->call(pb::AdminRequest::GetDescriptors());
  plan.catalog = sdl::Catalog::parse(reply.descriptors()).or_throw();
}

void run_bots(const Globals& globals, const BotOptions& options) {
  bots::Options plan = options.plan;
  plan.stop = &interrupted;
  if (!options.content.empty()) plan.catalog = content::load_content(options.content).catalog;
  if (options.add_account.empty()) {
    ask_the_shard(globals, options, plan);
  } else {
    plan.make_account = std::bind_front(add_account_by, options.add_account);
  }
  if (plan.age.empty()) {
    plan.age = plan.catalog->latest("Courtyard") != nullptr ? "Courtyard" : "Cleft";
  }
  const std::string ini = options.server_ini.empty()
                              ? runtime::ShardFiles(globals).folder().server_ini().string()
                              : options.server_ini;
  plan.ini = client::read_server_ini(ini).or_throw();
  plan.narrate = [&](const std::string& line) {
    std::FILE* out = options.json ? stderr : stdout;
    fmt::print(out, "{}\n", printable(line));
    std::fflush(out);
  };
  std::signal(SIGINT, interrupt);
  std::signal(SIGTERM, interrupt);

  const bots::Report report = bots::run_bots(plan);
  options.json ? print_json(report) : print_summary(report);
  if (!report.flawless()) throw Failure("not every message arrived once and in order");
  require_no_failure("on a visit", report.visits);
  require_no_failure("in the rush", report.rush);
}

}  // namespace

void add_bot_commands(Command root, const Globals& globals) {
  auto& options = root.keep<BotOptions>();
  Command bots = root.add("bots", "Let simulated explorers play, and report what arrived",
                          [&] { run_bots(globals, options); });
  auto& plan = options.plan;
  bots.option("--count", plan.bots, "How many bots").show_default();
  bots.option("--instances", plan.instances, "How many instances they are dealt among")
      .show_default();
  bots.option("--age", plan.age, "The sample age if the shard has it, or else Cleft");
  bots.option("--name", plan.name, "In place of Ada, Bram and so on");
  bots.option("--seconds", plan.seconds, "How long they play; 0 is until Ctrl-C").show_default();
  bots.option("--rate", plan.messages_per_second, "Messages a second from each bot").show_default();
  bots.option("--seed", plan.seed, "Decides what they do").show_default();
  bots.option("--visitors", plan.visitors, "So many more keep logging in, playing and leaving");
  bots.flag("--rush", plan.rush, "After the play, all drop and come back at the same moment");
  bots.option("--server-ini", options.server_ini, "In place of DATA/server.ini");
  bots.option("--add-account COMMAND", options.add_account,
              "In place of the admin API. It gets a name as its last argument, and the password on "
              "standard input");
  bots.option("--content DIR", options.content,
              "The shard's folder with SDL/, in place of asking it");
  bots.flag("--json", options.json, "Print only the report, as JSON");
  bots.examples(
      {"lattice bots --count 100 --instances 20 --visitors 10 --rush",
       "lattice bots --server-ini server.ini --content game --add-account ./add-account"});
}

}  // namespace lattice::cli
