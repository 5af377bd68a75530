// Accounts and their players.

#include <fmt/format.h>

#include <algorithm>

#include "base/text.h"
#include "cli/admin_client.h"
#include "cli/terminal.h"
#include "crypto/password.h"
#include "runtime/json/proto_json.h"

namespace lattice::cli {
namespace {

using Request = pb::AdminRequest;
using Account = pb::AdminReply::Account;
using Player = pb::AdminReply::Player;

struct AccountOptions {
  std::string name;
  std::string new_name;
  std::optional<bool> admin;
  std::optional<bool> tester;
  std::optional<bool> banned;
  bool json = false;
};

std::string new_password(const Globals& globals) {
  // A mistyped folder is better noticed before the password is typed twice.
  if (globals.url.empty()) runtime::ShardFiles(globals).secrets();
  std::string password = read_password();
  if (truncate_utf16(password, crypto::kMaxPasswordUnits) != password) {
    fmt::print(stderr, "note: the game uses only the first {} characters of a password\n",
               crypto::kMaxPasswordUnits);
  }
  return password;
}

std::vector<std::string> roles_of(const Account& account) {
  std::vector<std::string> roles;
  if (account.admin()) roles.emplace_back("admin");
  if (account.tester()) roles.emplace_back("tester");
  if (account.banned()) roles.emplace_back("banned");
  return roles;
}

void print_account(std::string_view what, const Account& account) {
  std::vector<std::string> words = roles_of(account);
  words.insert(words.begin(), printable(account.name()));
  fmt::print("{} {}\n", what, fmt::join(words, ", "));
}

template <class Rows>
void sort_by_name(Rows& rows) {
  std::sort(rows.pointer_begin(), rows.pointer_end(), [](const auto* one, const auto* other) {
    return ascii_lower(one->name()) < ascii_lower(other->name());
  });
}

void add_account(const Globals& globals, const AccountOptions& options) {
  Request::AddAccount request;
  request.set_name(checked_text(options.name));
  request.set_admin(options.admin.value_or(false));
  request.set_password(new_password(globals));
  print_account("added account",
                AdminClient(globals, admin::NewShard::kCreate).call(request).account());
}

void set_password(const Globals& globals, const AccountOptions& options) {
  Request::SetPassword request;
  request.set_name(checked_text(options.name));
  request.set_password(new_password(globals));
  print_account("set the password of", AdminClient(globals).call(request).account());
}

void set_roles(const Globals& globals, const AccountOptions& options) {
  Request::SetRoles request;
  request.set_name(checked_text(options.name));
  if (options.admin) request.set_admin(*options.admin);
  if (options.tester) request.set_tester(*options.tester);
  if (options.banned) request.set_banned(*options.banned);
  print_account("account", AdminClient(globals).call(request).account());
}

void list_accounts(const Globals& globals, const AccountOptions& options) {
  pb::AccountQuery query;
  query.set_search(checked_text(options.name));
  pb::Listing all = AdminClient(globals).list_all(query, "accounts");
  sort_by_name(*all.mutable_accounts());
  if (options.json) return fmt::print("{}\n", proto_json::field_json(all, "accounts"));
  std::vector<std::vector<std::string>> rows = {{"ACCOUNT", "ROLES", "PLAYERS", "LAST ADDRESS"}};
  for (const Account& account : all.accounts()) {
    rows.push_back({account.name(), fmt::to_string(fmt::join(roles_of(account), ",")),
                    fmt::to_string(fmt::join(account.players(), ",")), account.address()});
  }
  print_table(rows);
}

void list_players(const Globals& globals, const AccountOptions& options, bool only_online) {
  pb::PlayerQuery query;
  query.set_search(checked_text(options.name));
  query.set_online(only_online);
  pb::Listing all = AdminClient(globals).list_all(query, "players");
  sort_by_name(*all.mutable_players());
  if (options.json) return fmt::print("{}\n", proto_json::field_json(all, "players"));
  std::vector<std::vector<std::string>> rows = {
      {"KI", "PLAYER", "ACCOUNT", "STATE", "AGE", "INSTANCE", "ADDRESS"}};
  for (const Player& player : all.players()) {
    const char* state = player.banned() ? "banned" : player.online() ? "online" : "offline";
    rows.push_back({std::to_string(player.id()), player.name(), player.account(), state,
                    player.age(), player.instance(), player.address()});
  }
  print_table(rows);
}

void kick_player(const Globals& globals, const AccountOptions& options) {
  Request::KickPlayer request;
  request.set_player(checked_text(options.name));
  const Player player = AdminClient(globals).call(request).player();
  fmt::print("kicked {} ({})\n", printable(player.name()), player.id());
}

void rename_player(const Globals& globals, const AccountOptions& options) {
  Request::RenamePlayer request;
  request.set_player(checked_text(options.name));
  request.set_name(checked_text(options.new_name));
  const Player player = AdminClient(globals).call(request).player();
  fmt::print("player {} is now {}\n", player.id(), printable(player.name()));
}

void add_accounts(Command account, const Globals& globals, AccountOptions& options) {
  Command add = account.add("add", "Add one; the password is asked for or read from stdin",
                            [&] { add_account(globals, options); });
  add.flag(
      "--admin", [&] { options.admin = true; }, "Make it an admin");
  add.examples(
      {"lattice account add atrus --admin", "echo secret | lattice account add catherine"});
  Command password =
      account.add("password", "Set a new password", [&] { set_password(globals, options); });
  Command roles =
      account.add("roles", "Change an account's roles", [&] { set_roles(globals, options); });
  roles.either("admin", options.admin, "May do anything in the game");
  roles.either("tester", options.tester, "May log in while logins are restricted");
  roles.either("banned", options.banned, "May not log in");
  const auto set_ban = [&](bool banned) {
    return [&, banned] { set_roles(globals, {.name = options.name, .banned = banned}); };
  };
  Command ban = account.add("ban", "End its logins, and refuse new ones", set_ban(true));
  Command unban = account.add("unban", "Let it log in again", set_ban(false));
  for (Command command : {add, password, roles, ban, unban}) {
    command.option("name", options.name, "A name or an e-mail address").required();
  }
  Command list = account.add("list", "List them", [&] { list_accounts(globals, options); });
  list.option("search", options.name, "Only those whose name contains this");
  list.json(options.json);
}

void add_players(Command player, const Globals& globals, AccountOptions& options) {
  for (Command command :
       {player.add("list", "List them all", [&] { list_players(globals, options, false); }),
        player.add("online", "List those who are online",
                   [&] { list_players(globals, options, true); })}) {
    command.option("search", options.name, "Only those whose name contains this");
    command.json(options.json);
  }
  Command kick = player.add("kick", "End a player's login", [&] { kick_player(globals, options); });
  Command rename =
      player.add("rename", "Give a player another name", [&] { rename_player(globals, options); });
  for (Command command : {kick, rename}) {
    command.option("player", options.name, "A KI number or a name; ki:NUMBER is always the number")
        .required();
  }
  rename.option("name", options.new_name, "The new name").required();
}

}  // namespace

void add_account_commands(Command root, const Globals& globals) {
  auto& options = root.keep<AccountOptions>();
  add_accounts(root.add("account", "Manage accounts"), globals, options);
  add_players(root.add("player", "See who plays, and kick or rename them"), globals, options);
}

}  // namespace lattice::cli
