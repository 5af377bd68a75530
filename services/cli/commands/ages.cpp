// `age`, `sdl`, and the `vault` commands on nodes. rollback.cpp has `age rollback` and `age reset`.

#include <fmt/format.h>

#include "admin/api/instance_rows.h"
#include "age/inspect/history_file.h"
#include "base/text.h"
#include "cli/admin_client.h"
#include "cli/commands/history_text.h"
#include "cli/terminal.h"
#include "runtime/json/proto_json.h"

namespace lattice::cli {
namespace {

struct AgeOptions {
  std::string name;
  std::string file;
  std::vector<std::string> assignments;
  std::uint32_t node = 0;
  std::uint64_t from = 0;
  std::uint64_t to = kNotGiven;
  bool all = false;
  bool overrides = false;
  bool instance = false;
  bool children = false;
  bool chat = false;
  bool yes = false;
  bool json = false;
};

void list_instances(const Globals& globals, const AgeOptions& options) {
  pb::InstanceQuery query;
  query.set_search(checked_text(options.name));
  query.set_occupied(!options.all && options.name.empty());
  pb::Listing listed = AdminClient(globals).list_all(query, "instances");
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

void print_hiding(const pb::Values& values, std::FILE* out) {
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

// With no assignments, it only shows the values.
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
  AdminClient shard(globals);
  auto values =
      change.variables().empty() ? shard.call<pb::Values>(query) : shard.call<pb::Values>(change);
  auto& variables = *values.mutable_variables();
  const auto is_unset = [](const auto& variable) { return variable.source() == "default"; };
  if (!options.all) {
    variables.erase(std::remove_if(variables.begin(), variables.end(), is_unset), variables.end());
  }
  if (options.json) {
    fmt::print("{}\n", proto_json::field_json(values, "variables"));
    return print_hiding(values, stderr);
  }
  std::vector<std::vector<std::string>> rows = {{"VARIABLE", "VALUE", "TYPE", "FROM"}};
  for (const auto& row : variables)
    rows.push_back({row.name(), row.value(), row.type(), row.source()});
  print_table(rows);
  print_hiding(values, stdout);
}

void export_history(const Globals& globals, const AgeOptions& options) {
  AdminClient shard(globals);
  const admin::InstanceRows rows(shard, checked_text(options.name));
  const std::string file = options.file.empty() ? rows.id().text() + ".history" : options.file;
  if (std::filesystem::exists(file)) throw Failure::invalid(file + " exists; name another file");
  if (options.to < options.from) throw Failure::invalid("--to lies before --from");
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
  AdminClient shard(globals);
  pb::NodeQuery query;
  query.set_id(options.node);
  query.set_chat(options.chat);
  if (options.to != kNotGiven) query.set_to(options.to);
  auto view = shard.call<pb::NodeView>(query);
  while (view.more_children()) {
    query.set_after(view.children().rbegin()->id());
    const auto page = shard.call<pb::NodeView>(query);
    view.mutable_children()->MergeFrom(page.children());
    view.set_more_children(page.more_children());
  }
  options.json ? fmt::print("{}\n", proto_json::to_json(view, {}, 2)) : print_node(view);
}

void restore_node(const Globals& globals, const AgeOptions& options) {
  AdminClient shard(globals);
  if (!options.yes) {
    pb::NodeQuery query;
    query.set_id(options.node);
    query.set_to(options.to);
    print_node(shard.call<pb::NodeView>(query));
    if (!confirm("Put it back like this?"))
      throw Failure::invalid("nothing was changed; add --yes to do it");
  }
  pb::NodeRestore request;
  request.set_id(options.node);
  request.set_to(options.to);
  request.set_with_children(options.children);
  const auto view = shard.call<pb::NodeView>(request);
  options.json ? fmt::print("{}\n", proto_json::to_json(view, {}, 2)) : print_node(view);
}

void add_ages(Command age, const Globals& globals, AgeOptions& options) {
  Command list =
      age.add("list", "List those with players", [&] { list_instances(globals, options); });
  list.option("search", options.name, "List all whose age, name or UUID contains this");
  list.flag("--all", options.all, "Also those without players");
  list.json(options.json);

  add_rollback_commands(age, globals);

  Command write = age.add("export", "Write one's history to a file, for a bug report",
                          [&] { export_history(globals, options); });
  write.option("instance", options.name, kInstanceHelp).required();
  write.option("file", options.file, "By default UUID.history");
  write.option("--from OFFSET", options.from, "Begin at the last snapshot before this event");
  write.option("--to OFFSET", options.to, "End with this event");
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
  show.option("--to OFFSET", options.to, "As it was after this event of the vault");
  show.flag("--chat", options.chat, "Show the text of notes and mail");
  Command restore = vault.add("restore", "Put a node back to an earlier version",
                              [&] { restore_node(globals, options); });
  restore.option("node", options.node, "Its number").required();
  restore.option("--to OFFSET", options.to, "The event of the vault after which it was as wanted")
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
