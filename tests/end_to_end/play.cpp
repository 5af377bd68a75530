#include "end_to_end/play.h"

#include <gtest/gtest.h>

#include "base/files.h"
#include "support/files.h"
#include "uru/plasma/server_messages.h"
#include "uru/sdl/paths.h"
#include "uru/sdl/text.h"

namespace lattice::testing {
namespace {

constexpr int kSequencePrefix = 4100;
constexpr std::uint32_t kPlayerInfoNode = 23;
constexpr std::uint32_t kNoteNode = 26;

const sdl::Catalog& catalog() {
  const auto text = [](const char* name) {
    return read_file(source_dir() / "deploy/sample/SDL" / name).or_throw();
  };
  static const auto kSample =
      sdl::Catalog::parse(text("Courtyard.sdl") + text("objects.sdl")).or_throw();
  return *kSample;
}

void change(client::Explorer& explorer, const plasma::Uoid& object, const std::string& descriptor,
            const std::string& variable, const std::string& value) {
  sdl::Record record(*catalog().latest(descriptor));
  sdl::set(record, variable, value).or_throw();
  explorer.set_state(object, record);
  explorer.settle();
}

}  // namespace

plasma::Uoid crate() {
  return {.location = {(kSequencePrefix << 16) + 33, 0},
          .class_index = 1,
          .object_id = 7,
          .name = "Crate"};
}

plasma::Uoid courtyard() { return plasma::age_sdl_hook(kSequencePrefix); }

void move_crate(client::Explorer& explorer, const std::string& position) {
  change(explorer, crate(), "crate", "position", position);
}

void set_in_age(client::Explorer& explorer, const std::string& variable, const std::string& value) {
  change(explorer, courtyard(), "Courtyard", variable, value);
}

std::string seen(const client::Arrival& arrival, const plasma::Uoid& object,
                 const std::string& variable) {
  const auto* state = arrival.state(object.name);
  if (state == nullptr) return "none";
  const auto record = sdl::decode(plasma::unpack(state->payload).or_throw(), catalog()).or_throw();
  return sdl::get(record, variable).or_throw();
}

std::string values_in(const std::string& blob) {
  return sdl::values_json(sdl::decode(blob, catalog()).or_throw());
}

std::string next_value(client::Explorer& explorer, const plasma::Uoid& object,
                       const std::string& variable) {
  return sdl::get(explorer.expect_state(object, catalog()), variable).or_throw();
}

pb::Node note(const std::string& text) {
  pb::Node node;
  node.set_type(kNoteNode);
  node.set_text_1(text);
  return node;
}

NodeId info_node(client::Explorer& asker, PlayerId player) {
  pb::Node pattern;
  pattern.set_type(kPlayerInfoNode);
  pattern.set_uint32_1(player.value());
  return asker.auth().find_nodes(pattern).at(0);
}

bool is_online(client::Explorer& asker, PlayerId player) {
  return asker.auth().fetch_node(info_node(asker, player)).int32_1() != 0;
}

void expect_heard(client::Explorer& speaker, client::Explorer& listener, const std::string& text) {
  speaker.say(text);
  EXPECT_EQ(listener.expect_chat().text, text);
}

void expect_departure(client::Explorer& witness, PlayerId leaver) {
  witness.game().expect_message("an avatar's unloading", [&](const plasma::NetMessage& message) {
    const auto* clone = std::get_if<plasma::net::LoadClone>(&message.body);
    return clone != nullptr && !clone->is_loading && clone->object == client::avatar_of(leaver);
  });
  witness.game().expect_message("a member's removal", [](const plasma::NetMessage& message) {
    const auto* update = std::get_if<plasma::net::MemberUpdate>(&message.body);
    return update != nullptr && !update->added;
  });
}

}  // namespace lattice::testing
