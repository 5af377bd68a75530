#include <gmock/gmock.h>

#include "problems.h"
#include "support/files.h"
#include "uru/content/content.h"

namespace lattice::content {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

class PublicAges : public ::testing::Test {
 protected:
  PublicAges() {
    folder.write("SDL/Cave.sdl", "STATEDESC Cave { VERSION 1 }");
    folder.write("dat/Cave.age", "SequencePrefix=7");
    folder.write("dat/Hill.age", "SequencePrefix=8");
    folder.write("dat/GUI.age", "SequencePrefix=-2");
  }

  Content load(const std::string& text, const std::filesystem::path& replacement = {}) const {
    folder.write("Static_Ages.ini", text);
    return load_content(folder.path(), std::nullopt, replacement);
  }

  const testing::TempFolder folder;
  const std::string id = "0a1b2c3d-0000-4000-8000-00000000000f";
  const std::string named = "[" + id + "]\n";
};

TEST_F(PublicAges, AreReadAsDirtsandWritesThem) {
  const Content content = load("### Ours\n\n[auto] # made up\nfilename=cave\nUserName=Ours\n" +
                               named + "Instance = The Cave\nFilename = Cave\nUserName =\n");
  EXPECT_THAT(content.public_ages,
              ElementsAre(PublicAge{Uuid(), "cave", "", "Ours"},
                          PublicAge{*Uuid::parse(id), "Cave", "The Cave", ""}));
  EXPECT_THAT(problem_texts(content.problems), IsEmpty());
  EXPECT_THAT(problem_texts(content.warnings), IsEmpty());
}

TEST_F(PublicAges, ASectionThatMakesNoInstanceSaysWhy) {
  for (const auto& [section, cause] : std::vector<std::array<std::string, 2>>{
           {named + "Filename=Hill", "an earlier section has this UUID, at line 1"},
           {"[auto]\nFilename=CAVE", "line 1 lists Cave already"},
           {"[atuo]\nFilename=Hill", "found '[atuo]'"},
           {"[" + id.substr(1) + "]\nFilename=Hill", "expected [auto] or a UUID"},
           {"[auto\nFilename=Hill", "found '[auto'"},
           {"[auto]\nInstance=Hill", "this section needs a Filename"},
           {"[auto]\nFilename=dat/Hill", "'dat/Hill' is not an age's name"},
           {"[auto]\nFilename=" + std::string(64, 'a'), "of up to 63 characters"}}) {
    const Content content = load(named + "Filename=Cave\n" + section);
    EXPECT_EQ(content.public_ages.size(), 1) << section;
    EXPECT_THAT(problem_texts(content.problems),
                ElementsAre(::testing::AllOf(HasSubstr("Static_Ages.ini:3: "), HasSubstr(cause),
                                             HasSubstr("left out"))));
  }
}

TEST_F(PublicAges, ASectionThatMakesLessThanItSaysIsKeptAndNamed) {
  for (const auto& [lines, cause] : std::vector<std::array<std::string, 2>>{
           {"Filename=Cvae", ":1: no dat/Cvae.age is loaded"},
           {"Filename=Cave.age", ":1: there is no age 'Cave.age'; write the Filename without"},
           {"Filename=GUI", ":1: GUI has a negative sequence prefix"},
           {"Filename=Cave\nInstanse=A", ":3: expected Filename, Instance or UserName, found 'Ins"},
           {"Filename=Cave\nInstance A", ":3: expected key=value"},
           {"Filename=Cave\nFilename=Hill", ":3: this replaces the Filename of line 2"},
           {"Filename=Cave\nInstance=\"Pub #2\"", ":3: the closing quote is missing"},
           {"Filename=Cave\nUserName=" + std::string(64, 'a'), ":3: players see only the first"}}) {
    const Content content = load("[auto]\n" + lines);
    EXPECT_EQ(content.public_ages.size(), 1) << lines;
    EXPECT_THAT(problem_texts(content.problems), ElementsAre(HasSubstr(cause)));
  }
}

TEST_F(PublicAges, AStandardAgeThatTheShardLacksIsOnlyAWarning) {
  const Content content = load("[auto]\nFilename = GreatTreePub\n");
  EXPECT_THAT(problem_texts(content.problems), IsEmpty());
  EXPECT_THAT(problem_texts(content.warnings), ElementsAre(HasSubstr("no dat/GreatTreePub.age")));
}

TEST_F(PublicAges, SectionsThatAnotherFileHidesAreNamed) {
  const auto other =
      folder.write("shard/static_ages.ini", named + "Filename=Cave\nInstance=S\xFC\n");
  const Content content = load("[auto]\nFilename=Cave\n[auto]\nFilename=Hill\n", other);
  EXPECT_THAT(content.public_ages, ElementsAre(PublicAge{*Uuid::parse(id), "Cave", "Sü", ""}));
  EXPECT_THAT(
      problem_texts(content.problems),
      ElementsAre(HasSubstr(":3: this instance of Hill is not made, since " + other.string())));
  EXPECT_THAT(problem_texts(content.warnings), ElementsAre(HasSubstr(".ini:3: not UTF-8")));
  EXPECT_THAT(load("[auto]\nFilename=Cvae\n", folder.path() / "Static_Ages.ini").problems,
              ::testing::SizeIs(1));
  EXPECT_THAT(problem_texts(load("#", folder.write("empty.ini", "")).warnings),
              ElementsAre(HasSubstr("empty.ini: the file is empty")));
  EXPECT_THROW(load("", folder.path() / "gone.ini"), Failure);
}

}  // namespace
}  // namespace lattice::content
