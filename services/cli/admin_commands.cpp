#include <fmt/core.h>

#include <algorithm>
#include <thread>

#include "base/text.h"
#include "cli/admin_client.h"
#include "cli/terminal.h"
#include "crypto/password.h"
#include "vault/host/admin_api.h"

namespace lattice::cli {
namespace {

using namespace std::chrono_literals;
using Worker = pb::AdminReply::Worker;

pb::AdminReply ask(const Globals& globals, const pb::AdminRequest& request) {
  return AdminClient::connect(globals)->ask(request);
}

const std::string& checked_text(const std::string& text) {
  if (!is_utf8(text)) throw Failure(fmt::format("\"{}\" is not UTF-8; convert it", text));
  return text;
}

std::string new_password(const Globals& globals) {
  // A mistyped folder is better noticed before the password is typed twice.
  if (globals.url.empty()) Shard(globals).secrets();
  std::string password = read_password();
  if (truncate_utf16(password, crypto::kMaxPasswordUnits) != password) {
    fmt::print(stderr, "note: the game uses only the first {} characters of a password\n",
               crypto::kMaxPasswordUnits);
  }
  return password;
}

void print_account(std::string_view what, const pb::AdminReply::Account& account) {
  fmt::print("{} {}{}{}{}\n", what, printable(account.name()), account.admin() ? ", admin" : "",
             account.tester() ? ", tester" : "", account.banned() ? ", banned" : "");
}

pb::AdminRequest worker_state(const std::string& name, pb::WorkerState state) {
  pb::AdminRequest request;
  request.mutable_set_worker_state()->set_name(checked_text(name));
  request.mutable_set_worker_state()->set_state(state);
  return request;
}

// Why a drain is not getting on, if that is so.
std::string obstacle(const pb::AdminReply& reply, const Worker& drained) {
  for (const Worker& worker : reply.workers()) {
    if (!worker.up() && (&worker == &drained || worker.moves() > 0)) {
      return fmt::format("; waiting for {}, which is down", worker.name());
    }
  }
  const auto can_take = [](const Worker& other) {
    return other.up() && other.state() == pb::ACTIVE;
  };
  return std::ranges::any_of(reply.workers(), can_take) ? "" : "; waiting for another worker";
}

struct Roles {
  std::optional<bool> admin;
  std::optional<bool> tester;
  std::optional<bool> banned;
};

void add_account(const Globals& globals, const std::string& name, bool admin) {
  pb::AdminRequest request;
  request.mutable_add_account()->set_name(checked_text(name));
  request.mutable_add_account()->set_admin(admin);
  request.mutable_add_account()->set_password(new_password(globals));
  print_account("added account", ask(globals, request).account());
}

void set_password(const Globals& globals, const std::string& name) {
  pb::AdminRequest request;
  request.mutable_set_password()->set_name(checked_text(name));
  request.mutable_set_password()->set_password(new_password(globals));
  print_account("set the password of", ask(globals, request).account());
}

void set_roles(const Globals& globals, const std::string& name, const Roles& roles) {
  pb::AdminRequest request;
  pb::AdminRequest::SetRoles& wanted = *request.mutable_set_roles();
  wanted.set_name(checked_text(name));
  if (roles.admin) wanted.set_admin(*roles.admin);
  if (roles.tester) wanted.set_tester(*roles.tester);
  if (roles.banned) wanted.set_banned(*roles.banned);
  print_account("account", ask(globals, request).account());
}

void restrict_logins(const Globals& globals, bool restricted) {
  pb::AdminRequest request;
  request.mutable_restrict_logins()->set_restricted(restricted);
  ask(globals, request);
  fmt::print("{} may log in\n", restricted ? "only admins and testers" : "everyone");
}

void list_instances(const Globals& globals, bool json) {
  pb::AdminRequest request;
  request.mutable_list_instances();
  const pb::AdminReply reply = ask(globals, request);
  if (json) return fmt::print("{}\n", vault::reply_json(reply, "instances"));
  std::vector<std::vector<std::string>> rows = {{"INSTANCE", "AGE", "WORKER", "PLAYERS"}};
  for (const auto& row : reply.instances()) {
    rows.push_back({row.instance(), row.age(), row.worker(), std::to_string(row.players())});
  }
  print_table(rows);
}

void shard_sdl(const Globals& globals, const std::string& age,
               const std::vector<std::string>& assignments, bool json) {
  pb::AdminRequest request;
  request.mutable_get_shard_values()->set_age(checked_text(age));
  for (const std::string& text : assignments) {
    request.mutable_set_shard_values()->set_age(age);
    pb::NamedValue& variable = *request.mutable_set_shard_values()->add_variables();
    const std::size_t equals = checked_text(text).find('=');
    variable.set_name(text.substr(0, equals));
    if (equals != std::string::npos) variable.set_value(text.substr(equals + 1));
  }
  const pb::AdminReply reply = ask(globals, request);
  if (json) return fmt::print("{}\n", vault::reply_json(reply, "variables"));
  std::vector<std::vector<std::string>> rows = {{"VARIABLE", "VALUE"}};
  for (const pb::NamedValue& row : reply.variables()) rows.push_back({row.name(), row.value()});
  print_table(rows);
}

void list_workers(const Globals& globals, bool json) {
  pb::AdminRequest request;
  request.mutable_list_workers();
  const pb::AdminReply reply = ask(globals, request);
  if (json) return fmt::print("{}\n", vault::reply_json(reply, "workers"));
  std::vector<std::vector<std::string>> rows = {{"WORKER", "UP", "STATE", "INSTANCES", "PLAYERS"}};
  for (const Worker& row : reply.workers()) {
    rows.push_back({row.name(), row.up() ? "yes" : "no", ascii_lower(WorkerState_Name(row.state())),
                    std::to_string(row.instances()), std::to_string(row.players())});
  }
  print_table(rows);
}

void drain_worker(const Globals& globals, const std::string& name) {
  const auto shard = AdminClient::connect(globals);
  if (!shard->shard_is_running()) throw Failure("the shard is not running; start it first");
  pb::AdminRequest listing;
  listing.mutable_list_workers();
  std::string shown;
  for (pb::AdminReply reply = shard->ask(worker_state(name, pb::DRAINING));;
       reply = shard->ask(listing)) {
    const Worker& worker = *std::ranges::find(reply.workers(), name, &Worker::name);
    if (worker.state() != pb::DRAINING) throw Failure(name + " was resumed or retired meanwhile");
    if (worker.instances() == 0 && worker.moves() == 0) break;
    const std::string line = fmt::format("{} has {} instances left{}\n", name, worker.instances(),
                                         obstacle(reply, worker));
    if (std::exchange(shown, line) != line) fmt::print(stderr, "{}", line);
    std::this_thread::sleep_for(200ms);
  }
  fmt::print("{0} holds nothing, and gets no new instances until: lattice worker resume {0}\n",
             name);
}

void resume_worker(const Globals& globals, const std::string& name) {
  ask(globals, worker_state(name, pb::ACTIVE));
  fmt::print("{} takes new instances again\n", name);
}

void retire_worker(const Globals& globals, const std::string& name, bool confirmed) {
  const std::string loss = "its instances keep their age state, but lose object states and history";
  if (!confirmed && !confirm(fmt::format("If {} is retired, {}. Go on?", name, loss))) {
    throw Failure(
        fmt::format("{} was not retired, since {}; add --yes to accept that", name, loss));
  }
  ask(globals, worker_state(name, pb::RETIRED));
  fmt::print("{} is retired\n", name);
}

}  // namespace

void add_admin_commands(Command root, const Globals& globals) {
  auto& name = root.keep<std::string>();
  auto& words = root.keep<std::vector<std::string>>();
  auto& json = root.keep<bool>();
  auto& yes = root.keep<bool>();
  auto& roles = root.keep<Roles>();
  Command worker = root.at("worker");
  worker.add("list", "List the workers", [&] { list_workers(globals, json); }).json(json);
  Command drain = worker.add("drain", "Move all of a worker's instances to the others",
                             [&] { drain_worker(globals, name); });
  Command resume = worker.add("resume", "Let a drained worker take instances again",
                              [&] { resume_worker(globals, name); });
  Command retire = worker.add("retire", "Give up a worker that is lost for good",
                              [&] { retire_worker(globals, name, yes); });
  for (Command command : {drain, resume, retire})
    command.option("name", name, "The worker").required();
  retire.flag("--yes", yes, "Accept the loss of its object states and history");

  Command account = root.add("account", "Manage accounts");
  Command add = account.add("add", "Add one; the password is asked for or read from stdin",
                            [&] { add_account(globals, name, yes); });
  add.flag("--admin", yes, "Make it an admin");
  Command password =
      account.add("password", "Set a new password", [&] { set_password(globals, name); });
  Command change = account.add("roles", "Change an account's roles, or ban it",
                               [&] { set_roles(globals, name, roles); });
  for (Command command : {add, password, change})
    command.option("name", name, "A name or an e-mail address").required();
  change.either("admin", roles.admin, "May do anything in the game");
  change.either("tester", roles.tester, "May log in while logins are restricted");
  change.either("banned", roles.banned, "May not log in");

  Command logins = root.add("logins", "Say who may log in");
  logins.add("restrict", "Only admins and testers", [&] { restrict_logins(globals, true); });
  logins.add("open", "Everyone", [&] { restrict_logins(globals, false); });

  root.add("age", "Look at age instances")
      .add("list", "List those with players", [&] { list_instances(globals, json); })
      .json(json);
  Command sdl = root.add("sdl", "Shard-wide values of an age's variables");
  const auto action = [&] { shard_sdl(globals, name, words, json); };
  Command get = sdl.add("get", "Show those that are set", action);
  Command set = sdl.add("set", "Set some, at once in every instance", action);
  for (Command command : {get, set}) {
    command.option("age", name, "The age's file name").required();
    command.json(json);
  }
  set.option("variables", words, "NAME=VALUE, or NAME alone to unset it").required();
}

}  // namespace lattice::cli
