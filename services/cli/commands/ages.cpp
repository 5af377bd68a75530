// Instances, their variables, and vault nodes: what they are now, and putting them back.

#include <fmt/format.h>

#include "admin/api/instance_rows.h"
#include "age/inspect/history_file.h"
#include "base/text.h"
#include "cli/commands/history_text.h"
#include "cli/commands/listing.h"
#include "cli/terminal.h"
#include "runtime/json/proto_json.h"

namespace lattice::cli {
namespace {

constexpr const char* kInstanceHelp = "A UUID, its start, or the name of an age with one instance";

struct AgeOptions {
  std::string name;
  std::string text;
  std::vector<std::string> assignments;
  std::uint32_t node = 0;
  std::uint64_t from = 0;
  std::uint64_t to = kNotGiven;
  bool all = false;
  bool overrides = false;
  bool instance = false;
  bool children = false;
  bool chat = false;
  bool dry_run = false;
  bool yes = false;
  bool json = false;
};

void list_instances(const Globals& globals, const AgeOptions& options) {
  pb::InstanceQuery query;
  query.set_search(checked_text(options.name));
  query.set_occupied(!options.all && options.name.empty());
  pb::Listing listed = whole_listing(*AdminClient::connect(globals), query, "instances");
  std::stable_sort(listed.mutable_instances()->pointer_begin(),
                   listed.mutable_instances()->pointer_end(),
                   [](const auto* one, const auto* other) { return one->age() < other->age(); });
  if (options.json) return fmt::print("{}\n", proto_json::field_json(listed, "instances"));
  std::vector<std::vector<std::string>> rows = {{"INSTANCE", "AGE", "WORKER", "PLAYERS", "NAME"}};
  for (const auto& row : listed.instances()) {
    rows.push_back(
        {row.instance(), row.age(), row.worker(), std::to_string(row.players()), row.name()});
  }
  print_table(rows);
}

// With no assignments, it only shows the values.
void tell_of_hiding(const pb::Values& values, std::FILE* out) {
  if (values.overridden() > 0) {
    fmt::print(out, "Instances that gave up their own values: {}\n", values.overridden());
  }
  if (values.hiding() == 0) return;
  fmt::print(out, "Instances that hide this change with their own values: {}\n", values.hiding());
  for (const pb::Values::Hiding& one : values.hidden_in()) {
    fmt::print(out, "  {} {}: {}\n", one.instance(), printable(one.name()),
               printable(fmt::format("{}", fmt::join(one.variables(), ", "))));
  }
  if (const auto more = values.hiding() - values.hidden_in_size(); more > 0) {
    fmt::print(out, "  and {} more\n", more);
  }
  fmt::print(out, "To have them follow the shard, repeat the command with --override.\n");
}

void sdl_values(const Globals& globals, const AgeOptions& options) {
  const bool of_instance = options.instance || Uuid::parse(options.name);
  const auto aim = [&](auto& request) {
    *(of_instance ? request.mutable_instance() : request.mutable_age()) =
        checked_text(options.name);
  };
  pb::ValuesQuery query;
  pb::ValuesChange change;
  aim(query);
  aim(change);
  change.set_override(options.overrides);
  for (const std::string& text : options.assignments) {
    pb::NamedValue& variable = *change.add_variables();
    const std::size_t equals = checked_text(text).find('=');
    variable.set_name(text.substr(0, equals));
    if (equals != std::string::npos) variable.set_value(text.substr(equals + 1));
  }
  const auto shard = AdminClient::connect(globals);
  auto values =
      change.variables().empty() ? shard->call<pb::Values>(query) : shard->call<pb::Values>(change);
  auto& variables = *values.mutable_variables();
  const auto is_unset = [](const auto& variable) { return variable.source() == "default"; };
  if (!options.all) {
    variables.erase(std::remove_if(variables.begin(), variables.end(), is_unset), variables.end());
  }
  if (options.json) {
    fmt::print("{}\n", proto_json::field_json(values, "variables"));
    return tell_of_hiding(values, stderr);
  }
  std::vector<std::vector<std::string>> rows = {{"VARIABLE", "VALUE", "TYPE", "FROM"}};
  for (const auto& row : variables)
    rows.push_back({row.name(), row.value(), row.type(), row.source()});
  print_table(rows);
  tell_of_hiding(values, stdout);
}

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
        "the {} players "
        "who are there see that once they link in again: {}\n",
        outcome.players(), printable(fmt::to_string(fmt::join(outcome.on_next_visit(), ", "))));
  }
  if (!outcome.waiting().empty()) fmt::print("It must wait: {}.\n", printable(outcome.waiting()));
  if (outcome.offset() == 0) return;
  fmt::print("To undo this: lattice age rollback {} --to {}\n", outcome.instance(),
             outcome.offset() - 1);
}

