#include "uru/sdl/catalog.h"

#include <gmock/gmock.h>

#include <random>

#include "base/text.h"

namespace lattice::sdl {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

std::string first_problem(std::string_view text) { return Catalog::parse(text).status().message(); }

std::string default_of(const std::string& declaration) {
  const auto catalog = Catalog::parse("STATEDESC a { VERSION 1 VAR " + declaration + " }");
  if (!catalog.ok()) return catalog.status().message();
  return to_hex((*catalog)->latest("a")->simple.at(0).default_element);
}

constexpr std::string_view kNesting = R"(
  # A comment, with STATEDESC in it.
  STATEDESC Wheel { VERSION 1 VAR int spokes[1] DEFAULT = 3 DISPLAYOPTION=red }
  STATEDESC cart { VERSION 7 VAR $wheel wheels[] #as many as fit
    VAR Quat tilt[2] DEFAULT=(0, 0, 0, 1) DEFAULTOPTION=VAULT }
  STATEDESC Wheel { VERSION 2 VAR MESSAGE squeak[1] })";

TEST(Catalog, FindsByNameInAnyCaseAndVersion) {
  const auto catalog = Catalog::parse(kNesting).or_throw();
  EXPECT_EQ(catalog->latest("WHEEL")->version, 2);
  EXPECT_EQ(catalog->find("wheel", 1)->simple.at(0).name, "spokes");
  EXPECT_EQ(catalog->find("wheel", 3), nullptr);
  EXPECT_EQ(catalog->find("cart", 6), nullptr);
  EXPECT_EQ(catalog->latest("car"), nullptr);
  EXPECT_EQ(catalog->latest("carts"), nullptr);
}

TEST(Catalog, NestsTheNewestVersionReadSoFarAndKeepsThatInItsText) {
  const std::string text = Catalog::parse(kNesting).or_throw()->text();
  EXPECT_EQ(text,
            "STATEDESC Wheel\n{\n  VERSION 1\n  VAR INT spokes[1] DEFAULT=3\n}\n"
            "STATEDESC Wheel\n{\n  VERSION 2\n  VAR CREATABLE squeak[1]\n}\n"
            "STATEDESC cart\n{\n  VERSION 7\n  VAR QUATERNION tilt[2] DEFAULT=(0,0,0,1)\n"
            "  VAR $Wheel@1 wheels[]\n}\n");
  const auto again = Catalog::parse(text).or_throw();
  EXPECT_EQ(again->latest("cart")->nested.at(0).nested, again->find("wheel", 1));
  EXPECT_EQ(again->text(), text);
}

TEST(Catalog, ReadsDefaultsAsTheClientDoes) {
  EXPECT_EQ(default_of("BOOL x[1] DEFAULT=TRUE"), "01");
  EXPECT_EQ(default_of("BOOL x[1] DEFAULT=false"), "00");
  EXPECT_EQ(default_of("BOOL x[1] DEFAULT=(2)"), "01");
  EXPECT_EQ(default_of("BYTE x[1] DEFAULT=7;"), "07");
  EXPECT_EQ(default_of("SHORT x[3] DEFAULT=-2"), "feff");
  EXPECT_EQ(default_of("INT x[1] DEFAULT=1.9"), "01000000");
  EXPECT_EQ(default_of("FLOAT x[1]"), "00000000");
  EXPECT_EQ(default_of("RGB8 x[1] DEFAULT=(1,2,255)"), "0102ff");
  EXPECT_EQ(default_of("TIME x[1] DEFAULT=5"), "0000000000000000");
  EXPECT_EQ(default_of("STRING32 x[1] DEFAULT=\"\""), "2222" + std::string(60, '0'));
  EXPECT_EQ(default_of("PLKEY x[1] DEFAULT=nil"), "00ffffffff000000000000000000f0");
}

