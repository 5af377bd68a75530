#include "uru/sdl/record.h"

#include <gmock/gmock.h>

#include <random>

#include "blobs.h"
#include "record_json.h"
#include "uru/sdl/merge.h"
#include "uru/sdl/paths.h"
#include "uru/sdl/text.h"

namespace lattice::sdl {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

// The blob header of "a", version 1, then a record's flags and format.
const std::string kStart = "0080 01f09e 0100  0000 06 ";
const std::string kKey = "00 21000600 0400 0100 09000000 02f09796";

std::shared_ptr<const Catalog> catalog_of(const std::string& variables) {
  return Catalog::parse(
             "STATEDESC in { VERSION 1 VAR BYTE b[1] DEFAULT=4 VAR CREATABLE c[1] } "
             "STATEDESC a { VERSION 1 " +
             variables + " }")
      .or_throw();
}

std::string refusal(const std::string& variables, const std::string& digits) {
  return decode(bytes(digits), *catalog_of(variables)).status().message();
}

struct TypeCase {
  std::string declaration;
  std::string data;
  std::string text;
  std::string json;
};

const TypeCase kTypeCases[] = {
    {"BOOL x[2]", "01 00", "true,false", "[true,false]"},
    {"BYTE x[]", "02000000 ff 07", "255,7", "[255,7]"},
    {"BYTE x[]", "00000000", "", "[]"},
    {"SHORT x[1]", "feff", "-2", "[-2]"},
    {"INT x[2]", "00000080 01020000", "-2147483648,513", "[-2147483648,513]"},
    {"FLOAT x[1]", "0000c03f", "1.5", "[1.5]"},
    {"DOUBLE x[1]", "000000000000d0bf", "-0.25", "[-0.25]"},
    {"TIME x[1]", "0a000000 f4010000", "10.000500", R"([{"seconds":10,"microseconds":500}])"},
    {"STRING32 x[1]", "612c62" + std::string(58, '0'), "a,b", R"(["a,b"])"},
    {"VECTOR3 x[1]", "0000803f 00000040 000040c0", "1,2,-3", "[[1.0,2.0,-3.0]]"},
    {"POINT3 x[1]", "0000803f 00000040 000040c0", "1,2,-3", "[[1.0,2.0,-3.0]]"},
    {"QUATERNION x[1]", "00000000 00000000 00000000 0000803f", "0,0,0,1", "[[0.0,0.0,0.0,1.0]]"},
    {"RGB x[1]", "0000003f 00000000 0000803f", "0.5,0,1", "[[0.5,0.0,1.0]]"},
    {"RGBA x[1]", "0000003f 00000000 0000803f 0000803f", "0.5,0,1,1", "[[0.5,0.0,1.0,1.0]]"},
    {"RGB8 x[2]", "010203 040506", "1,2,3,4,5,6", "[[1,2,3],[4,5,6]]"},
    {"RGBA8 x[1]", "01020304", "1,2,3,4", "[[1,2,3,4]]"},
    {"PLKEY x[2]", kKey + "00 ffffffff 0000 0000 00000000 00f0", "393249:4:1:9:hi,nil",
     R"([{"contents":0,"location":{"sequence":393249,"flags":4},"class_index":1,)"
     R"("object_id":9,"name":"hi"},null])"},
    {"CREATABLE x[2]", "0080 ed02 02000000 abcd", "nil,749:abcd",
     R"([null,{"class_index":749,"body":"abcd"}])"},
};

TEST(Record, ReadsWritesShowsAndSetsEveryType) {
  for (const TypeCase& sample : kTypeCases) {
    SCOPED_TRACE(sample.declaration);
    const auto catalog = catalog_of("VAR " + sample.declaration);
    const std::string blob = bytes(kStart + "01 00 30" + sample.data + "00");
    const Record record = decode(blob, *catalog).or_throw();
    EXPECT_EQ(encode(record), blob);
    EXPECT_EQ(get(record, "X").or_throw(), sample.text);
    EXPECT_EQ(to_json(record),
              R"({"descriptor":"a","version":1,"values":{"x":)" + sample.json + "}}");
    Record made(*record.descriptor);
    EXPECT_EQ(set(made, "x", sample.text).message(), "");
    EXPECT_EQ(to_hex(encode(made)), to_hex(blob));
  }
}

TEST(Record, TheTimeOfDayTakesNoBytes) {
  const auto catalog = catalog_of("VAR AGETIMEOFDAY t[1] VAR BYTE b[1]");
  Record record = decode(bytes(kStart + "02 0010 001009 00"), *catalog).or_throw();
  EXPECT_EQ(get(record, "b").or_throw(), "9");
  EXPECT_THAT(set(record, "t", "0.5").message(), HasSubstr("time of day"));
}

const std::string kRichVariables =
    "VAR INT i[1] DEFAULT=5 VAR $in list[] VAR BYTE b[] VAR PLKEY k[1] VAR $in pair[2]";
// Named "A", with an object and volatile. It holds k, with a hint and a timestamp, then i as the
// default, then the last of three records in the list, and both of the pair.
const std::string kRich = "0180 01f0be 0100" + kKey + "0100 06" +
                          "02  02 02 00 02f09796 14 01000000 02000000" + kKey + " 00 00 18" +
                          "02  00 00 03000000 01 02  0000 06 01 01 00 10 0700 01000000 ee 00" +
                          "    00 00 02  0000 06 00 00  0000 06 01 00 00 10 08 00";

TEST(Record, KeepsEveryDetailOfABlob) {
  const auto catalog = catalog_of(kRichVariables);
  const Record record = decode(bytes(kRich), *catalog).or_throw();
  EXPECT_EQ(encode(record), bytes(kRich));
  EXPECT_TRUE(record.is_volatile());
  EXPECT_EQ(record.object().value().name, "hi");
  EXPECT_EQ(record.values.at(0).timestamp, (plasma::UnifiedTime{1, 2}));
  EXPECT_THAT(to_json(record),
              HasSubstr(R"("i":[5],"list":[null,null,{"c":[{"class_index":7,"body":"ee"}]}],)"
                        R"("pair":[{},{"b":[8]}])"));
}

TEST(Record, VisitsCreatablesAtAnyDepth) {
  const auto catalog = catalog_of(kRichVariables);
  std::vector<std::string> seen;
  const Status status = for_each_creatable(
      decode(bytes(kRich), *catalog).or_throw(), [&](std::uint16_t index, std::string_view body) {
        seen.push_back(std::to_string(index) + ":" + to_hex(body));
        return Status::forbidden("unsafe");
      });
  EXPECT_THAT(seen, ElementsAre("7:ee"));
  EXPECT_EQ(status.message(), "c: unsafe");
}

TEST(Record, IndicesWidenWithTheCountOfSimpleAndNestedVariablesTogether) {
  std::string variables = "VAR $in many[256] ";
  for (int at = 0; at < 255; ++at) variables += "VAR BYTE v" + std::to_string(at) + "[1] ";
  const auto catalog = catalog_of(variables);
  const std::string blob = bytes(kStart + "0100 fe00 00102a  0100 0000 0100 ff00 0000060000");
  const Record record = decode(blob, *catalog).or_throw();
  EXPECT_EQ(get(record, "v254").or_throw(), "42");
  EXPECT_EQ(record.nested.at(0).elements.at(0).index, 255);
  EXPECT_EQ(encode(record), blob);
}

TEST(Record, RefusesWhatWouldHarmAClient) {
  const std::string three = "VAR BYTE x[1] VAR BYTE y[1] VAR BYTE z[1]";
  EXPECT_EQ(refusal("", "0080 01f09d 0100 0000 06 00 00"), "there is no descriptor b version 1");
  EXPECT_EQ(refusal("", "0080 01f09e 0200 0000 06 00 00"), "there is no descriptor a version 2");
  EXPECT_THAT(refusal("", "0000 01f09e 0100 0000 06 00 00"), HasSubstr("not a state blob"));
  EXPECT_THAT(refusal("", "0080 01f09e 0100 0000 05 00 00"), HasSubstr("format 5"));
  EXPECT_THAT(refusal("", kStart + "00 00 00"), HasSubstr("1 stray bytes"));
  EXPECT_THAT(refusal(three, kStart + "04 0018 0018 0018 0018 00"), HasSubstr("4 entries of 3"));
  EXPECT_THAT(refusal(three, kStart + "01 03 0018 00"), HasSubstr("index 3"));
  EXPECT_THAT(refusal(three, kStart + "02 01 0018 01 0018 00"), HasSubstr("repeated"));
  EXPECT_EQ(refusal("VAR STRING32 s[1]", kStart + "01 0010" + std::string(64, '6') + "00"),
            "a.s: a string has no end");
  EXPECT_THAT(refusal("VAR FLOAT f[1]", kStart + "01 0010 0000c07f 00"), HasSubstr("not finite"));
  EXPECT_THAT(refusal("VAR AGETIMEOFDAY t[]", kStart + "01 0010 0f270000 00"),
              HasSubstr("limit of 9998"));
  EXPECT_THAT(refusal("VAR $in l[]", kStart + "00 01 0000 ffffff7f 00"), HasSubstr("limit of 255"));
  EXPECT_THAT(refusal("VAR CREATABLE c[1]", kStart + "01 0010 0100 ffffffff 00"),
              HasSubstr("early"));
}

TEST(Record, AClientsStringWithoutAnEndIsCutBetweenCharacters) {
  const auto catalog = catalog_of("VAR STRING32 song[1] VAR BYTE page[1]");
  const auto kept = [&](const std::string& text) {
    const std::string blob = bytes(kStart + "02 0010") + text.substr(0, 32) + bytes("0010 07 00");
    const Record record = decode(mended(blob, *catalog), *catalog).or_throw();
    EXPECT_EQ(get(record, "page").or_throw(), "7");
    return std::string(record.values.at(0).data.c_str());
  };
  const std::string start(28, 'a');
  EXPECT_EQ(kept(start + "bcde"), start + "bcd");
  EXPECT_EQ(kept(start + "bc\u00e9"), start + "bc");
  EXPECT_EQ(kept(start + "\U0001D11E"), start);
  EXPECT_EQ(kept(start + "bc\U0001D11E"), start + "bc");
  EXPECT_EQ(kept(start + "\xE9\xE9\xE9\xA9"), start + "\xE9\xE9\xE9");
}

TEST(Record, AClientsNumberThatIsNotFiniteCostsOnlyItsVariable) {
  const auto catalog = catalog_of("VAR FLOAT f[2] VAR FLOAT g[1]");
  const std::string blob = bytes(kStart + "02 0010 0000c07f 0000803f 0010 0000803f 00");
  EXPECT_EQ(mended(blob, *catalog), bytes(kStart + "01 01 0010 0000803f 00"));
  const std::string short_one = blob.substr(0, blob.size() - 3);
  EXPECT_EQ(mended(short_one, *catalog), short_one);
}

TEST(Record, RefusesASmallBlobThatWouldSwellInAClient) {
  const auto catalog = Catalog::parse(
                           "STATEDESC leaf { VERSION 1 VAR INT x[1] } "
                           "STATEDESC twig { VERSION 1 VAR $leaf leaves[] } "
                           "STATEDESC a { VERSION 1 VAR $twig twigs[] }")
                           .or_throw();
  std::string digits = kStart + "00 01 0000 ff000000 ff";
  for (int twig = 0; twig < 255; ++twig) digits += "0000 06 00 01 0000 ff000000 00";
  EXPECT_THAT(decode(bytes(digits), *catalog).status().message(), HasSubstr("over the limit"));
}

TEST(Record, RefusesEveryTruncation) {
  const auto catalog = catalog_of(kRichVariables);
  const std::string blob = bytes(kRich);
  for (std::size_t size = 0; size < blob.size(); ++size) {
    EXPECT_FALSE(decode(blob.substr(0, size), *catalog).ok()) << size;
  }
}

TEST(Record, AMutatedBlobIsRefusedOrBehavesLikeAnyOther) {
  const auto catalog = catalog_of(kRichVariables);
  const auto other = catalog_of("VAR FLOAT i[] VAR $in list[2] VAR PLKEY k[] VAR $in pair[]");
  Record merged(*catalog->latest("a"));
  std::mt19937 random(2);
  int accepted = 0;
  for (int round = 0; round < 5000; ++round) {
    std::string blob = bytes(kRich);
    for (unsigned edits = 1 + random() % 3; edits > 0; --edits) {
      blob[random() % blob.size()] = static_cast<char>(random() % 2 ? random() : random() % 4);
    }
    const Result<Record> record = decode(blob, *catalog);
    if (!record.ok()) continue;
    ++accepted;
    ASSERT_EQ(to_hex(encode(*record)), to_hex(blob));
    ASSERT_THAT(to_json(*record), HasSubstr("values"));
    ASSERT_TRUE(merge(merged, *record, {9, 9}).ok());
    ASSERT_TRUE(decode(encode(merged), *catalog).ok()) << to_hex(blob);
    ASSERT_TRUE(decode(encode(upgrade(*record, *other).or_throw()), *other).ok()) << to_hex(blob);
  }
  EXPECT_GT(accepted, 500);
}

TEST(Text, ErrorsNameTheCauseAndChangeNothing) {
  const auto catalog = catalog_of(
      "VAR BYTE b[2] VAR POINT3 p[] VAR STRING32 s[1] VAR FLOAT f[1] VAR BOOL o[1] VAR $in n[1] "
      "VAR PLKEY k[1]");
  Record record(*catalog->latest("a"));
  const auto error = [&](const char* name, const std::string& text) {
    return set(record, name, text).message();
  };
  EXPECT_EQ(error("q", "1"), "a version 1 has no variable q");
  EXPECT_EQ(error("n", "1"), "n holds records, not values; write n[N].NAME");
  EXPECT_EQ(error("b", "1"), "b: takes 2 value(s) separated by commas, not 1");
  EXPECT_EQ(error("b", "1,256"), "b: '256' is not a whole number from 0 to 255");
  EXPECT_THAT(error("b", "1,,2"), HasSubstr("not 3"));
  EXPECT_THAT(error("p", "1,2,3,4"), HasSubstr("groups of 3"));
  EXPECT_THAT(error("s", std::string(32, 'x')), HasSubstr("up to 31 bytes"));
  EXPECT_THAT(error("f", "nan"), HasSubstr("finite"));
  EXPECT_THAT(error("k", "0:0:1:3:Éclair"), HasSubstr("starts in ASCII"));
  EXPECT_THAT(error("o", "maybe"), HasSubstr("true, false"));
  EXPECT_TRUE(record.empty());
  EXPECT_EQ(error("p", "(1, 2, 3), (4,5,+6)"), "");
  EXPECT_EQ(get(record, "p").or_throw(), "1,2,3,4,5,6");
  EXPECT_EQ(get(record, "b").or_throw(), "0,0");
}

TEST(ValuesJson, ShowsEachTypeAsPeopleWriteIt) {
  const auto known = Catalog::parse(
                         "STATEDESC j { VERSION 1 VAR BOOL b[1] VAR SHORT n[2] VAR POINT3 p[1] "
                         "VAR DOUBLE d[1] VAR STRING32 s[1] VAR TIME t[1] VAR PLKEY k[1] "
                         "VAR CREATABLE c[2] VAR INT absent[1] }")
                         .or_throw();
  Record record(*known->latest("j"));
  const std::vector<std::pair<std::string, std::string>> values = {
      {"b", "true"}, {"n", "-1,2"}, {"p", "0.1,2,3"},    {"d", "0.25"},
      {"s", "a\"b"}, {"t", "5.5"},  {"k", "1:0:2:3:Ab"}, {"c", "nil,7:0aff"}};
  for (const auto& [name, text] : values) set(record, name, text).or_throw();
  EXPECT_EQ(values_json(record),
            R"({"b":true,"n":[-1,2],"p":[0.1,2.0,3.0],"d":0.25,"s":"a\"b","t":"5.500000",)"
            R"("k":"1:0:2:3:Ab","c":[null,{"class_index":7,"body":"0aff"}]})");
}

}  // namespace
}  // namespace lattice::sdl
