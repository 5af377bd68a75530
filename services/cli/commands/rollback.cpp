// `age rollback` and `age reset`. admin/api/rollback.cpp answers their requests.

#include <fmt/format.h>

#include "base/text.h"
#include "cli/admin_client.h"
#include "cli/commands/history_text.h"
#include "cli/terminal.h"
#include "runtime/json/proto_json.h"

namespace lattice::cli {
namespace {

struct RollbackOptions {
  std::string instance;
  std::uint64_t to = kNotGiven;
  std::string at;
  bool dry_run = false;
  bool yes = false;
  bool json = false;
};

void print_outcome(const pb::RolledBack& outcome) {
  const std::string point =
      outcome.to() == 0 ? "its beginning" : fmt::format("offset {}", outcome.to());
  fmt::print("{} {} {} back to {}:\n", printable(outcome.age()), outcome.instance(),
             outcome.offset() != 0       ? "went"
             : outcome.waiting().empty() ? "would go"
                                         : "will go",
             point);
  print_changes(outcome.changes());
  if (!outcome.on_next_visit().empty()) {
    fmt::print(
        "These have variables that were not set then. Only the game knows how they start out, so "
        "the {} players who are there see that once they link in again: {}\n",
        outcome.players(), printable(fmt::to_string(fmt::join(outcome.on_next_visit(), ", "))));
  }
  if (!outcome.waiting().empty()) fmt::print("It must wait: {}.\n", printable(outcome.waiting()));
  if (outcome.offset() == 0) return;
  fmt::print("To undo this: lattice age rollback {} --to {}\n", outcome.instance(),
             outcome.offset() - 1);
}

// Shows a preview and asks, unless --yes is given. `Request` is pb::Rollback or pb::Reset.
template <class Request>
void confirm_and_send(const Globals& globals, const RollbackOptions& options, Request request) {
  AdminClient shard(globals);
  const auto show = [&](const pb::RolledBack& outcome) {
    options.json ? fmt::print("{}\n", proto_json::to_json(outcome, {}, 2)) : print_outcome(outcome);
  };
  request.set_instance(checked_text(options.instance));
  if (options.dry_run || !options.yes) {
    request.set_dry_run(true);
    const auto preview = shard.call<pb::RolledBack>(request);
    show(preview);
    if (options.dry_run) return;
    if (!confirm("Go on?")) throw Failure::invalid("nothing was changed; add --yes to do it");
    // Sends exactly what was confirmed, since a name or "10m" may mean something else by now.
    request.set_instance(preview.instance());
    if constexpr (std::is_same_v<Request, pb::Rollback>) {
      request.clear_at();
      request.set_to(preview.to());
    }
    request.set_dry_run(false);
  }
  show(shard.call<pb::RolledBack>(request));
}

pb::Rollback rollback_request(const RollbackOptions& options) {
  pb::Rollback request;
  if (options.to != kNotGiven) request.set_to(options.to);
  request.set_at(checked_text(options.at));
  return request;
}

}  // namespace

void add_rollback_commands(Command age, const Globals& globals) {
  auto& options = age.keep<RollbackOptions>();
  Command back = age.add("rollback", "Take one back to an earlier state",
                         [&] { confirm_and_send(globals, options, rollback_request(options)); });
  Command reset = age.add("reset", "Take one back to its beginning",
                          [&] { confirm_and_send(globals, options, pb::Reset()); });
  back.option("--to OFFSET", options.to, "The event after which it was as wanted");
  back.option("--at TIME", options.at, "Or the time, such as 14:03 (UTC) or 15m for so long ago");
  back.examples(
      {"lattice age rollback Courtyard --to 1041", "lattice age rollback 7e0f --at 15m --dry-run"});
  for (Command command : {back, reset}) {
    command.option("instance", options.instance, kInstanceHelp).required();
    command.flag("--yes", options.yes, "Do not ask");
    command.flag("--dry-run", options.dry_run, "Only say what would change");
    command.json(options.json);
  }
}

}  // namespace lattice::cli