TEST(Catalog, ErrorsNameTheLineAndTheCause) {
  const std::string start = "STATEDESC a\n{\nVERSION 1\n";
  EXPECT_EQ(first_problem(start + "VAR BOOLEAN x[1]\n}"),
            "descriptors:4: a version 1: unknown type 'BOOLEAN'");
  EXPECT_THAT(first_problem(start + "VAR INT x [1]\n}"),
              HasSubstr(":4: a version 1: expected name["));
  EXPECT_THAT(first_problem(start + "VAR INT x[9999]\n}"), HasSubstr("a count up to 9998"));
  EXPECT_THAT(first_problem(start + "VAR POINT3 x[1] DEFAULT=0\n}"), HasSubstr("default of 3"));
  EXPECT_THAT(first_problem(start + "VAR INT x[1] DEFAULTOPTION"), HasSubstr("found nothing"));
  EXPECT_THAT(first_problem(start + "VAR $a x[]\n}"), HasSubstr("contains itself"));
  EXPECT_THAT(first_problem(start + "}\n" + start), HasSubstr(":7: a version 1 is defined twice"));
  EXPECT_THAT(first_problem("STATEDESC a {\nVAR INT x[1] }"), HasSubstr(":2: expected VERSION"));
  EXPECT_THAT(first_problem("STATEDESC a { VERSION 65536 }"), HasSubstr("from 0 to 65535"));
  EXPECT_THAT(first_problem("hello"), HasSubstr(":1: expected STATEDESC, found 'hello'"));
}

TEST(Catalog, RefusesBrokenDescriptorsAndWhatNestsThemButNotTheRest) {
  const std::vector<Source> sources = {
      {"a.sdl",
       "STATEDESC egg { VERSION 1 }\nSTATEDESC egg { VERSION 2 VAR $hen mother[1] }\n"
       "STATEDESC barn { VERSION 1 }"},
      {"b.sdl", "STATEDESC hen { VERSION 1 VAR $egg eggs[] }"}};
  std::vector<Problem> problems;
  const auto catalog = Catalog::build(sources, problems);
  ASSERT_EQ(problems.size(), 2);
  EXPECT_THAT(problems[0].text(), HasSubstr("a.sdl:2: egg version 2: the nested descriptor 'hen'"));
  EXPECT_THAT(problems[1].text(), HasSubstr("b.sdl:1: hen version 1: the nested descriptor 'egg'"));
  std::vector<std::string> names;
  for (const auto& descriptor : catalog->descriptors()) names.push_back(descriptor->name);
  EXPECT_THAT(names, ElementsAre("barn", "egg"));
}

TEST(Catalog, BoundsNesting) {
  std::string text = "STATEDESC d0 { VERSION 1 }\n";
  for (int level = 1; level <= kMaxNesting + 1; ++level) {
    ASSERT_EQ(first_problem(text), "");
    text += "STATEDESC d" + std::to_string(level) + " { VERSION 1 VAR $d" +
            std::to_string(level - 1) + " inner[1] }\n";
  }
  EXPECT_THAT(first_problem(text), HasSubstr("nested more than 8 deep"));
}

TEST(Catalog, WhateverLoadsFromDamagedTextSurvivesItsOwnText) {
  std::mt19937 random(1);
  constexpr std::string_view kLetters = " \n#$@[]{}(),=;09ax";
  for (int round = 0; round < 2000; ++round) {
    Source source{"x.sdl", std::string(kNesting)};
    for (int edit = 0; edit < 2; ++edit) {
      source.text[random() % source.text.size()] = kLetters[random() % kLetters.size()];
    }
    std::vector<Problem> problems;
    const std::string text = Catalog::build({&source, 1}, problems)->text();
    const auto again = Catalog::parse(text);
    ASSERT_TRUE(again.ok()) << again.status().message() << '\n' << source.text;
    ASSERT_EQ((*again)->text(), text);
  }
}

}  // namespace
}  // namespace lattice::sdl
