#include <fmt/core.h>

#include <csignal>

#include "base/text.h"
#include "bots/bots.h"
#include "cli/admin_client.h"

namespace lattice::cli {
namespace {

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

std::atomic<bool> interrupted = false;

void interrupt(int signal) {
  interrupted = true;
  std::signal(signal, SIG_DFL);
}

double milliseconds(Duration duration) {
  return std::chrono::duration<double, std::milli>(duration).count();
}

void print_json(const bots::Report& report) {
  fmt::print(
      R"({{"bots": {}, "instances": {}, "seconds": {:.2f}, "sent": {}, "held_back": {}, )"
      R"("delivered": {}, "lost": {}, "duplicated": {}, "out_of_order": {}, "disconnected": {}, )"
      R"("deliveries_per_s": {:.1f}, "p50_ms": {:.2f}, "p99_ms": {:.2f}, "max_ms": {:.2f}}})"
      "\n",
      report.bots, report.instances.size(), report.seconds, report.sent, report.held_back,
      report.delivered, report.lost, report.duplicated, report.out_of_order, report.disconnected,
      report.deliveries_per_second, milliseconds(report.delay_p50), milliseconds(report.delay_p99),
      milliseconds(report.delay_max));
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
}

void run_bots(const Globals& globals, const BotOptions& options) {
  const auto shard = AdminClient::connect(globals);
  if (!shard->shard_is_running()) {
    throw Failure(
        fmt::format("the shard is not running; start it with: lattice up --data {}", globals.data));
  }
  pb::AdminRequest request;
  request.mutable_get_descriptors();
  const auto catalog = sdl::Catalog::parse(shard->ask(request).descriptors()).or_throw();
  const std::string usual_age = catalog->latest("Courtyard") != nullptr ? "Courtyard" : "Cleft";
  const std::string ini = options.server_ini.empty() ? Shard(globals).folder().server_ini().string()
                                                     : options.server_ini;

  bots::Options plan{.ini = protocol::read_server_ini(ini).or_throw(),
                     .bots = options.count,
                     .instances = options.instances,
                     .age = options.age.empty() ? usual_age : options.age,
                     .seconds = options.seconds,
                     .messages_per_second = options.rate,
                     .seed = options.seed,
                     .catalog = catalog,
                     .stop = &interrupted};
  plan.make_account = [&](const std::string& name, const std::string& password) {
    request.mutable_add_account()->set_name(name);
    request.mutable_add_account()->set_password(password);
    shard->ask(request);
  };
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
}

}  // namespace

void add_bot_commands(Command root, const Globals& globals) {
  auto& options = root.keep<BotOptions>();
  Command bots = root.add("bots", "Let simulated explorers play, and report what arrived",
                          [&] { run_bots(globals, options); });
  bots.option("--count", options.count, "How many bots").show_default();
  bots.option("--instances", options.instances, "How many instances they are dealt among")
      .show_default();
  bots.option("--age", options.age, "The sample age if the shard has it, or else Cleft");
  bots.option("--seconds", options.seconds, "How long they play; 0 is until Ctrl-C").show_default();
  bots.option("--rate", options.rate, "Messages a second from each bot").show_default();
  bots.option("--seed", options.seed, "Decides what they do").show_default();
  bots.option("--server-ini", options.server_ini, "In place of DATA/server.ini");
  bots.flag("--json", options.json, "Print only the report, as JSON");
}

}  // namespace lattice::cli
