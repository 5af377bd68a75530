// The engine's messages, alone and as an instance takes them.

#include <array>
#include <sstream>

#include "age/rules/filter/filter.h"
#include "fuzz/targets/scripts.h"
#include "libs/uru/plasma/samples.h"
#include "services/age/rules/stage.h"

namespace lattice::fuzz {
namespace {

Inputs bytes_of(const std::vector<plasma::Sample>& samples) {
  Inputs all;
  for (const plasma::Sample& sample : samples) all.push_back(sample.bytes);
  return all;
}

template <class Message>
void check_round_trip(const Message& message, Result<Message> (*decode)(std::string_view)) {
  const std::string written = encode(message);
  const Result<Message> again = decode(written);
  check(again.ok() && encode(*again) == written, "what is written is read back");
  check_json(to_json(message));
}

bool run_net_message(std::string_view input) {
  const auto message = plasma::decode_net_message(input);
  if (!message.ok()) return false;
  check_round_trip(*message, plasma::decode_net_message);
  const auto open_payload = [](const auto& body) {
    if constexpr (requires { body.payload; }) {
      const auto bytes = unpack(body.payload);
      if (!bytes.ok()) return;
      check(bytes->size() <= plasma::Payload::kMaxSize, "a payload is bounded");
      check(unpack(plasma::pack(*bytes)).or_throw() == *bytes, "packing loses nothing");
    }
  };
  std::visit(open_payload, message->body);
  return true;
}

bool run_plasma_message(std::string_view input) {
  using age::filter::Clones;
  const auto message = plasma::decode_creatable(input);
  if (!message.ok()) return false;
  check_round_trip(*message, plasma::decode_creatable);
  for (const auto clones : {Clones::kRefused, Clones::kAccepted}) {
    const auto filter = [&](plasma::Creatable& sent) {
      return age::filter::apply(sent, {PlayerId(1), "ann"}, {}, clones);
    };
    plasma::Creatable filtered = *message;
    const Result<bool> changed = filter(filtered);
    if (!changed.ok()) continue;
    check(*changed || encode(filtered) == encode(*message), "a change is reported");
    auto received = plasma::decode_creatable(encode(filtered));
    const Result<bool> again = received.ok() ? filter(*received) : received.status();
    check(again.ok() && !*again, "what is passed on needs no change");
  }
  return true;
}

// The last is an admin.
constexpr std::array<const char*, 4> kActors = {"ann", "bob", "cyd", "dee"};
constexpr std::array<const char*, 5> kHappenings = {"cyd join", "ann leave", "host idle",
                                                    "host setup new", "host lose west"};

// Each part is a byte for the player and a net message, or only a byte for something else that
// happens. Stage::play() throws if a refusal has effects, a client could not read what it is
// sent, or a restart would show.
bool run_instance(std::string_view input) {
  static const age::Stage occupied = [] {
    age::Stage stage;
    stage.link_in("ann");
    stage.link_in("bob");
    stage.link_in("dee", "admin");
    return stage;
  }();
  age::Stage stage = occupied;
  bool taken = false;
  for (const std::string& whole : split(input)) {
    std::string_view part = whole;
    const unsigned choice = take_byte(part);
    const std::string actor = kActors[choice % kActors.size()];
    const age::Line sender(actor + " sends");
    const auto event = part.empty() ? event_of(age::Line(kHappenings[choice % kHappenings.size()]))
                                    : event_from_bytes(sender, std::string(part));
    stage.play(event);
    taken |= event.ok();
  }
  return taken;
}

Inputs instance_seeds() {
  Inputs seeds;
  for (const Inputs& lines : scenarios()) {
    Inputs parts = {byte(0)};
    for (const std::string& text : lines) {
      const age::Line line(text);
      if (!is_net_message(line)) continue;
      parts.push_back(byte(age::player_id(line.actor) - 1) + encode(net_message(line)));
    }
    parts.push_back(byte(seeds.size()));
    seeds.push_back(join(parts));
  }
  for (const plasma::Sample& sample : plasma::creatable_samples()) {
    const plasma::net::GameMessage body{plasma::pack_uncompressed(sample.bytes)};
    seeds.push_back(byte(0) + encode(plasma::NetMessage{{}, body}));
  }
  return seeds;
}

void add_lines(const std::string& text, Inputs& lines) {
  std::istringstream words(text);
  std::string first;
  words >> first;
  if (first == "with" || first == "with-admin") {
    for (std::string player; words >> player;) {
      lines.insert(lines.end(), {player + (first == "with" ? " join" : " join admin"),
                                 player + " load " + player + "/avatar", player + " request"});
    }
  } else if (!first.empty() && first != "#" && first != "->") {
    lines.push_back(first == "given" ? text.substr(first.size()) : text);
  }
}

}  // namespace

std::vector<Inputs> scenarios() {
  std::vector<Inputs> all;
  for (const char* name : {"age_state", "clones", "membership", "object_state", "relay"}) {
    std::istringstream file(
        source_file("tests/services/age/rules/scenarios/" + std::string(name) + ".txt"));
    for (std::string text; std::getline(file, text);) {
      if (text.starts_with("## ")) {
        all.emplace_back();
      } else if (!all.empty()) {
        add_lines(text, all.back());
      }
    }
  }
  return all;
}

Targets age_targets() {
  return {
      {"net_message", run_net_message, [] { return bytes_of(plasma::net_samples()); }},
      {"plasma_message", run_plasma_message, [] { return bytes_of(plasma::creatable_samples()); }},
      {"instance", run_instance, instance_seeds}};
}

}  // namespace lattice::fuzz
