#include "client/bots/bots.h"

#include <gmock/gmock.h>

#include <limits>
#include <mutex>
#include <set>

#include "age/rules/filter/filter.h"
#include "base/files.h"
#include "client/bots/behavior.h"
#include "client/bots/tally.h"
#include "client/game_connection.h"
#include "libs/client/loopback_peer.h"
#include "support/files.h"
#include "uru/plasma/server_messages.h"

namespace lattice::bots {
namespace {

using namespace std::chrono_literals;
using ::testing::Contains;
using ::testing::HasSubstr;
using testing::LoopbackPeer;

std::shared_ptr<const sdl::Catalog> sample_catalog() {
  const auto folder = testing::source_dir() / "deploy/sample/SDL";
  return sdl::Catalog::parse(read_file(folder / "Courtyard.sdl").or_throw() +
                             read_file(folder / "objects.sdl").or_throw())
      .or_throw();
}

TEST(Sequence, TellsLateFromDuplicate) {
  using enum Sequence::Arrival;
  Sequence sequence;
  const std::pair<std::uint32_t, Sequence::Arrival> arrivals[] = {
      {1, kInOrder}, {1, kDuplicate}, {5, kInOrder},   {3, kLate},    {3, kDuplicate},
      {2, kLate},    {4, kLate},      {4, kDuplicate}, {6, kInOrder}, {5, kDuplicate}};
  for (const auto& [number, expected] : arrivals)
    EXPECT_EQ(sequence.note(number), expected) << number;
}

TEST(Delays, GivesPercentilesWithinOnePercent) {
  Delays delays;
  EXPECT_EQ(delays.percentile(0.5), 0ms);
  for (int ms = 1; ms <= 1000; ++ms) delays.add(ms * 1ms);
  EXPECT_NEAR(delays.percentile(0.5).count(), 500'000, 5'000);
  EXPECT_NEAR(delays.percentile(0.99).count(), 990'000, 9'900);
  EXPECT_EQ(delays.max(), 1s);
}

TEST(Behavior, RepeatsFromItsSeedAndDoesOnlyWhatAShardAccepts) {
  const auto catalog = sample_catalog();
  const Repertoire repertoire(*catalog, "Courtyard");
  EXPECT_THAT(repertoire.skipped("Courtyard"), ::testing::IsEmpty());
  Behavior behavior(repertoire, PlayerId(7), "Ada", plasma::age_sdl_hook(9), 1);
  Behavior twin = behavior;
  std::set<std::string> kinds;
  for (int turn = 0; turn < 1000; ++turn) {
    const plasma::NetMessage message{{}, behavior.next()};
    ASSERT_EQ(plasma::encode(message), plasma::encode(plasma::NetMessage{{}, twin.next()}));
    if (const auto* state = client::state_of(message)) {
      const std::string blob = plasma::unpack(state->payload).or_throw();
      kinds.insert(sdl::decode(blob, *catalog).or_throw().descriptor->name);
    } else {
      plasma::Creatable payload = client::payload_of(message);
      kinds.emplace(payload.class_name());
      using age::filter::Clones;
      ASSERT_FALSE(
          age::filter::apply(payload, {PlayerId(7), "Ada"}, {}, Clones::kRefused).or_throw());
    }
  }
  EXPECT_THAT(kinds, ::testing::UnorderedElementsAre("Courtyard", "crate", "walker", "pfKIMsg",
                                                     "plAvatarInputStateMsg"));
}

class BotsTest : public ::testing::Test {
 protected:
  // Plays until a bot has sent its 50th message, which is relayed like every other unless
  // `copies_of_tenth` says otherwise for that one.
  Report run(int copies_of_tenth) {
    std::atomic<bool> stop = false;
    const LoopbackPeer peer({.copies = [&](std::uint32_t number) {
      if (number == 50) stop = true;
      return number == 10 ? copies_of_tenth : 1;
    }});
    options_.ini = peer.ini();
    options_.stop = &stop;
    return run_bots(options_);
  }

