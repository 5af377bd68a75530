// Old logs keep their effects in every later build. See docs/development.md.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <cstdlib>

#include "base/files.h"
#include "corpus/recording/recording.h"
#include "support/files.h"

namespace lattice::corpus {
namespace {

struct Archive {
  std::string name;
  // In all of its recordings, so that none goes missing unnoticed.
  std::size_t events;
};

void PrintTo(const Archive& archive, std::ostream* out) { *out << archive.name; }

class Corpus : public ::testing::TestWithParam<Archive> {
 protected:
  void SetUp() override {
    const auto archive = testing::source_dir() / "tests/corpus" / (GetParam().name + ".tar.gz");
    const std::string command =
        fmt::format("tar --extract --no-same-owner --file '{}' --directory '{}'", archive.string(),
                    folder_.path().string());
    ASSERT_EQ(std::system(command.c_str()), 0);
  }

  testing::TempFolder folder_;
};

TEST_P(Corpus, EveryEventHasTheEffectsThatItHad) {
  std::size_t events = 0;
  for (const auto& entry : std::filesystem::directory_iterator(folder_.path())) {
    EXPECT_NO_THROW(events += check_recording(read_file(entry.path()).or_throw())) << entry.path();
  }
  EXPECT_EQ(events, GetParam().events);
}

TEST_P(Corpus, OtherEffectsAreNoticed) {
  std::string bytes =
      read_file(std::filesystem::directory_iterator(folder_.path())->path()).or_throw();
  bytes.back() ^= 1;
  EXPECT_THAT([&] { check_recording(bytes); },
              ::testing::ThrowsMessage<Failure>(::testing::HasSubstr("has other effects")));
}

INSTANTIATE_TEST_SUITE_P(Frozen, Corpus, ::testing::Values(Archive{"rules-1", 31'488}));

}  // namespace
}  // namespace lattice::corpus
