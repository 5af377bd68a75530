// Plays the files in scenarios/. "## title" starts a scenario on a new stage. Each event is
// followed by all of its effects, on lines that start with "->"; after "given" they are not
// compared. "with ann bob" links players in, and "with-admin ann" an admin.

#include <gmock/gmock.h>

#include <fstream>
#include <sstream>

#include "recorded_stage.h"
#include "support/files.h"

namespace lattice::age {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::IsEmpty;

std::filesystem::path folder() {
  return testing::source_dir() / "tests/services/age/rules/scenarios";
}

Lines scenario_files() {
  Lines names;
  for (const auto& file : std::filesystem::directory_iterator(folder())) {
    names.push_back(file.path().stem());
  }
  std::ranges::sort(names);
  return names;
}

struct Step {
  int number = 0;
  std::string text;
  Lines expected;
};

std::vector<Step> read_steps(const std::string& name) {
  std::vector<Step> steps;
  std::ifstream in(folder() / (name + ".txt"));
  std::string text;
  for (int number = 1; std::getline(in, text); ++number) {
    if (text.starts_with("-> ")) {
      steps.back().expected.push_back(text.substr(3));
    } else if (!text.empty() && !text.starts_with("# ")) {
      steps.push_back({number, text});
    }
  }
  return steps;
}

Lines perform(const std::string& text, std::optional<RecordedStage>& stage) {
  std::istringstream words(text);
  std::string first;
  words >> first;
  if (first == "##") {
    stage.emplace();
  } else if (first == "with" || first == "with-admin") {
    for (std::string player; words >> player;)
      stage->link_in(player, first == "with" ? "" : "admin");
  } else if (first == "given") {
    const Lines effects = stage->play(text.substr(first.size()));
    if (!effects.empty() && effects[0].starts_with("refused")) return effects;
  } else {
    return stage->play(text);
  }
  return {};
}

class Scenarios : public ::testing::TestWithParam<std::string> {};

TEST_P(Scenarios, MatchTheirScriptWithAndWithoutRestarts) {
  const std::vector<Step> steps = read_steps(GetParam());
  ASSERT_FALSE(steps.empty());
  std::optional<RecordedStage> stage;
  for (const Step& step : steps) {
    SCOPED_TRACE(GetParam() + ".txt:" + std::to_string(step.number) + ": " + step.text);
    Lines effects;
    ASSERT_NO_THROW(effects = perform(step.text, stage));
    EXPECT_EQ(effects, step.expected);
  }
}

INSTANTIATE_TEST_SUITE_P(Age, Scenarios, ::testing::ValuesIn(scenario_files()),
                         [](const auto& file) { return file.param; });

// Gives the line that many times, with a number from 100 up in place of its *.
void repeat(Stage& stage, std::size_t times, const std::string& line) {
  for (std::size_t at = 0; at < times; ++at) {
    stage.given(std::string(line).replace(line.find('*'), 1, std::to_string(100 + at)));
  }
}

TEST(AgeLimits, AFullInstanceTurnsAwayNewcomersButNotAMemberWhoReconnects) {
  RecordedStage stage;
  repeat(stage, 1024, "* join");
  EXPECT_THAT(stage.play("ann join"),
              ElementsAre("ann: refused", "ann: closed, an instance holds at most 1024 players"));
  EXPECT_THAT(stage.play("100' join"), Contains("100100: joined"));
}

TEST(AgeLimits, ClonesCannotCrowdOutAvatars) {
  RecordedStage stage;
  stage.link_in("ann");
  repeat(stage, 2048, "ann load ann/* plain");
  EXPECT_THAT(stage.play("ann load ann/quab npc"),
              ElementsAre("refused plNetMsgLoadClone: an instance holds at most 2048 clones"));
  EXPECT_THAT(stage.play("ann load ann/100 plain"), IsEmpty());
  stage.given("bob join");
  EXPECT_THAT(stage.play("bob load bob/avatar"),
              ElementsAre("ann: load bob/avatar by bob from bob"));
}

TEST(AgeLimits, LocksAreCountedForEachPlayer) {
  RecordedStage stage;
  stage.link_in("ann");
  stage.link_in("bob");
  repeat(stage, 256, "ann lock lever*");
  EXPECT_THAT(stage.play("ann lock door"), ElementsAre("ann: denied door"));
  EXPECT_THAT(stage.play("bob lock door"), ElementsAre("bob: granted door"));
}

TEST(AgeLimits, ManyStatesLeaveRoomForChangesAndAvatars) {
  RecordedStage stage;
  stage.link_in("ann");
  repeat(stage, 16'000, "ann set door* Door.1:open=1 quietly");
  EXPECT_THAT(stage.play("ann set cellar Door.1:open=1"),
              ElementsAre("refused plNetMsgSDLStateBCast: an instance holds at most 16000 states"));
  EXPECT_NO_THROW(stage.given("ann set ann/avatar Pose.1:x=1"));
  EXPECT_NO_THROW(stage.given("ann set door100 Door.1:open=0"));
}

TEST(AgeLimits, LargeStatesLeaveRoomForChangesAndAvatars) {
  const std::string long_name(4000, 'n');
  std::string marks = "Door.1:marks=0";
  for (int more = 0; more < 8000; ++more) marks += "+0";
  RecordedStage stage;
  stage.link_in("ann");
  stage.given("ann set door Door.1:open=1");
  // Each takes a little over 4 KB, so that these stop just short of 6 MiB.
  repeat(stage, 1552, "ann set " + long_name + "* Door.1:open=1 quietly");
  EXPECT_THAT(stage.play("ann set door " + marks),
              ElementsAre("refused plNetMsgSDLStateBCast: an instance holds at most 6291456 "
                          "bytes of state"));
  EXPECT_NO_THROW(stage.given("ann set ann/avatar " + marks));
  EXPECT_NO_THROW(stage.given("ann set door Door.1:open=0"));
}

}  // namespace
}  // namespace lattice::age
