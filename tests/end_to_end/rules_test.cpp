// Variables that instances hide, public ages, and logs that the rules cannot follow.

#include "age/host/instance_log.h"
#include "base/rules_version.h"
#include "end_to_end/play.h"
#include "end_to_end/shard.h"

namespace lattice::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

TEST(Variables, AShardWideChangeNamesTheInstancesThatHideItAndCanOverrideThem) {
  Shard shard;
  shard.up();
  client::Explorer ada = shard.newcomer("Ada");
  const client::AgeInstance untouched = ada.auth().init_age("Courtyard");
  const client::AgeInstance played = ada.auth().init_age("Courtyard");
  ada.link(played);
  shard.must({"sdl", "set", played.uuid.text(), "bellRings=1", "notice=Mine"});
  EXPECT_EQ(next_value(ada, courtyard(), "bellRings"), "1");

  EXPECT_THAT(shard.must({"sdl", "set", "Courtyard", "bellRings=7", "gateOpen=true"}),
              AllOf(HasSubstr(played.uuid.text()), HasSubstr(": bellRings\n"),
                    HasSubstr("--override"), Not(HasSubstr(untouched.uuid.text()))));
  EXPECT_EQ(next_value(ada, courtyard(), "bellRings"), "1");
  EXPECT_THAT(shard.run({"sdl", "set", played.uuid.text(), "bellRings=7", "--override"}),
              FailsWith("only a change for a whole age"));

  EXPECT_THAT(shard.must({"sdl", "set", "Courtyard", "bellRings=8", "--override"}),
              HasSubstr("gave up their own values: 1"));
  const client::Arrival arrival = ada.link(played);
  EXPECT_EQ(seen(arrival, courtyard(), "bellRings"), "8");
  EXPECT_EQ(seen(arrival, courtyard(), "notice"), "Mine");
  EXPECT_THAT(shard.must({"sdl", "set", "Courtyard", "bellRings=9"}), Not(HasSubstr("hide")));
  expect_verified(shard);
}

TEST(PublicAges, AReloadSaysWhichSectionCannotTakeEffect) {
  Shard shard;
  shard.up();
  client::Explorer ada = shard.newcomer("Ada");
  const client::AgeInstance other = ada.auth().init_age("Cellar");
  shard.scratch().write("shard/static_ages.ini",
                        "[" + other.uuid.text() + "]\nFilename = Courtyard\nInstance = Yard\n");
  EXPECT_THAT(shard.run({"content", "reload"}).err, HasSubstr("is an instance of Cellar"));
}

class Recovery : public ::testing::Test {
 protected:
  // Kills a shard with a player in an instance, and adds an event to that instance's log.
  std::string crash_and_append(const std::function<void(pb::AgeEvent&)>& fill) {
    Program& up = shard_.up();
    client::Explorer ada = shard_.newcomer("Ada");
    const client::AgeInstance instance = ada.auth().init_age("Courtyard");
    ada.link(instance);
    move_crate(ada, "1,2,3");
    up.kill_group();

    const auto store = journal::open_store(shard_.store("worker-0"), age::kWorkerFormat);
    const age::InstanceLog log(*store, instance.uuid);
    journal::LogPosition last;
    pb::AgeEvent event;
    log.events_after({}, [&](journal::LogPosition link, const pb::AgeEvent& logged) {
      last = link;
      event.set_time_us(logged.time_us() + 1);
      return true;
    });
    fill(event);
    journal::Batch batch;
    log.append(last, event, batch);
    store->write(batch);
    store->sync();
    return instance.uuid.text();
  }

  Shard shard_;
};

TEST_F(Recovery, StopsAtAnEventThatNoLongerApplies) {
  const std::string id = crash_and_append([](pb::AgeEvent&) {});
  EXPECT_THAT(shard_.run({"worker"}), FailsWith(id + " cannot be recovered"));
}

TEST_F(Recovery, RefusesALogOfNewerRules) {
  const std::string id = crash_and_append(
      [](pb::AgeEvent& event) { event.mutable_setup()->set_rules_version(kLatestRules + 1); });
  EXPECT_THAT(shard_.run({"worker"}), FailsWith("upgrade Lattice"));
  EXPECT_THAT(shard_.run({"replay", id, "--verify"}), FailsWith("upgrade Lattice"));
}

}  // namespace
}  // namespace lattice::testing
