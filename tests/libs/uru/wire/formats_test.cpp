#include "uru/wire/formats.h"

#include <gmock/gmock.h>

#include "base/text.h"

namespace lattice::wire {
namespace {

struct Tree {
  std::uint16_t weight = 0;
  std::optional<std::string> name;
  std::vector<Tree> branches;

  static void fields(auto& self, auto& visit) {
    visit("weight", self.weight);
    visit("name", self.name, Maybe<Sized<std::uint8_t>>{});
    visit("branches", self.branches, List<std::int8_t>{2});
  }
};

TEST(Formats, OneListReadsWritesAndDumps) {
  const std::string bytes = *from_hex(
      "02010102686901"
      "03000000");
  const auto tree = decode<Tree>(bytes);
  ASSERT_TRUE(tree.ok()) << tree.status().message();
  EXPECT_EQ(encode(*tree), bytes);
  EXPECT_EQ(to_json(*tree),
            R"({"weight":258,"name":"6869","branches":[{"weight":3,"name":null,"branches":[]}]})");
}

TEST(Formats, FailureNamesTheField) {
  const auto error = [](const char* hex) {
    return decode<Tree>(*from_hex(hex)).status().message();
  };
  EXPECT_EQ(error("00000001"
                  "0000010568"),
            "branches.name: ends 4 bytes early");
  EXPECT_EQ(error("00000003"), "branches: a length of 3 is over the limit of 2");
  EXPECT_THAT(error("000000ff"), ::testing::HasSubstr("over the limit"));
  EXPECT_EQ(error("0000000000"), "1 stray bytes at the end");
}

TEST(Formats, FirstFailureKeepsItsCode) {
  EXPECT_EQ(decode<Tree>(*from_hex("00000003")).status().code(), ErrorCode::kOverLimit);
  EXPECT_EQ(decode<Tree>(*from_hex("00")).status().code(), ErrorCode::kInvalid);
  Reader in("");
  in.field("outer", [&] {
    in.fail(Status::unsupported("first"));
    in.fail("second");
  });
  EXPECT_EQ(in.status().code(), ErrorCode::kUnsupported);
  EXPECT_EQ(in.status().message(), "outer: first");
  EXPECT_FALSE(in.incomplete());
}

TEST(Formats, ShortBufferSaysHowMuchIsNeeded) {
  const std::string bytes = *from_hex("0000010568");
  Reader in(bytes);
  Tree tree;
  in("tree", tree);
  EXPECT_TRUE(in.incomplete());
  EXPECT_EQ(in.size_needed(), 9);
}

TEST(Formats, NestingIsBounded) {
  std::string bytes;
  for (int level = 0; level < 10000; ++level) bytes += *from_hex("00000001");
  EXPECT_THAT(decode<Tree>(bytes).status().message(), ::testing::EndsWith("nested too deeply"));
}

TEST(Formats, LengthThatDoesNotFitIsNeverWritten) {
  EXPECT_THROW(encode(std::string(256, 'x'), Sized<std::uint8_t>{}), std::length_error);
}

}  // namespace
}  // namespace lattice::wire