  std::mutex mutex_;
  std::set<std::string> accounts_;
  std::vector<std::string> lines_;
  Options options_{.bots = 6,
                   .instances = 2,
                   .seconds = 0,
                   .messages_per_second = 200,
                   .patience = 2s,
                   .catalog = sample_catalog(),
                   .make_account =
                       [this](const std::string& name, const std::string&) {
                         const std::scoped_lock lock(mutex_);
                         accounts_.insert(name);
                       },
                   .narrate = [this](const std::string& line) { lines_.push_back(line); }};
};

TEST_F(BotsTest, EachMessageReachesTheOthersInItsInstance) {
  const Report report = run(1);
  EXPECT_TRUE(report.flawless());
  EXPECT_GE(report.sent, 6U * 49);
  EXPECT_EQ(report.delivered, report.sent * 2);
  EXPECT_EQ(report.instances.size(), 2U);
  EXPECT_GT(report.delay_p50, 0us);
  EXPECT_EQ(accounts_.size(), 6U);
  EXPECT_THAT(lines_, Contains(HasSubstr("links in to Courtyard")).Times(6));
  EXPECT_THAT(lines_, Contains(HasSubstr(" hears ")));
  EXPECT_LT(lines_.size(), 15U);
}

TEST_F(BotsTest, CountsLosses) { EXPECT_EQ(run(0).lost, 12U); }

TEST_F(BotsTest, CountsDuplicates) {
  const Report report = run(2);
  EXPECT_EQ(report.duplicated, 12U);
  EXPECT_EQ(report.lost, 0U);
  EXPECT_FALSE(report.flawless());
}

TEST_F(BotsTest, AMessageInTheWrongInstanceIsNoDelivery) {
  const LoopbackPeer peer({.misroutes = true});
  options_.ini = peer.ini();
  options_.seconds = 0.05;
  const Report report = run_bots(options_);
  EXPECT_GT(report.sent, 0U);
  EXPECT_EQ(report.delivered, 0U);
  EXPECT_EQ(report.lost, report.sent * 2);
  EXPECT_EQ(report.duplicated, report.sent * 3);
}

TEST_F(BotsTest, AccountsForEveryTurnThoughItStallsPastTheEnd) {
  options_.seconds = 0.125;
  options_.narrate = [](const std::string& line) {
    if (line.starts_with("All 6 bots are in")) std::this_thread::sleep_for(150ms);
  };
  const Report report = run(1);
  EXPECT_EQ(report.sent + report.held_back, 6U * 25);
}

TEST_F(BotsTest, EndsWhenAllAreDisconnected) { EXPECT_EQ(run(-1).disconnected, 6U); }

TEST_F(BotsTest, EndsOnTimeAndSaysWhatItSkips) {
  options_.catalog = std::make_shared<sdl::Catalog>();
  options_.seconds = 0.1;
  const Report report = run(1);
  EXPECT_TRUE(report.flawless());
  EXPECT_GE(report.seconds, 0.1);
  EXPECT_LE(report.sent, 130U);
  EXPECT_THAT(lines_, Contains(HasSubstr("Bots will not")).Times(3));
}

TEST_F(BotsTest, VisitorsDisturbNoCountAndAllBotsComeBackInARush) {
  options_.visitors = 2;
  options_.rush = true;
  options_.seconds = 0.3;
  options_.messages_per_second = 20;
  options_.name = "Zed";
  const Report report = run(1);
  EXPECT_TRUE(report.flawless());
  EXPECT_EQ(report.delivered, report.sent * 2);
  EXPECT_THAT(accounts_, ::testing::AllOf(::testing::SizeIs(8),
                                          ::testing::Each(::testing::StartsWith("bot-zed-"))));
  EXPECT_GE(report.visits.value().tried, 2U);
  EXPECT_EQ(report.visits.value().failed, 0U);
  EXPECT_EQ(report.rush.value().tried, 6U);
  EXPECT_EQ(report.rush.value().failed, 0U);
  EXPECT_GT(report.rush.value().median, 0us);
  EXPECT_GE(report.rush.value().slowest, report.rush.value().median);
}

TEST_F(BotsTest, CountsThoseWhoFailInARush) {
  std::optional<LoopbackPeer> peer(std::in_place, testing::PeerQuirks{});
  options_.ini = peer->ini();
  options_.rush = true;
  options_.seconds = 0.01;
  options_.narrate = [&](const std::string& line) {
    if (line.starts_with("All drop")) peer.reset();
  };
  const Entries rush = run_bots(options_).rush.value();
  EXPECT_EQ(rush.failed, 6U);
  EXPECT_THAT(rush.first_failure, HasSubstr("connect to"));
}

TEST_F(BotsTest, SaysWhyABotCouldNotLinkIn) {
  options_.make_account = [](const std::string&, const std::string&) { throw Failure("no room"); };
  EXPECT_THAT([&] { run(1); }, ::testing::ThrowsMessage<Failure>(HasSubstr("link in: no room")));
}

TEST_F(BotsTest, RefusesMoreInstancesThanBots) {
  options_.instances = 7;
  EXPECT_THROW(run_bots(options_), Failure);
}

TEST_F(BotsTest, RefusesAnEndlessRate) {
  options_.messages_per_second = std::numeric_limits<double>::infinity();
  EXPECT_THAT([&] { run(1); }, ::testing::ThrowsMessage<Failure>(HasSubstr("at most 1000000")));
}

}  // namespace
}  // namespace lattice::bots
