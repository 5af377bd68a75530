#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <sstream>

#include "recorded_stage.h"
#include "samples.h"

namespace lattice::age {
namespace {

// A * stands for a player.
const Lines kTemplates = {"* join",
                          "* join admin",
                          "* leave",
                          "* members",
                          "* request",
                          "* request rooms-of=door",
                          "* load */avatar",
                          "* load */quab npc",
                          "* load */bugs plain follows=*",
                          "* unload */avatar",
                          "* unload */quab npc",
                          "* say hello as=* echo",
                          "* say hello to=*,* inter-age",
                          "* send enable shard-wide relevant",
                          "* send enable receivers=20 compressed",
                          "* voice hum to=*",
                          "* listen to=*",
                          "* regions cares=1 in=2",
                          "* regions cares=3 in=1",
                          "* set */avatar Pose.1:x=1 relevant",
                          "* lock door",
                          "* unlock door",
                          "* ask-state door",
                          "* set door Door.1:open=1,marks=1+2",
                          "* set door Door.2:rust=1 temporary",
                          "* set door Door.1:turns=3 of-avatar",
                          "* set */avatar Pose.1:x=1,held=nil volatile",
                          "* set AgeSDLHook Garden.1:gate=1",
                          "vault save Garden.1:rain=1 number=1",
                          "vault save Garden.2:bees=1 number=2",
                          "vault open values=Garden.2:bees=2",
                          "vault values shard=Garden.1:rain=9 revision=1",
                          "host setup old",
                          "host setup new no-age-file allow=0x255",
                          "host setup bare",
                          "host lose west",
                          "host idle"};

std::size_t below(std::size_t limit) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange<std::size_t>(0, limit));
}

template <class T>
const T& any_of(const std::vector<T>& choices) {
  return choices[below(choices.size())];
}

Line any_line() {
  std::string text = any_of(kTemplates);
  for (std::size_t at = 0; (at = text.find('*')) != std::string::npos;) {
    text.replace(at, 1, player_name(1 + below(4)));
  }
  return Line(text);
}

void damage(std::string& bytes) {
  static const std::vector<char> edges = {0, 1, 2, 0x7F, '\x80', '\xFF'};
  for (std::size_t left = below(3); left > 0 && !bytes.empty(); --left) {
    const std::size_t at = below(bytes.size());
    switch (below(8)) {
      case 0: bytes.erase(at, 1 + below(8)); break;
      case 1: bytes.insert(at, *rc::gen::arbitrary<std::string>()); break;
      case 2:
      case 3: bytes[at] = any_of(edges); break;
      default: bytes[at] = static_cast<char>(bytes[at] ^ (1 << below(8)));
    }
  }
}

plasma::Payload* stream_of(plasma::NetBody& body) {
  return std::visit(
      [](auto& alternative) -> plasma::Payload* {
        if constexpr (requires { alternative.payload; }) return &alternative.payload;
        return nullptr;
      },
      body);
}

Result<pb::AgeEvent> any_event() {
  const Line line = any_line();
  if (!is_net_message(line)) return event_of(line);
  plasma::NetMessage message = net_message(line);
  const std::size_t kind = below(6);
  if (kind == 0) {
    message.body = plasma::net::GameMessage{{.data = any_of(plasma::creatable_samples()).bytes}};
  }
  if (plasma::Payload* stream = stream_of(message.body); stream && kind <= 2) damage(stream->data);
  std::string bytes =
      kind == 3 && below(4) == 0 ? any_of(plasma::net_samples()).bytes : encode(message);
  if (kind == 3) damage(bytes);
  return event_from_bytes(line, bytes);
}

// Stage::play() throws if apply() does, if a refusal has effects, if a message does not decode,
// or if a restart would show.
TEST(AgeProperty, NoInputBreaksAnInstance) {
  int refused = 0;
  int answered = 0;
  const auto property = [&] {
    RecordedStage stage;
    stage.link_in("ann");
    stage.link_in("bob");
    stage.link_in("dee", "admin");
    for (int step = 0; step < 60; ++step) {
      const Lines effects = stage.play(any_event());
      if (effects.empty() || effects[0].starts_with("gateway")) continue;
      ++(effects[0].starts_with("refused") ? refused : answered);
    }
  };
  rc::detail::TestParams parameters;
  parameters.seed = 14617;
  parameters.maxSuccess = 200;
  parameters.disableShrinking = true;
  const auto result = rc::detail::checkTestable(property, rc::detail::TestMetadata(), parameters);
  std::ostringstream report;
  rc::detail::printResultMessage(result, report);
  EXPECT_TRUE(result.is<rc::detail::SuccessResult>()) << report.str();
  EXPECT_GT(refused, 500);
  EXPECT_GT(answered, 2000);
}

}  // namespace
}  // namespace lattice::age
