// `log` and `replay`. An instance is replayed here and not in the vault's process, which only
// passes the rows on.

#include "age/inspect/history.h"

#include <fmt/core.h>

#include <deque>
#include <thread>

#include "admin/api/instance_rows.h"
#include "age/inspect/history_file.h"
#include "base/text.h"
#include "cli/commands/history_text.h"
#include "cli/commands/listing.h"
#include "runtime/json/proto_json.h"
#include "store/inspect/changes.h"

namespace lattice::cli {
namespace {

using namespace std::chrono_literals;

constexpr auto kFollowEvery = 200ms;

struct HistoryOptions {
  std::string name;
  // The filters that need no more than storing.
  pb::LogQuery query;
  std::string at;
  std::uint64_t from = kNotGiven;
  std::uint64_t to = kNotGiven;
  std::uint32_t last = 0;
  bool follow = false;
  bool verify = false;
  bool json = false;
};

// What INSTANCE names: the vault, an instance, or a history file.
class Subject {
 public:
  Subject(const Globals& globals, const std::string& name) {
    if (name != "vault" && std::filesystem::is_regular_file(name)) {
      file_.emplace(name);
      history_.emplace(file_->rows(), file_->instance());
      return;
    }
    if (name.find('/') != std::string::npos || name.ends_with(".history")) {
      throw Failure("there is no file " + name);
    }
    shard_ = AdminClient::connect(globals);
    if (name == "vault") return;
    rows_.emplace(*shard_, checked_text(name));
    history_.emplace(*rows_, rows_->id());
  }

  // Null for the vault.
  age::History* instance() { return history_ ? &*history_ : nullptr; }
  std::uint64_t verify() const {
    return history_->verify(rows_ ? rows_->vault_stream() : pb::StoredStream());
  }
  AdminClient& shard() { return *shard_; }
  bool can_grow() const { return shard_ && shard_->shard_is_running(); }
  void refresh() {
    if (rows_) rows_->refresh();
  }

  pb::LogPage read(pb::LogQuery query) {
    query.set_instance("vault");
    return history_ ? history_->read(query) : shard_->call<pb::LogPage>(query);
  }

