// Runs the fuzz targets without a fuzzer.

#include <gtest/gtest.h>

#include "base/files.h"
#include "fuzz/targets/target.h"

namespace lattice::fuzz {

void PrintTo(const Target& target, std::ostream* out) { *out << target.name; }

namespace {

namespace fs = std::filesystem;

class Fuzz : public ::testing::TestWithParam<Target> {};

TEST_P(Fuzz, TakesItsSeedsAndSurvivesItsFindings) {
  const Target& target = GetParam();
  const Inputs seeds = target.seeds();
  ASSERT_FALSE(seeds.empty());
  for (std::size_t at = 0; at < seeds.size(); ++at) {
    SCOPED_TRACE("seed-" + std::to_string(at + 1));
    EXPECT_NO_THROW(EXPECT_TRUE(target.run(seeds[at])));
  }
  std::error_code none_yet;
  const fs::path findings = source_path("tests/fuzz/findings") / target.name;
  for (const fs::path& file : fs::directory_iterator(findings, none_yet)) {
    EXPECT_NO_THROW(target.run(read_file(file).or_throw())) << file;
  }
}

INSTANTIATE_TEST_SUITE_P(All, Fuzz, ::testing::ValuesIn(all_targets()),
                         [](const auto& test) { return std::string(test.param.name); });

}  // namespace
}  // namespace lattice::fuzz
