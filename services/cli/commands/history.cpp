// `log` and `replay`. An instance is replayed here and not in the vault's process, which only
// passes the rows on.

#include "age/inspect/history.h"

#include <fmt/core.h>

#include <deque>
#include <thread>

#include "admin/api/instance_rows.h"
#include "age/inspect/history_file.h"
#include "base/text.h"
#include "cli/admin_client.h"
#include "cli/commands/history_text.h"
#include "runtime/json/proto_json.h"
#include "vault/inspect/browse.h"
#include "vault/inspect/history.h"

namespace lattice::cli {
namespace {

using namespace std::chrono_literals;

constexpr auto kFollowEvery = 200ms;

struct HistoryOptions {
  std::string name;
  // The options that are parsed straight into the query.
  pb::LogQuery query;
  std::string at;
  std::uint64_t from = kNotGiven;
  std::uint64_t to = kNotGiven;
  std::uint32_t last = 0;
  bool follow = false;
  bool verify = false;
  bool json = false;
};

// Returns how many events were verified.
std::uint64_t verify_vault(AdminClient& shard) {
  pb::VerifyQuery query;
  std::uint64_t events = 0;
  do {
    const auto part = shard.call<pb::Verified>(query);
    events += part.events();
    query.set_after(part.next());
  } while (query.after() != 0);
  return events;
}

// What INSTANCE names: the vault, an instance, or a history file.
class LogSource {
 public:
  LogSource(const Globals& globals, const std::string& name) {
    if (name != "vault" && std::filesystem::is_regular_file(name)) {
      file_.emplace(name);
      history_.emplace(file_->rows(), file_->instance());
      return;
    }
    if (name.find('/') != std::string::npos || name.ends_with(".history")) {
      throw Failure::not_found("there is no file " + name);
    }
    shard_.emplace(globals);
    if (name == "vault") return;
    rows_.emplace(*shard_, checked_text(name));
    history_.emplace(*rows_, rows_->id());
  }

  // Null for the vault.
  age::History* instance() { return history_ ? &*history_ : nullptr; }
  std::uint64_t verify() {
    if (!history_) return verify_vault(*shard_);
    return history_->verify(rows_ ? rows_->vault_stream() : pb::StoredStream());
  }
  AdminClient& shard() { return *shard_; }
  bool can_grow() const { return shard_ && shard_->shard_is_running(); }
  void refresh() {
    if (rows_) rows_->refresh();
  }

  inspect::Vocabulary vocabulary() {
    return history_ ? history_->vocabulary() : vault::History(*shard_->view("vault")).vocabulary();
  }
  void check_time(const std::string& time) {
    history_ ? history_->extent().past_time(time)
             : vault::History(*shard_->view("vault")).extent().past_time(time);
  }
  void check_player(const std::string& player) {
    if (shard_ && !player.empty()) vault::refuse_number_as_name(*shard_->view("vault"), player);
  }

  pb::LogPage read(pb::LogQuery query) {
    query.set_instance("vault");
    return history_ ? history_->read(query) : shard_->call<pb::LogPage>(query);
  }