 private:
  std::unique_ptr<AdminClient> shard_;
  std::optional<age::HistoryFile> file_;
  std::optional<admin::InstanceRows> rows_;
  std::optional<age::History> history_;
};

using Show = std::function<void(const pb::LogEntry&)>;

// Moves `query` on to what has not been read.
void read_on(Subject& subject, pb::LogQuery& query, const Show& show) {
  for (bool more = true; more;) {
    const pb::LogPage page = subject.read(query);
    for (const pb::LogEntry& entry : page.events()) show(entry);
    query.set_from(page.next());
    query.clear_since();
    more = page.more();
  }
}

// Looks ever further back, so that the end of a long log comes at once.
void read_last(Subject& subject, pb::LogQuery& query, std::size_t count, const Show& show) {
  pb::LogQuery probe = query;
  probe.set_to(0);
  const pb::LogPage ends = subject.read(probe);
  const std::uint64_t end = std::min(ends.newest(), query.has_to() ? query.to() : kNotGiven);
  std::deque<pb::LogEntry> found;
  std::uint64_t span = count;
  for (std::uint64_t to = end; found.size() < count && to >= ends.next(); span *= 4) {
    pb::LogQuery part = query;
    const std::uint64_t from = std::max(ends.next(), to - std::min(to, span - 1));
    part.set_from(from);
    part.set_to(to);
    std::deque<pb::LogEntry> earlier;
    read_on(subject, part, [&](const pb::LogEntry& entry) {
      earlier.push_back(entry);
      if (earlier.size() + found.size() > count) earlier.pop_front();
    });
    found.insert(found.begin(), earlier.begin(), earlier.end());
    to = from - 1;
  }
  for (const pb::LogEntry& entry : found) show(entry);
  query.set_from(end + 1);
}

void follow(Subject& subject, pb::LogQuery& query, const Show& show) {
  std::string trouble;
  while (!query.has_to() || query.from() <= query.to()) {
    if (std::fflush(stdout) != 0) return;
    std::this_thread::sleep_for(kFollowEvery);
    try {
      subject.refresh();
      read_on(subject, query, show);
      trouble.clear();
    } catch (const Failure& failure) {
      // A service may be restarting, which is just when the log is worth watching.
      if (std::exchange(trouble, failure.what()) == failure.what()) continue;
      fmt::print(stderr, "waiting: {}\n", printable(trouble));
    }
  }
}

void show_log(const Globals& globals, const HistoryOptions& options, pb::LogQuery query) {
  constexpr std::uint32_t kBeforeFollowing = 10;
  Subject subject(globals, options.name);
  if (options.follow && !subject.can_grow()) throw Failure("--follow needs a running shard");
  if (options.from != kNotGiven) query.set_from(options.from);
  if (options.to != kNotGiven) query.set_to(options.to);
  const Show show = [&](const pb::LogEntry& entry) {
    options.json ? fmt::print("{}\n", proto_json::to_json(entry)) : print_entry(entry);
  };
  const bool from_the_end = options.follow && options.from == kNotGiven && query.since().empty();
  if (options.last != 0 || from_the_end) {
    read_last(subject, query, options.last != 0 ? options.last : kBeforeFollowing, show);
  } else {
    read_on(subject, query, show);
  }
  if (options.follow) follow(subject, query, show);
}

// A line of `replay --verify`.
void print_verdict(std::FILE* out, bool json, const std::string& log, std::uint64_t events,
                   const std::string& fault = "") {
  if (json) {
    pb::Verdict verdict;
    verdict.set_log(log);
    verdict.set_events(events);
    verdict.set_fault(inspect::utf8(fault));
    fmt::print(out, "{}\n", proto_json::to_json(verdict));
  } else if (fault.empty()) {
    fmt::print(out, "verified {}: its {} events lead to what is stored\n", printable(log), events);
  } else {
    fmt::print(stderr, "{}\n", printable(fault));
  }
}

// Both give the number of events.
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

std::uint64_t verify_instance(const admin::InstanceRows& rows) {
  return age::History(rows, rows.id()).verify(rows.vault_stream());
}

void verify_all(const Globals& globals, bool json) {
  const auto shard = AdminClient::connect(globals);
  std::size_t faults = 0;
  const auto attempt = [&](const std::string& log, const std::function<std::uint64_t()>& verify) {
    try {
      print_verdict(stdout, json, log, verify());
    } catch (const Failure& failure) {
      print_verdict(stdout, json, log, 0, failure.what());
      ++faults;
    }
  };
  attempt("vault", [&] { return verify_vault(*shard); });
  const pb::Listing all = whole_listing(*shard, pb::InstanceQuery(), "instances");
  for (const pb::AdminReply::Instance& instance : all.instances()) {
    if (instance.worker().empty()) continue;
    attempt(instance.instance(), [&] { return verify_instance({*shard, instance.instance()}); });
  }
  if (faults > 0) throw Failure(fmt::format("{} logs could not be verified", faults));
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
  if (options.verify && options.query.sent()) throw Failure("give --sent or --verify, not both");
  if (options.name == "all" && options.verify) return verify_all(globals, options.json);
  if (options.query.sent()) {
    pb::LogQuery query = options.query;
    query.set_until(options.at);
    return show_log(globals, options, query);
  }
  if (!options.query.player().empty()) throw Failure("--player goes with --sent");
  Subject subject(globals, options.name);
  pb::StateQuery query;
  if (options.to != kNotGiven) query.set_to(options.to);
  if (options.from != kNotGiven) query.set_from(options.from);
  query.set_at(checked_text(options.at));
  query.set_since(options.query.since());
  query.set_chat(options.query.chat());
  const bool names_a_point =
      query.has_to() || query.has_from() || !query.at().empty() || !query.since().empty();

  age::History* instance = subject.instance();
  if (options.verify) {
    const std::uint64_t events = instance ? subject.verify() : verify_vault(subject.shard());
    print_verdict(options.json ? stderr : stdout, false, options.name, events);
    if (!names_a_point && !options.json) return;
  }
  instance ? print_replayed(instance->state(query), query, options)
           : print_replayed(subject.shard().call<pb::VaultState>(query), query, options);
}

}  // namespace

void add_history_commands(Command root, const Globals& globals) {
  auto& options = root.keep<HistoryOptions>();
  pb::LogQuery& query = options.query;
  Command log = root.add("log", "Show what happened in an instance or the vault",
                         [&] { show_log(globals, options, options.query); });
  Command again = root.add("replay", "Show the state at any point, or verify a log",
                           [&] { replay(globals, options); });
  const auto text = [](Command command, const char* name, std::string* value, const char* type,
                       const char* help) {
    command
        .each(
            name, [value](const std::string& given) { *value = checked_text(given); }, help)
        .value_name(type);
  };
  for (Command command : {log, again}) {
    command
        .option("instance", options.name,
                "vault, a history file, a UUID or its start, or an age with one instance")
        .required();
  }

  log.option("--from", options.from, "The first event").value_name("OFFSET");
  log.option("--to", options.to, "The last event").value_name("OFFSET");
  text(log, "--since", query.mutable_since(), "TIME",
       "Such as 2026-12-19T14:03Z, 14:03 (UTC), or 15m for so long ago");
  text(log, "--until", query.mutable_until(), "TIME", "Likewise");
  text(log, "--player", query.mutable_player(), "NAME",
       "By this player, or with --sent, to them; also a KI number");
  text(log, "--object", query.mutable_object(), "NAME",
       "About this object, or states of this descriptor");
  text(log, "--variable", query.mutable_variable(), "NAME", "Changing this variable");
  text(log, "--class", query.mutable_class_(), "NAME",
       "Of this message class, or this kind of event");
  log.each(
         "--node",
         [&](const std::string& digits) {
           proto_json::from_query({{"node", digits}}, query).or_throw();
         },
         "Changing this vault node or its references")
      .value_name("ID");
  log.flag(
      "--changes", [&] { query.set_changes(true); }, "Changing anything");
  log.option("--last", options.last, "Only the last so many").value_name("N");
  log.flag("--follow,-f", options.follow, "Go on as more happens");
  log.examples({"lattice log Courtyard --variable gateOpen",
                "lattice log 7e0f --player Atrus --since 10m --follow",
                "lattice log vault --node 10234"});

  again.option("--to", options.to, "The state after this event; by default the newest")
      .value_name("OFFSET");
  again.option("--at", options.at, "Or at this time").value_name("TIME");
  again.option("--from", options.from, "Show the difference from the state after this event")
      .value_name("OFFSET");
  text(again, "--since", query.mutable_since(), "TIME", "Or from the state at this time");
  text(again, "--player", query.mutable_player(), "NAME", "With --sent, only what this player got");
  again.flag("--verify", options.verify,
             "Rebuild from the events, and fail on a difference. INSTANCE may be all");
  again.examples({"lattice replay Courtyard --to 1041", "lattice replay Courtyard --since 1h",
                  "lattice replay report.history --sent --player Atrus",
                  "lattice replay all --verify"});

  for (Command command : {log, again}) {
    command.flag(
        "--sent", [&] { query.set_sent(true); }, "Show what each event sent to whom");
    command.flag(
        "--chat", [&] { query.set_chat(true); }, "Show the text of chat, notes and mail");
    command.json(options.json);
  }
}

}  // namespace lattice::cli
