#include "uru/sdl/merge.h"

#include <gmock/gmock.h>

#include "blobs.h"
#include "record_json.h"
#include "uru/sdl/text.h"

namespace lattice::sdl {
namespace {

using ::testing::HasSubstr;

const std::string kHeader = "0080 01f09e 0100 ";

class Merge : public ::testing::Test {
 protected:
  Record record(const std::string& digits) const {
    return decode(bytes(kHeader + digits), *catalog_).or_throw();
  }
  static void expect_blob(const Record& record, const std::string& digits) {
    EXPECT_EQ(to_hex(encode(record)), to_hex(bytes(kHeader + digits)));
  }

  const std::shared_ptr<const Catalog> catalog_ = Catalog::parse(R"(
      STATEDESC in { VERSION 1 VAR BYTE p[1] VAR BYTE q[1] }
      STATEDESC a { VERSION 1 VAR BYTE x[1] DEFAULT=1 VAR BYTE y[1] DEFAULT=2 VAR BYTE z[1]
                    VAR $in list[] }
      STATEDESC a { VERSION 2 VAR INT y[1] VAR INT w[1] }
      STATEDESC big { VERSION 1 VAR DOUBLE a[] VAR DOUBLE b[] VAR DOUBLE c[] })")
                                                      .or_throw();
};

TEST_F(Merge, ReplacesWhatIsPresentStampsWhatAsksAndMarksItDirty) {
  Record state = record("0000 06 02  02 0010 09  00 0010 07  00");
  // y has a hint and wants a timestamp; z is clean and the default.
  const Record change = record("0100 06 02  01 020001f097 30 08  02 0008  00");
  ASSERT_TRUE(merge(state, change, {5, 6}).ok());
  expect_blob(state, "0100 06 03  0010 07  020001f097 14 05000000 06000000 08  0018  00");
}

TEST_F(Merge, ResizesNestedListsAndMergesTheirElements) {
  Record state = record(
      "0000 06 00 01 0000 03000000 03"
      "0000 06 02 001001 001002 00  0000 06 01 00 001003 00  0000 06 01 00 001004 00");
  const Record shorter = record("0000 06 00 01 0000 02000000 01 00  0000 06 01 01 001009 00");
  ASSERT_TRUE(merge(state, shorter, {}).ok());
  EXPECT_THAT(to_json(state), HasSubstr(R"("list":[{"p":[1],"q":[9]},{"p":[3]}])"));
  ASSERT_TRUE(merge(state, record("0000 06 00 01 0000 03000000 00"), {}).ok());
  EXPECT_THAT(to_json(state), HasSubstr(R"("list":[{"p":[1],"q":[9]},{"p":[3]},null])"));
}

TEST_F(Merge, GivesTheNewerVersionWhicheverSideHasIt) {
  const Record old = record("0000 06 01 01 001007 00");
  Record fresh(*catalog_->latest("a"));
  set(fresh, "w", "3").or_throw();
  for (auto [into, change] : {std::pair(old, fresh), std::pair(fresh, old)}) {
    ASSERT_TRUE(merge(into, change, {}).ok());
    EXPECT_EQ(to_json(into), R"({"descriptor":"a","version":2,"values":{"y":[7],"w":[3]}})");
  }
  EXPECT_EQ(merge(fresh, Record(*catalog_->latest("in")), {}).message(),
            "cannot merge a state of in into one of a");
}

TEST_F(Merge, NeverGrowsARecordPastWhatDecodeTakes) {
  std::string numbers = "0";
  for (std::size_t at = 1; at < kMaxValues; ++at) numbers += ",0";
  Record state(*catalog_->latest("big"));
  const auto change = [&](const char* name) {
    Record one(*state.descriptor);
    set(one, name, numbers).or_throw();
    return merge(state, one, {}).message();
  };
  EXPECT_EQ(change("a"), "");
  EXPECT_EQ(change("b"), "");
  EXPECT_EQ(change("b"), "");
  EXPECT_THAT(change("c"), HasSubstr("over the limit"));
  EXPECT_EQ(decode(encode(state), *catalog_).or_throw().values.size(), 2);
}

TEST_F(Merge, LayersInstanceOverShardOverDefaults) {
  Record seen = defaults(*catalog_->find("a", 1));
  expect_blob(seen, "0000 06 02  00 0008  01 0008  00");
  const Record shard = record("0000 06 02  00 0010 0a  01 0014 01000000 00000000 0b  00");
  // A player set x back to its default; y is only a placeholder in the vault node.
  Record instance = record("0000 06 02  00 0018  01 0008  00");
  drop_placeholders(instance);
  ASSERT_TRUE(overlay(seen, shard).ok());
  ASSERT_TRUE(overlay(seen, instance).ok());
  expect_blob(seen, "0000 06 02  00 0018  01 0014 01000000 00000000 0b  00");
  EXPECT_EQ(get(seen, "x").or_throw(), "1");
}

// The value of x after an upgrade from another catalog, or "absent".
std::string upgraded(const std::string& from, const std::string& value, const std::string& to) {
  const auto old = Catalog::parse("STATEDESC a { VERSION 1 VAR " + from + " }").or_throw();
  const auto now =
      Catalog::parse("STATEDESC A { VERSION 3 VAR BOOL added[1] VAR " + to + " }").or_throw();
  Record record(*old->latest("a"));
  if (value.starts_with("flags ")) {
    record = decode(bytes(kHeader + "0000 06 01 00" + value.substr(6) + "00"), *old).or_throw();
  } else {
    set(record, "x", value).or_throw();
  }
  const Record result = decode(encode(upgrade(record, *now).or_throw()), *now).or_throw();
  return result.empty() ? "absent" : get(result, "x").or_throw();
}

TEST(Upgrade, ConvertsValuesAsTheClientDoes) {
  EXPECT_EQ(upgraded("INT x[1]", "-7", "INT X[1]"), "-7");
  EXPECT_EQ(upgraded("INT x[1]", "-7", "INT renamed[1]"), "absent");
  EXPECT_EQ(upgraded("INT x[3]", "1,2,3", "INT x[2]"), "1,2");
  EXPECT_EQ(upgraded("INT x[2]", "1,2", "INT x[3]"), "absent");
  EXPECT_EQ(upgraded("INT x[2]", "1,2", "SHORT x[]"), "1,2");
  EXPECT_EQ(upgraded("BYTE x[]", "1,0,3", "BOOL x[]"), "true,false,true");
  EXPECT_EQ(upgraded("INT x[2]", "257,-1", "BYTE x[2]"), "1,255");
  EXPECT_EQ(upgraded("FLOAT x[3]", "1.5,2.25,1e30", "INT x[3]"), "2,2,2147483647");
  EXPECT_EQ(upgraded("DOUBLE x[1]", "1e300", "FLOAT x[1]"), "3.4028235e+38");
  EXPECT_EQ(upgraded("RGB x[1]", "1,0.5,0", "RGBA8 x[1]"), "255,128,0,0");
  EXPECT_EQ(upgraded("RGBA8 x[1]", "255,0,51,9", "RGB x[1]"), "1,0,0.2");
  EXPECT_EQ(upgraded("STRING32 x[1]", "True", "BOOL x[1]"), "true");
  EXPECT_EQ(upgraded("STRING32 x[1]", "perhaps", "BOOL x[1]"), "absent");
  EXPECT_EQ(upgraded("STRING32 x[1]", "12 apples", "INT x[1]"), "12");
  EXPECT_EQ(upgraded("INT x[1]", "12", "STRING32 x[1]"), "absent");
  EXPECT_EQ(upgraded("POINT3 x[1]", "1,2,3", "VECTOR3 x[1]"), "absent");
}

TEST(Upgrade, AValueSetToTheOldDefaultKeepsItButAPlaceholderTakesTheNew) {
  EXPECT_EQ(upgraded("INT x[1] DEFAULT=4", "flags 18", "INT x[1] DEFAULT=5"), "4");
  EXPECT_EQ(upgraded("INT x[1] DEFAULT=4", "flags 08", "INT x[1] DEFAULT=5"), "5");
}

TEST(Upgrade, ConvertsNestedRecordsAndKeepsFlagsAndTimestamps) {
  const auto catalog = Catalog::parse(R"(
      STATEDESC in { VERSION 1 VAR BYTE p[1] }   STATEDESC a { VERSION 1 VAR $in list[] }
      STATEDESC in { VERSION 2 VAR SHORT p[1] }  STATEDESC a { VERSION 2 VAR $in list[] })")
                           .or_throw();
  const std::string start = "0100 06 00 01 0000 01000000 01  0000 06 01 0014 05000000 06000000";
  const Record old = decode(bytes(kHeader + start + "07 00"), *catalog).or_throw();
  EXPECT_EQ(encode(upgrade(old, *catalog).or_throw()),
            bytes("0080 01f09e 0200" + start + "0700 00"));
  EXPECT_EQ(upgrade(old, Catalog()).status().message(), "there is no descriptor a");
  EXPECT_THAT(
      upgrade(old, *Catalog::parse("STATEDESC a { VERSION 0 }").or_throw()).status().message(),
      HasSubstr("newer than the latest known"));
}

TEST(Upgrade, MovingToAnEqualCatalogKeepsVariablesThatShareAName) {
  const auto one = Catalog::parse("STATEDESC a { VERSION 1 BYTE x[1] BYTE x[1] }").or_throw();
  const auto two = Catalog::parse(one->text()).or_throw();
  const std::string blob = bytes(kHeader + "0000 06 02 001001 001002 00");
  const Record moved = upgrade(decode(blob, *one).or_throw(), *two).or_throw();
  EXPECT_EQ(moved.descriptor, two->latest("a"));
  EXPECT_EQ(encode(moved), blob);
}

}  // namespace
}  // namespace lattice::sdl
