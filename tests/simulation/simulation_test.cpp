// LATTICE_SEEDS=17 runs one seed and tells what happens. LATTICE_SEEDS=1-2000 runs a range.

#include "simulation.h"

#include <gtest/gtest.h>

#include <cstdlib>

namespace lattice::simulation {
namespace {

constexpr std::uint64_t kDefaultSeeds = 60;
// The most that are tried for a bug that was put in on purpose.
constexpr std::uint64_t kSeedsToCatch = 100;

// Expects the promises to hold, and each of `faults` to have happened in some run.
void explore(Weather weather, std::initializer_list<const char*> faults) {
  std::uint64_t first = 1;
  std::uint64_t last = kDefaultSeeds;
  if (const char* chosen = std::getenv("LATTICE_SEEDS")) {
    const std::string text = chosen;
    first = std::stoull(text);
    last = std::stoull(text.substr(text.find('-') + 1));
  }
  Tally tally;
  for (std::uint64_t seed = first; seed <= last; ++seed) {
    const Outcome outcome = simulate({.weather = weather, .seed = seed, .verbose = first == last});
    for (const std::string& violation : outcome.violations) {
      ADD_FAILURE() << "LATTICE_SEEDS=" << seed << " " << violation;
    }
    for (const auto& [what, times] : outcome.tally) tally[what] += times;
  }
  if (last - first + 1 < kDefaultSeeds) return;
  for (const char* what : {"link-in", "save acknowledged"}) EXPECT_GT(tally[what], 0U) << what;
  if (weather != Weather::kScripts) {
    for (const char* what : {"chat heard", "instance unloaded"}) EXPECT_GT(tally[what], 0U) << what;
  }
  for (const char* fault : faults) EXPECT_GT(tally[fault], 0U) << fault;
}

// The first violation that the lie leads to.
std::string catch_lie(Weather weather, Lie lie) {
  for (std::uint64_t seed = 1; seed <= kSeedsToCatch; ++seed) {
    const Outcome outcome = simulate({weather, seed, lie});
    if (!outcome.violations.empty()) return outcome.violations.front();
  }
  return "";
}

TEST(Simulation, NobodyNoticesRestartsOrShortCuts) {
  explore(
      Weather::kRestarts,
      {"vault crash", "worker crash", "crash within a turn", "write lost", "message dropped",
       "message repeated", "message delayed", "message overtaken", "message cut off", "slow sync",
       "full disk named", "empty worker named", "empty vault named", "drain finished"});
}

TEST(Simulation, AMoveSurvivesACrashAtAnyStep) {
  explore(Weather::kMoves,
          {"move upset while copying", "move upset once decided", "power loss", "drain finished"});
}

TEST(Simulation, APowerLossTakesNothingThatWasSeen) {
  explore(Weather::kPowerCuts, {"power lost with unsynced writes", "disconnect"});
}

TEST(Simulation, DisastersLeaveNoGhosts) {
  explore(Weather::kDisasters,
          {"long partition", "gateway death", "gateway death unseen", "retirement"});
}

TEST(Simulation, ARestoredWorkerAgreesWithTheVaultAgain) {
  explore(Weather::kRestores, {"restore"});
}

// In this run a player reaches the restored worker before the vault does.
TEST(Simulation, ARestoredWorkerLetsNobodyInBeforeItAgrees) {
  EXPECT_EQ(simulate({Weather::kRestores, 194}).violations, std::vector<std::string>());
}

TEST(Simulation, NoStaleSaveUndoesAChangeOnSlowLines) {
  explore(Weather::kSlowLines, {"unsaved change wiped"});
}

TEST(Simulation, NoChangeThatScriptsMakeIsLostOnSlowLines) {
  explore(Weather::kScripts, {"race", "answer to a change", "run of changes", "save echoed"});
}

TEST(Simulation, ASeedRepeatsItsRun) {
  const Outcome outcome = simulate({Weather::kDisasters, 1});
  const Outcome again = simulate({Weather::kDisasters, 1});
  EXPECT_EQ(outcome.digest, again.digest);
  EXPECT_EQ(outcome.tally, again.tally);
  EXPECT_NE(outcome.digest, simulate({Weather::kDisasters, 2}).digest);
}

TEST(Simulation, CatchesPublishingBeforeTheAppend) {
  const std::string found = catch_lie(Weather::kRestarts, Lie::kFlush);
  EXPECT_TRUE(found.starts_with("disconnect:")) << found;
}

TEST(Simulation, CatchesPublishingBeforeTheSync) {
  const std::string found = catch_lie(Weather::kPowerCuts, Lie::kSync);
  EXPECT_TRUE(found.starts_with("lasting:") || found.starts_with("vault effects:")) << found;
}

TEST(Simulation, CatchesAMoveDecidedBeforeItsCopyIsSynced) {
  const std::string found = catch_lie(Weather::kMoves, Lie::kSyncOfCopy);
  EXPECT_TRUE(found.starts_with("lasting:") || found.starts_with("history:") ||
              found.starts_with("failure:") || found.starts_with("one owner:"))
      << found;
}

}  // namespace
}  // namespace lattice::simulation