 private:
  std::optional<AdminClient> shard_;
  std::optional<age::HistoryFile> file_;
  std::optional<admin::InstanceRows> rows_;
  std::optional<age::History> history_;
};

using Show = std::function<void(const pb::LogEntry&)>;

// Shows every match up to the log's end, and leaves `query` at the first unread offset.
void read_to_end(LogSource& source, pb::LogQuery& query, const Show& show) {
  for (bool more = true; more;) {
    const pb::LogPage page = source.read(query);
    for (const pb::LogEntry& entry : page.events()) show(entry);
    query.set_from(page.next());
    query.clear_since();
    more = page.more();
  }
}

// Shows the last `count` matches. It reads growing spans backward, so that a long log is no slower.
void read_last(LogSource& source, pb::LogQuery& query, std::size_t count, const Show& show) {
  pb::LogQuery probe = query;
  probe.set_to(0);
  const pb::LogPage ends = source.read(probe);
  const std::uint64_t end = std::min(ends.newest(), query.has_to() ? query.to() : kNotGiven);
  std::deque<pb::LogEntry> found;
  std::uint64_t span = count;
  for (std::uint64_t to = end; found.size() < count && to >= ends.next(); span *= 4) {
    pb::LogQuery part = query;
    const std::uint64_t from = std::max(ends.next(), to - std::min(to, span - 1));
    part.set_from(from);
    part.set_to(to);
    std::deque<pb::LogEntry> earlier;
    read_to_end(source, part, [&](const pb::LogEntry& entry) {
      earlier.push_back(entry);
      if (earlier.size() + found.size() > count) earlier.pop_front();
    });
    found.insert(found.begin(), earlier.begin(), earlier.end());
    to = from - 1;
  }
  for (const pb::LogEntry& entry : found) show(entry);
  query.set_from(end + 1);
}

void follow(LogSource& source, pb::LogQuery& query, const Show& show) {
  std::string last_error;
  while (!query.has_to() || query.from() <= query.to()) {
    if (std::fflush(stdout) != 0) return;
    std::this_thread::sleep_for(kFollowEvery);
    try {
      source.refresh();
      read_to_end(source, query, show);
      last_error.clear();
    } catch (const Failure& failure) {
      // A service may be restarting, which is just when the log is worth watching.
      if (std::exchange(last_error, failure.what()) == failure.what()) continue;
      fmt::print(stderr, "waiting: {}\n", printable(last_error));
    }
  }
}

void show_log(const Globals& globals, const HistoryOptions& options, pb::LogQuery query) {
  constexpr std::uint32_t kBeforeFollowing = 10;
  LogSource source(globals, options.name);
  if (options.follow && !source.can_grow())
    throw Failure::invalid("--follow needs a running shard");
  if (options.from != kNotGiven) query.set_from(options.from);
  if (options.to != kNotGiven) query.set_to(options.to);
  source.check_player(query.player());
  if (!options.at.empty()) source.check_time(options.at);
  bool found = false;
  const Show show = [&](const pb::LogEntry& entry) {
    found = true;
    options.json ? fmt::print("{}\n", proto_json::to_json(entry)) : print_entry(entry);
  };
  const bool from_the_end = options.follow && options.from == kNotGiven && query.since().empty();
  if (options.last != 0 || from_the_end) {
    read_last(source, query, options.last != 0 ? options.last : kBeforeFollowing, show);
  } else {
    read_to_end(source, query, show);
  }
  if (!found && !(query.class_().empty() && query.variable().empty())) {
    const Status known = source.vocabulary().check(query);
    if (!options.follow) known.or_throw();
    // A reload may yet bring the variable.
    if (!known.ok()) fmt::print(stderr, "warning: {}\n", known.message());
  }
  if (options.follow) follow(source, query, show);
}

// Prints one log's result of `replay --verify`.
void print_verdict(std::FILE* out, bool json, const std::string& log, std::uint64_t events,
                   const std::string& fault = "") {
  if (json) {
    pb::Verdict verdict;
    verdict.set_log(log);
    verdict.set_events(events);
    verdict.set_fault(as_utf8(fault));
    fmt::print(out, "{}\n", proto_json::to_json(verdict));
  } else if (fault.empty()) {
    fmt::print(out, "verified {}: its {} events lead to what is stored\n", printable(log), events);
  } else {
    fmt::print(stderr, "{}\n", printable(fault));
  }
}

void verify_all(const Globals& globals, bool json) {
  AdminClient shard(globals);
  std::size_t faults = 0;
  const auto attempt = [&](const std::string& log, const std::function<std::uint64_t()>& verify) {
    try {
      print_verdict(stdout, json, log, verify());
    } catch (const Failure& failure) {
      print_verdict(stdout, json, log, 0, failure.what());
      ++faults;
    }
  };
  attempt("vault", [&] { return verify_vault(shard); });
  const pb::Listing all = shard.list_all(pb::InstanceQuery(), "instances");
  for (const pb::AdminReply::Instance& instance : all.instances()) {
    if (instance.worker().empty()) continue;
    attempt(instance.instance(), [&] {
      const admin::InstanceRows rows(shard, instance.instance());
      return age::History(rows, rows.id()).verify(rows.vault_stream());
    });
  }
  if (faults > 0) throw Failure::damaged("{} logs could not be verified", faults);
}

template <class State>
void print_replayed(const State& state, const pb::StateQuery& query,
                    const HistoryOptions& options) {
  if (options.json) return fmt::print("{}\n", proto_json::to_json(state, {}, 2));
  if (!query.has_from() && query.since().empty()) return print_state(state);
  fmt::print("From {} to event {}:\n",
             query.has_from() ? fmt::format("event {}", query.from()) : printable(query.since()),
             state.offset());
  if constexpr (std::is_same_v<State, pb::VaultState>) {
    print_changes(state.changes(), state.changes_left_out());
  } else {
    print_changes(state.changes());
  }
}

void replay(const Globals& globals, const HistoryOptions& options) {
  if (options.verify && options.query.sent())
    throw Failure::invalid("give --sent or --verify, not both");
  if (options.name == "all" && options.verify) return verify_all(globals, options.json);
  if (options.query.sent()) {
    pb::LogQuery query = options.query;
    query.set_until(checked_text(options.at));
    return show_log(globals, options, query);
  }
  if (!options.query.player().empty()) throw Failure::invalid("--player goes with --sent");
  LogSource source(globals, options.name);
  pb::StateQuery query;
  if (options.to != kNotGiven) query.set_to(options.to);
  if (options.from != kNotGiven) query.set_from(options.from);
  query.set_at(checked_text(options.at));
  query.set_since(options.query.since());
  query.set_chat(options.query.chat());
  const bool names_a_point =
      query.has_to() || query.has_from() || !query.at().empty() || !query.since().empty();

  age::History* instance = source.instance();
  if (options.verify) {
    print_verdict(options.json ? stderr : stdout, false, options.name, source.verify());
    if (!names_a_point && !options.json) return;
  }
  instance ? print_replayed(instance->state(query), query, options)
           : print_replayed(source.shard().call<pb::VaultState>(query), query, options);
}

}  // namespace

void add_history_commands(Command root, const Globals& globals) {
  auto& options = root.keep<HistoryOptions>();
  pb::LogQuery& query = options.query;
  Command log = root.add("log", "Show what happened in an instance or the vault",
                         [&] { show_log(globals, options, options.query); });
  Command replayer = root.add("replay", "Show the state at any point, or verify a log",
                              [&] { replay(globals, options); });
  const auto text = [](Command command, const char* usage, std::string* value, const char* help) {
    const auto take = [value](const std::string& given) { *value = checked_text(given); };
    command.each(usage, take, help);
  };
  for (Command command : {log, replayer}) {
    command
        .option("instance", options.name,
                "vault, a history file, a UUID or its start, or an age with one instance")
        .required();
  }

  log.option("--from OFFSET", options.from, "The first event");
  log.option("--to OFFSET", options.to, "The last event");
  text(log, "--since TIME", query.mutable_since(),
       "Such as 2026-12-19T14:03Z, 14:03 (UTC), or 15m for so long ago");
  text(log, "--until TIME", query.mutable_until(), "Likewise");
  text(log, "--player NAME", query.mutable_player(),
       "By this player, or with --sent, to them; also a KI number, or ki:NUMBER");
  text(log, "--object NAME", query.mutable_object(),
       "About this object, or states of this descriptor");
  text(log, "--variable NAME", query.mutable_variable(), "Changing this variable");
  text(log, "--class NAME", query.mutable_class_(), "Of this message class, or this kind of event");
  const auto take_node = [&](const std::string& digits) {
    proto_json::from_query({{"node", digits}}, query).or_throw();
  };
  log.each("--node ID", take_node, "Changing this vault node or its references");
  log.flag(
      "--changes", [&] { query.set_changes(true); }, "Changing anything");
  log.option("--last N", options.last, "Only the last so many");
  log.flag("--follow,-f", options.follow, "Go on as more happens");
  log.examples({"lattice log Courtyard --variable gateOpen",
                "lattice log 7e0f --player Atrus --since 10m --follow",
                "lattice log vault --node 10234"});

  replayer.option("--to OFFSET", options.to, "The state after this event; by default the newest");
  replayer.option("--at TIME", options.at, "Or at this time");
  replayer.option("--from OFFSET", options.from,
                  "Show the difference from the state after this event");
  text(replayer, "--since TIME", query.mutable_since(), "Or from the state at this time");
  text(replayer, "--player NAME", query.mutable_player(), "With --sent, only what this player got");
  replayer.flag("--verify", options.verify,
                "Rebuild from the events, and fail on a difference. INSTANCE may be all");
  replayer.examples({"lattice replay Courtyard --to 1041", "lattice replay Courtyard --since 1h",
                     "lattice replay report.history --sent --player Atrus",
                     "lattice replay all --verify"});

  for (Command command : {log, replayer}) {
    command.flag(
        "--sent", [&] { query.set_sent(true); }, "Show what each event sent to whom");
    command.flag(
        "--chat", [&] { query.set_chat(true); }, "Show the text of chat, notes and mail");
    command.json(options.json);
  }
}

}  // namespace lattice::cli
