#include <gmock/gmock.h>

#include "services/age/rules/stage.h"
#include "uru/plasma/avatar_messages.h"
#include "uru/plasma/notify_message.h"

namespace lattice::age {
namespace {

class InstanceFilter : public ::testing::Test {
 protected:
  InstanceFilter() {
    for (const char* line : {"vault open", "host setup old", "ann join", "bob join admin"}) {
      given(line);
    }
  }

  void given(const std::string& line) {
    Effects ignored;
    instance_.apply(event_of(Line(line)).or_throw(), ignored).or_throw();
  }

  // What the other player gets of a broadcast, or why it is refused.
  std::string relayed(const std::string& sender, const plasma::Creatable& message) {
    const plasma::NetMessage sent{{}, plasma::net::GameMessage{plasma::pack(encode(message))}};
    Effects effects;
    const pb::AgeEvent event = event_from_bytes(Line(sender + " send"), encode(sent)).or_throw();
    if (const Status status = instance_.apply(event, effects); !status.ok())
      return status.message();
    const auto got =
        plasma::decode_net_message(effects.outputs.at(0).output.messages(0)).or_throw();
    return unpack(std::get<plasma::net::GameMessage>(got.body).payload).or_throw();
  }

  static plasma::Creatable notify(std::vector<plasma::NotifyEvent> events) {
    plasma::NotifyMessage message;
    message.events = std::move(events);
    return message;
  }

  static plasma::Creatable console(std::string line) {
    plasma::ControlEventMessage message;
    message.control_code = 40;
    message.activated = 1;
    message.command = std::move(line);
    return message;
  }

  const plasma::Creatable dragged_ =
      notify({plasma::event::Callback{5}, plasma::event::ClickDrag{}});
  Instance instance_{catalog_named};
};

TEST_F(InstanceFilter, ALeversNotifyArrivesReadableFromPlayersAndAdminsAlike) {
  const std::string readable = encode(notify({plasma::event::Callback{5}}));
  EXPECT_EQ(relayed("ann", dragged_), readable);
  EXPECT_EQ(relayed("bob", dragged_), readable);
}

TEST_F(InstanceFilter, AnAdminsNotifyKeptItsClickDragInVersion1) {
  given("host setup old rules=1");
  EXPECT_EQ(relayed("bob", dragged_), encode(dragged_));
}

TEST_F(InstanceFilter, OnlyAnAdminRunsMoreThanTheHarmlessConsoleCommands) {
  const plasma::Creatable fog = console("Graphics.Renderer.Fog.SetDefColor 0.2 0.3 0.4");
  const plasma::Creatable quit = console("App.Quit");
  EXPECT_EQ(relayed("ann", fog), encode(fog));
  EXPECT_THAT(relayed("ann", quit), ::testing::EndsWith("is not a harmless console command"));
  EXPECT_EQ(relayed("bob", quit), encode(quit));
}

}  // namespace
}  // namespace lattice::age