template <class Request>
void go_back(const Globals& globals, const AgeOptions& options, Request request) {
  const auto shard = AdminClient::connect(globals);
  const auto show = [&](const pb::RolledBack& outcome) {
    options.json ? fmt::print("{}\n", proto_json::to_json(outcome, {}, 2)) : print_outcome(outcome);
  };
  request.set_instance(checked_text(options.name));
  if (options.dry_run || !options.yes) {
    request.set_dry_run(true);
    const auto foreseen = shard->template call<pb::RolledBack>(request);
    show(foreseen);
    if (options.dry_run) return;
    if (!confirm("Go on?")) throw Failure("nothing was changed; add --yes to do it");
    // What was agreed to, even if a name or "10m" would mean another by now.
    request.set_instance(foreseen.instance());
    if constexpr (std::is_same_v<Request, pb::Rollback>) {
      request.clear_at();
      request.set_to(foreseen.to());
    }
    request.set_dry_run(false);
  }
  show(shard->template call<pb::RolledBack>(request));
}

void roll_back(const Globals& globals, const AgeOptions& options) {
  pb::Rollback request;
  if (options.to != kNotGiven) request.set_to(options.to);
  request.set_at(checked_text(options.text));
  go_back(globals, options, request);
}

void export_history(const Globals& globals, const AgeOptions& options) {
  const auto shard = AdminClient::connect(globals);
  const admin::InstanceRows rows(*shard, checked_text(options.name));
  const std::string file = options.text.empty() ? rows.id().text() + ".history" : options.text;
  if (std::filesystem::exists(file)) throw Failure(file + " exists; name another file");
  if (options.to < options.from) throw Failure("--to lies before --from");
  const std::uint64_t events =
      age::write_history_file(rows, rows.id(), {options.from, options.to, options.chat}, file);
  fmt::print("wrote {} events to {}, {} the text of chat\n", events, printable(file),
             options.chat ? "with" : "without");
}

void print_node(const pb::NodeView& view) {
  const auto print_brief = [](std::string_view indent, const pb::NodeView::Brief& node) {
    fmt::print("{}{} {} {}\n", indent, node.id(), node.type(), printable(node.title()));
  };
  print_brief("", view.node());
  print_members(view.fields(), "  ");
  if (view.has_sdl()) fmt::print("SDL:\n");
  print_members(view.sdl(), "  ");
  if (!view.parents().empty()) fmt::print("Parents:\n");
  for (const auto& parent : view.parents()) print_brief("  ", parent);
  if (!view.children().empty()) fmt::print("Children:\n");
  for (const auto& child : view.children()) print_brief("  ", child);
}

void show_node(const Globals& globals, const AgeOptions& options) {
  const auto shard = AdminClient::connect(globals);
  pb::NodeQuery query;
  query.set_id(options.node);
  query.set_chat(options.chat);
  if (options.to != kNotGiven) query.set_to(options.to);
  auto view = shard->call<pb::NodeView>(query);
  while (view.more_children()) {
    query.set_after(view.children().rbegin()->id());
    const auto page = shard->call<pb::NodeView>(query);
    view.mutable_children()->MergeFrom(page.children());
    view.set_more_children(page.more_children());
  }
  options.json ? fmt::print("{}\n", proto_json::to_json(view, {}, 2)) : print_node(view);
}

void restore_node(const Globals& globals, const AgeOptions& options) {
  const auto shard = AdminClient::connect(globals);
  if (!options.yes) {
    pb::NodeQuery query;
    query.set_id(options.node);
    query.set_to(options.to);
    print_node(shard->call<pb::NodeView>(query));
    if (!confirm("Put it back like this?"))
      throw Failure("nothing was changed; add --yes to do it");
  }
  pb::NodeRestore request;
  request.set_id(options.node);
  request.set_to(options.to);
  request.set_with_children(options.children);
  const auto view = shard->call<pb::NodeView>(request);
  options.json ? fmt::print("{}\n", proto_json::to_json(view, {}, 2)) : print_node(view);
}

