#include <gmock/gmock.h>

#include "store/inspect/changes.h"
#include "store/inspect/refusal.h"
#include "store/inspect/times.h"
#include "uru/sdl/merge.h"
#include "uru/sdl/paths.h"
#include "uru/sdl/text.h"

namespace lattice::inspect {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

TEST(Times, AreReadAsPeopleWriteThem) {
  const std::uint64_t now = parse_time("2026-12-19T14:03:07.25Z", 0);
  EXPECT_EQ(now, 1'797'688'987'250'000U);
  const std::map<std::string, std::string> forms = {
      {"2026-12-19T14:03:07.250000Z", "2026-12-19T14:03:07.250000Z"},
      {"2026-12-19 14:03:07.250", "2026-12-19T14:03:07.250000Z"},
      {" 2024-02-29 ", "2024-02-29T00:00:00.000000Z"},
      {"2026-12-19T01:30+02:00", "2026-12-18T23:30:00.000000Z"},
      {"2026-12-19T01:30:00-05:30", "2026-12-19T07:00:00.000000Z"},
      {"9:15", "2026-12-19T09:15:00.000000Z"},
      {"90s", "2026-12-19T14:01:37.250000Z"},
      {"2h", "2026-12-19T12:03:07.250000Z"},
      {"20d", "2026-11-29T14:03:07.250000Z"}};
  for (const auto& [text, time] : forms) EXPECT_EQ(time_text(parse_time(text, now)), time) << text;
  EXPECT_EQ(parse_time("900000d", now), 0U);
  for (const char* text :
       {"", "15", "2025-02-29", "24:00", "12/19/2026", "1h30m", "-5m", "9:15pm"}) {
    EXPECT_THROW(parse_time(text, now), Refusal) << text;
  }
}

TEST(Refusals, CarryTheCodeOfTheirKind) {
  EXPECT_EQ(Refusal::invalid("").code(), ErrorCode::kInvalid);
  EXPECT_EQ(Refusal::not_found("").code(), ErrorCode::kNotFound);
}

class Paths : public ::testing::Test {
 protected:
  std::vector<std::string> changes(const sdl::Record& before, const sdl::Record& after) const {
    Changes found;
    add_sdl_changes(found, "Hall", {sdl::encode(before), *catalog_},
                    {sdl::encode(after), *catalog_});
    std::vector<std::string> lines;
    for (const pb::Change& change : found) {
      lines.push_back(change.variable() + " " + change.old().text() + ">" + change.new_().text());
    }
    return lines;
  }

  const std::shared_ptr<const sdl::Catalog> catalog_ = sdl::Catalog::parse(R"(
    STATEDESC door { VERSION 1 VAR BOOL locked[1] DEFAULT=1 VAR POINT3 hinge[1] }
    STATEDESC hall { VERSION 1 VAR FLOAT light[1] DEFAULT=0.1 VAR INT scores[] VAR $door doors[]
                     VAR $door gates[2] })")
                                                           .or_throw();
  sdl::Record hall_{*catalog_->latest("hall")};
};

TEST_F(Paths, ReachIntoNestedRecords) {
  const sdl::Record empty = hall_;
  sdl::set(hall_, "DOORS[2].hinge", "1.1,2,3").or_throw();
  sdl::set(hall_, "scores", "7").or_throw();
  sdl::set(hall_, "light", "0.3").or_throw();
  EXPECT_EQ(sdl::values_json(hall_),
            R"({"light":0.3,"scores":[7],"doors[2].hinge":[1.1,2.0,3.0]})");
  EXPECT_EQ(*sdl::get(hall_, "doors[2].hinge"), "1.1,2,3");
  EXPECT_EQ(*sdl::get(hall_, "gates[1].locked"), "true");
  EXPECT_THAT(changes(hall_, empty),
              ElementsAre("doors[2].hinge [1.1,2.0,3.0]>", "light 0.3>", "scores [7]>"));

  EXPECT_THAT(sdl::set(hall_, "gates[2].locked", "0").message(), HasSubstr("from 0 to 1"));
  EXPECT_THAT(sdl::set(hall_, "gates", "0").message(), HasSubstr("gates[N].NAME"));
  EXPECT_THAT(sdl::unset(hall_, "doors[0].knob").message(), HasSubstr("no variable knob"));
}

TEST_F(Paths, AChangeFromTheOutlineKeepsTheRestOfAList) {
  sdl::set(hall_, "doors[2].locked", "false").or_throw();
  sdl::set(hall_, "light", "0.1").or_throw();
  const sdl::Record before = hall_;
  sdl::Record change = sdl::outline(hall_);
  sdl::set(change, "doors[0].locked", "true").or_throw();
  // The same value with a new timestamp is no change.
  sdl::set(change, "light", "0.1").or_throw();
  sdl::merge(hall_, change, {1, 0}).or_throw();
  EXPECT_THAT(changes(before, hall_), ElementsAre("doors[0].locked >true"));
}

}  // namespace
}  // namespace lattice::inspect
