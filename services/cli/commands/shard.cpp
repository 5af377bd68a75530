// The commands on the shard as a whole: status, console, announce, welcome, logins, content reload.

#include <fmt/core.h>

#include <algorithm>
#include <thread>

#include "base/text.h"
#include "cli/admin_client.h"
#include "cli/terminal.h"
#include "runtime/json/proto_json.h"

namespace lattice::cli {
namespace {

using namespace std::chrono_literals;
using Request = pb::AdminRequest;
using Service = pb::ShardStatus::Service;

struct ShardCommandOptions {
  std::optional<std::string> text;
  std::string announcement;
  std::string sender;
  bool reset = false;
  bool force = false;
  bool json = false;
};

void print_status(const pb::ShardStatus& status) {
  fmt::print("{} is {} (Lattice {}). {} may log in.\nWelcome: {}\n", printable(status.name()),
             status.running() ? "running" : "stopped", status.version(),
             status.logins_restricted() ? "Only admins and testers" : "Everyone",
             printable(status.welcome()));
  if (!status.running()) return;
  fmt::print("{} players online, in {} instances.\n", status.players(), status.instances());
  if (!status.traffic().empty()) {
    const pb::ShardStatus::Traffic& last = *status.traffic().rbegin();
    fmt::print("Each second {:.0f} messages in, {:.0f} out, {:.0f} dropped{}.\n", last.received(),
               last.delivered(), last.dropped(),
               last.has_delay_p99_ms() ? fmt::format("; delay {:.1f} ms median, {:.1f} ms p99",
                                                     last.delay_p50_ms(), last.delay_p99_ms())
                                       : "");
  }
  const auto figure = [](std::uint64_t count) { return count == 0 ? "" : std::to_string(count); };
  std::vector<std::vector<std::string>> rows = {
      {"SERVICE", "UP", "CONNECTIONS", "PLAYERS", "INSTANCES", "STORE MiB", "CONTENT"}};
  for (const Service& service : status.services()) {
    rows.push_back({service.name(), service.up() ? "yes" : "NO", figure(service.connections()),
                    figure(service.players()), figure(service.instances()),
                    figure((service.store_bytes() + (1 << 20) - 1) >> 20),
                    !service.up()               ? ""
                    : service.content_current() ? "current"
                                                : "DIFFERS"});
  }
  fmt::print("\n");
  print_table(rows);
}

void show_status(const Globals& globals, const ShardCommandOptions& options) {
  pb::StatusQuery query;
  query.set_seconds(1);
  const auto status = AdminClient(globals).call<pb::ShardStatus>(query);
  options.json ? fmt::print("{}\n", proto_json::to_json(status, {}, 2)) : print_status(status);
}

void show_console(const Globals& globals) {
  const std::string token =
      globals.token.empty() ? runtime::ShardFiles(globals).secrets().admin_token : globals.token;
  const std::string url = AdminClient(globals).url();
  // A browser sends no fragment, so the token reaches no proxy's log.
  fmt::print("{}/#token={}\n", url.substr(0, url.find_last_not_of('/') + 1), token);
}

void announce(const Globals& globals, const ShardCommandOptions& options) {
  Request::Announce request;
  request.set_text(checked_text(options.announcement));
  request.set_sender(checked_text(options.sender));
  AdminClient shard(globals);
  if (!shard.shard_is_running()) throw Failure("the shard is not running, so nobody would hear it");
  fmt::print("sent to {} players\n", shard.call(request).reached());
}

void welcome(const Globals& globals, const ShardCommandOptions& options) {
  if (options.text && options.reset) throw Failure::invalid("give a text or --reset, not both");
  AdminClient shard(globals, options.text ? admin::NewShard::kCreate : admin::NewShard::kRefuse);
  Request::SetWelcome request;
  if (options.text) request.set_text(checked_text(*options.text));
  if (options.text || options.reset) shard.call(request);
  fmt::print("{}\n", printable(shard.call<pb::ShardStatus>(pb::StatusQuery()).welcome()));
}

void restrict_logins(const Globals& globals, bool restricted) {
  Request::RestrictLogins request;
  request.set_restricted(restricted);
  AdminClient(globals, restricted ? admin::NewShard::kCreate : admin::NewShard::kRefuse)
      .call(request);
  fmt::print("{} may log in\n", restricted ? "only admins and testers" : "everyone");
}

// Waits until every service has the vault's content, for longer than they take to retry a folder.
void await_content(AdminClient& shard) {
  const auto deadline = std::chrono::steady_clock::now() + 15s;
  for (;; std::this_thread::sleep_for(50ms)) {
    const auto status = shard.call<pb::ShardStatus>(pb::StatusQuery());
    const auto behind = std::ranges::find_if(status.services(), [](const Service& service) {
      return service.up() && !service.content_current();
    });
    if (behind == status.services().end()) return;
    if (std::chrono::steady_clock::now() < deadline) continue;
    throw Failure(
        "{} has not taken the new content ({}); give it the same files, and it will by itself",
        behind->name(), behind->content_fault());
  }
}

void reload_content(const Globals& globals, const ShardCommandOptions& options) {
  Request::ReloadContent request;
  request.set_force(options.force);
  AdminClient shard(globals);
  const auto outcome = shard.call<pb::Reloaded>(request);
  await_content(shard);
  if (options.json) return fmt::print("{}\n", proto_json::to_json(outcome, {}, 2));
  for (const std::string& problem : outcome.problems()) {
    fmt::print(stderr, "warning: {}\n", printable(problem));
  }
  for (const std::string& name : outcome.added()) fmt::print("new: {}\n", printable(name));
  fmt::print("reloaded {} ages and {} SDL descriptors\n", outcome.ages(), outcome.descriptors());
}

}  // namespace

void add_shard_commands(Command root, const Globals& globals) {
  auto& options = root.keep<ShardCommandOptions>();
  root.add("status", "Show how the shard fares", [&] { show_status(globals, options); })
      .json(options.json);
  root.add("console", "Print a link that opens the web console, with the admin token in it",
           [&] { show_console(globals); });

  Command say = root.add("announce", "Say something to everyone in an age",
                         [&] { announce(globals, options); });
  say.option("text", options.announcement, "The line, in quotes").required();
  say.option("--sender", options.sender, "In place of \"Shard\"");
  say.examples({"lattice announce 'The shard restarts in five minutes.'"});
  Command greet =
      root.add("welcome", "Show or set the launcher's text", [&] { welcome(globals, options); });
  greet.each(
      "text", [&](const std::string& text) { options.text = text; }, "The new text");
  greet.flag("--reset", options.reset, "Back to the setting shard.welcome");

  Command logins = root.add("logins", "Say who may log in");
  logins.add("restrict", "Only admins and testers", [&] { restrict_logins(globals, true); });
  logins.add("open", "Everyone", [&] { restrict_logins(globals, false); });

  Command reload =
      root.at("content").add("reload", "Take new ages and descriptor versions without a restart",
                             [&] { reload_content(globals, options); });
  reload.flag("--force", options.force,
              "Even if a published descriptor version is changed or gone");
  reload.json(options.json);
}

}  // namespace lattice::cli
