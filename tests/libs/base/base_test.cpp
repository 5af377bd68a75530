#include <gmock/gmock.h>

#include "base/files.h"
#include "base/text.h"
#include "base/uuid.h"
#include "support/files.h"

namespace lattice {
namespace {

using ::testing::HasSubstr;

TEST(Uuid, FirstThreeGroupsAreLittleEndian) {
  const auto uuid = Uuid::parse("EA489821-6c35-4bd0-9dae-bb17c585e680");
  ASSERT_TRUE(uuid);
  EXPECT_EQ(to_hex(uuid->bytes()), "219848ea356cd04b9daebb17c585e680");
  EXPECT_EQ(uuid->text(), "ea489821-6c35-4bd0-9dae-bb17c585e680");
}

TEST(Uuid, RefusesOtherText) {
  for (const char* text :
       {"", "vault", "ea4898216-c35-4bd0-9dae-bb17c585e680", "ea489821-6c35-4bd0-9dae-bb17c585e6-0",
        "ga489821-6c35-4bd0-9dae-bb17c585e680"}) {
    EXPECT_FALSE(Uuid::parse(text)) << text;
  }
}

TEST(Uuid, RandomOnesAreVersionFour) {
  EXPECT_EQ(Uuid::from_random(std::string(16, '\xFF')).text(),
            "ffffffff-ffff-4fff-bfff-ffffffffffff");
}

TEST(Text, ConvertsUtf16) {
  EXPECT_EQ(utf8_to_utf16("Æ本🗝"), u"Æ本🗝");
  EXPECT_EQ(utf16_to_utf8(u"Æ本🗝"), "Æ本🗝");
  EXPECT_EQ(utf16_to_utf8(std::u16string{0xD83D, u'a', 0xDC00}), "\uFFFDa\uFFFD");
  EXPECT_EQ(utf8_to_utf16("a\xFF"), u"a\uFFFD");
}

TEST(Text, ConvertsLatin1) {
  EXPECT_EQ(utf8_to_latin1("Zoë本"), "Zo\xEB?");
  EXPECT_EQ(latin1_to_utf8("Zo\xEB"), "Zoë");
  EXPECT_EQ(as_utf8("Zo\xEB"), "Zoë");
  EXPECT_EQ(as_utf8("Zoë"), "Zoë");
}

TEST(Text, TruncationSplitsNoCharacter) {
  EXPECT_EQ(truncate_utf16("a🗝b", 2), "a");
  EXPECT_EQ(truncate_utf16("a🗝b", 3), "a🗝");
}

TEST(Text, FoldsCaseAndForm) {
  EXPECT_EQ(fold_case("STRASSE ZOË"), fold_case("straße zoe\u0308"));
  EXPECT_NE(fold_case("Zoë"), fold_case("Zoe"));
}

TEST(Text, PrintableEscapesWhatSteersATerminal) {
  EXPECT_EQ(printable("é\n\x1B[2J\xFF\xC2\x9B"), "é\\u000a\\u001b[2J\\xff\\u009b");
}

TEST(Text, SplitsAtSeparators) {
  EXPECT_THAT(split_at_any(",a, b,,", ", "), ::testing::ElementsAre("a", "b"));
  std::string_view rest = "a::b";
  for (const char* piece : {"a", "", "b", ""}) EXPECT_EQ(take_until(rest, ':'), piece);
}

TEST(Text, ParsesOnlyAWholeDecimalThatFits) {
  EXPECT_EQ(parse_decimal<int>("+12"), 12);
  EXPECT_EQ(parse_decimal<int>("-12"), -12);
  for (const char* text : {"", "+-1", "1 ", "0x1", "128"}) {
    EXPECT_FALSE(parse_decimal<std::int8_t>(text)) << text;
  }
}

TEST(Files, ErrorsNameTheFileAndTheCause) {
  const testing::TempFolder folder;
  EXPECT_THAT(read_file(folder.path() / "absent").status().message(),
              HasSubstr("absent: No such file"));
  const auto file = folder.write("big", "12345");
  EXPECT_EQ(*read_file(file), "12345");
  EXPECT_THAT(read_file(file, 4).status().message(), HasSubstr("larger than 4 bytes"));
}

}  // namespace
}  // namespace lattice