void add_ages(Command age, const Globals& globals, AgeOptions& options) {
  Command list =
      age.add("list", "List those with players", [&] { list_instances(globals, options); });
  list.option("search", options.name, "List all whose age, name or UUID contains this");
  list.flag("--all", options.all, "Also those without players");
  list.json(options.json);

  Command back = age.add("rollback", "Take one back to an earlier state",
                         [&] { roll_back(globals, options); });
  Command reset = age.add("reset", "Take one back to its beginning",
                          [&] { go_back(globals, options, pb::Reset()); });
  Command write = age.add("export", "Write one's history to a file, for a bug report",
                          [&] { export_history(globals, options); });
  for (Command command : {back, reset, write}) {
    command.option("instance", options.name, kInstanceHelp).required();
  }
  back.option("--to", options.to, "The event after which it was as wanted").value_name("OFFSET");
  back.option("--at", options.text, "Or the time, such as 14:03 (UTC) or 15m for so long ago")
      .value_name("TIME");
  back.examples(
      {"lattice age rollback Courtyard --to 1041", "lattice age rollback 7e0f --at 15m --dry-run"});
  for (Command command : {back, reset}) {
    command.flag("--yes", options.yes, "Do not ask");
    command.flag("--dry-run", options.dry_run, "Only say what would change");
    command.json(options.json);
  }
  write.option("file", options.text, "By default UUID.history");
  write.option("--from", options.from, "Begin at the last snapshot before this event")
      .value_name("OFFSET");
  write.option("--to", options.to, "End with this event").value_name("OFFSET");
  write.flag("--chat", options.chat, "Keep the text of chat");
}

void add_sdl(Command sdl, const Globals& globals, AgeOptions& options) {
  const auto action = [&] { sdl_values(globals, options); };
  Command get = sdl.add("get", "Show those that are set", action);
  Command set = sdl.add("set", "Set some, at once for all players", action);
  for (Command command : {get, set}) {
    command
        .option("target", options.name,
                "An age's file name for the whole shard, or an instance's UUID")
        .required();
    command.flag("--instance", options.instance,
                 "The target is an instance, though it is no whole UUID");
    command.flag("--all", options.all, "Also show those at their default");
    command.json(options.json);
  }
  set.option("variables", options.assignments, "NAME=VALUE, or NAME alone to unset one").required();
  set.flag("--override", options.overrides,
           "The age's instances give up their own values of these variables");
  set.examples({"lattice sdl set Courtyard gateOpen=true lanterns=1,0,0,1",
                "lattice sdl set --instance 7e0f 'notice=Back soon'"});
}

void add_nodes(Command vault, const Globals& globals, AgeOptions& options) {
  Command show = vault.add("show", "Show a node, its parents and its children",
                           [&] { show_node(globals, options); });
  show.option("node", options.node,
              "Its number; a KI number is a player's root. By default the System node");
  show.option("--to", options.to, "As it was after this event of the vault").value_name("OFFSET");
  show.flag("--chat", options.chat, "Show the text of notes and mail");
  Command restore = vault.add("restore", "Put a node back to an earlier version",
                              [&] { restore_node(globals, options); });
  restore.option("node", options.node, "Its number").required();
  restore.option("--to", options.to, "The event of the vault after which it was as wanted")
      .value_name("OFFSET")
      .required();
  restore.flag("--children", options.children, "Also give it the children that it had then");
  restore.flag("--yes", options.yes, "Do not ask");
  restore.examples(
      {"lattice log vault --node 10234", "lattice vault restore 10234 --to 5120 --children"});
  for (Command command : {show, restore}) command.json(options.json);
}

}  // namespace

void add_age_commands(Command root, const Globals& globals) {
  auto& options = root.keep<AgeOptions>();
  add_ages(root.add("age", "List age instances, and take them back in time"), globals, options);
  add_sdl(root.add("sdl", "An age's variables, for the whole shard or one instance"), globals,
          options);
  add_nodes(root.at("vault"), globals, options);
}

}  // namespace lattice::cli
