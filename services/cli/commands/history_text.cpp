#include "cli/commands/history_text.h"

#include <fmt/format.h>

#include "base/text.h"
#include "runtime/json/proto_json.h"

namespace lattice::cli {
namespace {

// More changes than this would make a line unreadable. --json has them all.
constexpr int kChangesInALine = 8;

void print_line(const std::string& line) { fmt::print("{}\n", printable(line)); }

// Shortens an RFC 3339 time to the millisecond.
std::string short_time(const std::string& time) {
  constexpr std::size_t kDateBytes = 10;
  constexpr std::size_t kClockBytes = 12;
  if (time.size() <= kDateBytes) return "the beginning";
  return fmt::format("{} {}", time.substr(0, kDateBytes), time.substr(kDateBytes + 1, kClockBytes));
}

std::string change_text(const pb::Change& change, bool with_object) {
  const auto value = [](const pb::Json& json) {
    return json.text().empty() ? "unset" : json.text();
  };
  return fmt::format("{}{}: {} -> {}", with_object ? change.object() + " " : "", change.variable(),
                     value(change.old()), value(change.new_()));
}

std::string actor(std::uint32_t player, const std::string& name) {
  return player != 0 ? fmt::format("{} ({})", name, player) : name.empty() ? "-" : name;
}

}  // namespace

void print_entry(const pb::LogEntry& entry) {
  std::string line = fmt::format("{:>7}  {}  {}  {}", entry.offset(), short_time(entry.time()),
                                 actor(entry.player(), entry.player_name()), entry.kind());
  // The class of a state or a lock follows from its kind, so it is left out.
  const std::string class_name =
      entry.kind() == "state" || entry.kind() == "lock" ? "" : entry.class_();
  for (const std::string& part : {class_name, entry.object(), entry.summary()}) {
    if (!part.empty()) line += " " + part;
  }
  const int shown = std::min(entry.changes_size(), kChangesInALine);
  for (int at = 0; at < shown; ++at) {
    const std::string& last_named = at > 0 ? entry.changes(at - 1).object() : entry.object();
    line += (at > 0 ? ", " : "  ") +
            change_text(entry.changes(at), entry.changes(at).object() != last_named);
  }
  if (const auto more = entry.changes_size() - shown + entry.changes_left_out(); more > 0) {
    line += fmt::format(", and {} more", more);
  }
  print_line(line);
  for (const pb::LogEntry::Sent& sent : entry.sent()) {
    print_line(fmt::format("           to {}: {} {}", fmt::join(sent.players(), ","), sent.class_(),
                           sent.summary()));
  }
}

void print_changes(const google::protobuf::RepeatedPtrField<pb::Change>& changes,
                   std::uint32_t left_out) {
  if (changes.empty()) print_line("  nothing differs");
  for (const pb::Change& change : changes) print_line("  " + change_text(change, true));
  if (left_out > 0) print_line(fmt::format("  and {} more", left_out));
}

void print_members(const pb::Json& object, std::string_view indent) {
  for (const auto& [name, value] : proto_json::members_of(object.text())) {
    print_line(fmt::format("{}{} = {}", indent, name, value));
  }
}

void print_state(const pb::InstanceState& state) {
  print_line(fmt::format("{} {} after event {} of {}, at {}", state.age(), state.instance(),
                         state.offset(), state.newest(), short_time(state.time())));
  print_line(state.members().empty() ? "Players: none" : "Players:");
  for (const pb::InstanceState::Member& member : state.members()) {
    print_line(fmt::format("  {} on {}{}{}", actor(member.player(), member.name()),
                           member.gateway(), member.owner() ? ", owner" : "",
                           member.admin() ? ", admin" : ""));
  }
  print_line("AgeSDLHook:");
  print_members(state.sdl(), "  ");
  for (const pb::InstanceState::Object& object : state.objects()) {
    print_line(fmt::format("{} ({} version {}{}):", object.object(), object.descriptor(),
                           object.version(), object.lasting() ? "" : ", temporary"));
    print_members(object.values(), "  ");
  }
  for (const auto& clone : state.clones()) {
    print_line(fmt::format("Clone {}, loaded by {}", clone.object(), clone.player()));
  }
  for (const auto& lock : state.locks()) {
    print_line(fmt::format("Lock on {}, held by {}", lock.object(), lock.player()));
  }
  if (state.games().text().size() > std::string_view("[]").size()) {
    print_line("Games: " + state.games().text());
  }
}

void print_state(const pb::VaultState& state) {
  print_line(fmt::format("The vault after event {} of {}, at {}", state.offset(), state.newest(),
                         short_time(state.time())));
  if (state.logins_restricted()) print_line("Logins are restricted.");
  print_line(state.online().empty() ? "Online: nobody" : "Online:");
  for (const pb::AdminReply::Player& player : state.online()) {
    print_line(fmt::format("  {} {} {}", actor(player.id(), player.name()), player.age(),
                           player.instance()));
  }
  for (const auto& [age, values] : proto_json::members_of(state.sdl().text())) {
    print_line(fmt::format("Shard-wide in {}:", age));
    pb::Json object;
    object.set_text(values);
    print_members(object, "  ");
  }
}

}  // namespace lattice::cli
