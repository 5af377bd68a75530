// The build's check of who may include whom.

#include <gmock/gmock.h>

#include "end_to_end/program.h"
#include "support/files.h"

namespace lattice::testing {
namespace {

bool passes_the_check(const std::string& file, const std::string& include) {
  const TempFolder tree;
  tree.write(file, "#include <string>\n#include " + include + "\n");
  const Outcome outcome = Program({CMAKE_PROGRAM, "-D", "ROOT=" + tree.path().string(), "-P",
                                   source_dir() / "cmake/check_includes.cmake"})
                              .finish();
  EXPECT_EQ(outcome.status != 0, outcome.err.find(file) != std::string::npos) << outcome;
  return outcome.status == 0;
}

TEST(Layout, ALibraryIncludesNoService) {
  EXPECT_TRUE(passes_the_check("libs/bus/a.h", R"("base/log.h")"));
  EXPECT_FALSE(passes_the_check("libs/bus/a.h", R"("gateway/gateway.h")"));
  EXPECT_FALSE(passes_the_check("libs/bus/a.h", R"("base/../../services/gateway/gateway.h")"));
}

TEST(Layout, AServiceIncludesOnlyThoseBelowIt) {
  EXPECT_TRUE(passes_the_check("services/admin/api/a.cpp", R"("age/inspect/history.h")"));
  EXPECT_FALSE(passes_the_check("services/gateway/a.cpp", R"("age/rules/instance.h")"));
  EXPECT_FALSE(passes_the_check("services/age/host/a.cpp", "<vault/rules/vault.h>"));
  EXPECT_FALSE(passes_the_check("services/vault/host/a.cpp", R"("admin/api/server.h")"));
  EXPECT_FALSE(passes_the_check("services/unheard_of/a.cpp", R"("base/log.h")"));
}

TEST(Layout, RulesIncludeNothingThatReplayCouldNotRepeat) {
  for (const char* file :
       {"services/age/rules/a.cpp", "services/vault/rules/nodes/a.h", "libs/uru/sdl/a.cpp"}) {
    EXPECT_TRUE(passes_the_check(file, R"("base/uuid.h")"));
    for (const char* impure : {R"("base/random.h")", R"("base/clock.h")", R"("base/files.h")",
                               R"("store/journal/store.h")", R"("uru/content/content.h")"}) {
      EXPECT_FALSE(passes_the_check(file, impure)) << file << " " << impure;
    }
  }
}

}  // namespace
}  // namespace lattice::testing
