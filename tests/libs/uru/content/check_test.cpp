#include <gmock/gmock.h>

#include <functional>

#include "base/files.h"
#include "base/text.h"
#include "problems.h"
#include "support/files.h"
#include "support/replaced.h"
#include "uru/content/client_forms.h"
#include "uru/content/content.h"
#include "uru/content/manifest.h"

namespace lattice::content {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using testing::replaced;

Content load_one(const std::string& sdl, const std::string& age = "SequencePrefix=7") {
  const testing::TempFolder folder;
  folder.write("SDL/Cave.sdl", sdl);
  folder.write("dat/Cave.age", age);
  return load_content(folder.path());
}

const std::string kLamp = "STATEDESC lamp { VERSION 1 VAR BOOL lit[1] }\n";
const std::string kCave =
    "STATEDESC Cave { VERSION 3\n"
    "  VAR INT depth[1] DEFAULT=4  # in spans, café [ sic ]\n"
    "  VAR POINT3 spots[] DEFAULT=(1,2.5,-3)\n"
    "  VAR STRING32 sign[1] DEFAULT=Süd\n"
    "  VAR $lamp lamps[2]\n"
    "}\n";

std::vector<std::string> changes(const std::string& now) {
  return problem_texts(check_published(*load_one(kLamp + kCave).catalog, load_one(now)));
}

TEST(Published, NewVersionsAndOtherSpellingsAreNoChange) {
  EXPECT_THAT(changes(kLamp + kCave + replaced(kCave, "VERSION 3", "VERSION 4 VAR BYTE new[1]") +
                      "STATEDESC lamp { VERSION 2 }"),
              IsEmpty());
  EXPECT_THAT(
      changes(replaced(kLamp + kCave, "INT depth[1] DEFAULT=4", "int Depth[1] DEFAULT=0x4")),
      IsEmpty());
}

TEST(Published, EveryChangeThatASavedStateWouldFeelIsNamed) {
  EXPECT_THAT(changes(replaced(kLamp + kCave, "INT depth", "BYTE depth")),
              ElementsAre("SDL/Cave.sdl:2: Cave version 3 is published, but was changed: "
                          "'BYTE depth[1] DEFAULT=4' stands where 'INT depth[1] DEFAULT=4' stood; "
                          "undo that, and make the change in a new version 4"));
  for (const auto& [from, to, cause] : std::vector<std::array<std::string, 3>>{
           {"depth[1]", "depth[2]", "'INT depth[2] DEFAULT=4' stands"},
           {"depth[1]", "width[1]", "'INT width[1] DEFAULT=4' stands"},
           {"DEFAULT=4", "DEFAULT=5", "'INT depth[1] DEFAULT=5' stands"},
           {"lamps[2]", "lamps[2] VAR BOOL wet[1]", "'BOOL wet[1]' was added"},
           {"VAR $lamp lamps[2]", "", "'$lamp (version 1) lamps[2]' was removed"},
           {"STATEDESC Cave", "STATEDESC lamp { VERSION 2 } STATEDESC Cave", "(version 2)"},
           {"BOOL lit", "INT lit", ":1: lamp version 1 is published, but was changed"},
           {"VERSION 3", "VERSION 4", "SDL: Cave version 3 is published, but was removed"},
           {"INT depth", "INTEGER depth",
            ":3: Cave version 3 is published, but no longer loads: "}}) {
    EXPECT_THAT(changes(replaced(kLamp + kCave, from, to)), ElementsAre(HasSubstr(cause))) << to;
  }
}

TEST(Published, AnAgeKeepsItsSequencePrefix) {
  EXPECT_THAT(problem_texts(check_against(load_one(kLamp), load_one(kLamp, "SequencePrefix=8"))),
              ElementsAre(HasSubstr("dat/Cave.age: the sequence prefix was 7 and is now 8")));
}

TEST(Content, NamesAgesThatShareASequencePrefixAndLoadsBoth) {
  const testing::TempFolder folder;
  folder.write("dat/a.age", "SequencePrefix=7");
  folder.write("dat/b.age", "SequencePrefix=-7");
  folder.write("dat/c.age", "Page=x,1\nSequencePrefix = 7");
  const Content content = load_content(folder.path());
  EXPECT_THAT(problem_texts(content.problems),
              ElementsAre(HasSubstr("dat/c.age:2: dat/a.age has the sequence prefix 7 too")));
  EXPECT_EQ(content.ages.size(), 3);
}

TEST(ClientForms, RefusedDescriptorsAreNotServed) {
  const Content content =
      load_one(kLamp + kLamp + "STATEDESC a {\nVERSION 1 VAR $gone x[1] }\n" +
               "STATEDESC b { VERSION 1 VAR $lamp@1 x[1] }\nSTATEDESC c { }\n" + kCave);
  EXPECT_THAT(problem_texts(content.problems),
              ElementsAre(HasSubstr(":2: lamp version 1 is defined twice"),
                          HasSubstr(":4: a version 1: the nested descriptor 'gone' is not defined"),
                          HasSubstr(":5: b version 1: the nested descriptor 'lamp@1'"),
                          HasSubstr(":6: expected VERSION")));
  EXPECT_EQ(content.sdl_files.at(0).bytes, kLamp + "\n\n\n\n\n" + kCave);
}

TEST(ClientForms, ALastTokenOfOneByteGetsItsLineEnd) {
  const std::string text = "STATEDESC a { VERSION 1 VAR INT x[1] DEFAULT=1";
  EXPECT_EQ(load_one(text).sdl_files.at(0).bytes, text + "\n");
}

TEST(ClientForms, BlanksInsideATokenAreClosedUp) {
  const Content content = load_one(
      kLamp + "STATEDESC Cave { VERSION 3 ;\nVAR INT depth [ 1 ] DEFAULT = 4 ;\n" +
      "VAR POINT3 spots\t[ ] DEFAULT=( 1 , 2.5 , -3 )\nVAR STRING32 sign[1 ] DEFAULT=Süd\n" +
      "VAR $ lamp lamps[ 2] }");
  EXPECT_THAT(problem_texts(content.problems), IsEmpty());
  EXPECT_THAT(problem_texts(check_against(load_one(kLamp + kCave), content)), IsEmpty());
  EXPECT_THAT(content.sdl_files.at(0).bytes, HasSubstr("spots[] DEFAULT=(1 , 2.5 , -3)\n"));
  EXPECT_EQ(without_stray_blanks(kLamp + kCave), kLamp + kCave);
}

struct Form {
  std::string name;
  std::function<std::string(const std::string&)> save;
};

const DroidKey kFileKey = {1, 2, 3, 4};

std::vector<Form> forms() {
  using Text = const std::string&;
  const auto crlf = [](Text text) { return replaced(text, "\n", "\r\n"); };
  const auto big_endian = [](Text text) {
    std::string bytes = utf8_to_utf16le(text);
    for (std::size_t at = 0; at < bytes.size(); at += 2) std::swap(bytes[at], bytes[at + 1]);
    return bytes;
  };
  const auto encrypted = [](Text text) {
    return droid_header(static_cast<std::uint32_t>(text.size())) + droid_blocks(text, kFileKey);
  };
  return {
      {"UTF-8 mark", [](Text text) { return "\xEF\xBB\xBF" + text; }},
      {"CRLF", crlf},
      {"CR", [](Text text) { return replaced(text, "\n", "\r"); }},
      {"UTF-16LE", [=](Text text) { return "\xFF\xFE" + utf8_to_utf16le(crlf(text)); }},
      {"UTF-16BE", [=](Text text) { return "\xFE\xFF" + big_endian(text); }},
      {"unmarked UTF-16", [](Text text) { return utf8_to_utf16le(text); }},
      {"Windows-1252", [](Text text) { return utf8_to_latin1(text); }},
      {"no last newline", [](Text text) { return text.substr(0, text.size() - 1); }},
      {"blanks", [](Text text) { return replaced(replaced(text, "\n", " \t\n\n "), "=", " = "); }},
      {"no-break spaces", [](Text text) { return replaced(text, "\n", "\xC2\xA0\n"); }},
      {"encrypted", encrypted},
      {"encrypted UTF-16", [=](Text text) { return encrypted(utf8_to_utf16le(text)); }}};
}

TEST(SavedForms, AllGiveTheSameContent) {
  const std::string age = "SequencePrefix=7\nLingerTime=9\nPage=Hall,1\n";
  const auto words = [](const std::string& text) {
    std::vector<std::string> all;
    for (const sdl::Token& token : sdl::tokenize(text)) all.emplace_back(token.text);
    return all;
  };
  for (const auto& [name, save] : forms()) {
    SCOPED_TRACE(name);
    const testing::TempFolder folder;
    folder.write("My Ages/sdl/CAVE.SDL", save(kLamp + kCave));
    const auto age_file = folder.write("My Ages/DAT/cave.Age", save(age));
    folder.write("My Ages/STATIC_AGES.INI", save("[auto]\nFilename=Cave\nInstance=Höhle Süd\n"));
    const Content content = load_content(folder.path() / "My Ages", kFileKey);
    EXPECT_THAT(problem_texts(content.problems), IsEmpty());
    EXPECT_EQ(content.warnings.size(), name == "Windows-1252" ? 2 : 0);
    EXPECT_EQ(content.catalog->text(), sdl::Catalog::parse(kLamp + kCave).or_throw()->text());
    EXPECT_EQ(words(content.sdl_files.at(0).bytes), words(kLamp + kCave));
    EXPECT_THAT(content.ages, ElementsAre(::testing::FieldsAre("cave", 7, 9)));
    EXPECT_THAT(content.public_ages, ElementsAre(PublicAge{Uuid(), "Cave", "Höhle Süd", ""}));
    const TextFile read = read_text_file(age_file, kFileKey).or_throw();
    EXPECT_EQ(split_at_any(age_for_client(read).value_or(read.plain), "\r\n"),
              split_at_any(age, "\n"));
  }
}

TEST(SavedForms, AllGiveTheSameDownloadLists) {
  const std::string md5(32, 'a');
  const ManifestEntry entry{"sfx\\Süd, #2.ogg", "a b.gz", md5, md5, 1, 2, 8};
  const testing::TempFolder folder;
  for (const auto& [name, save] : forms()) {
    const auto text = [&, save = save](const std::string& line) {
      return read_text_file(folder.write("list", save("# one\n" + line)), kFileKey).or_throw().text;
    };
    EXPECT_THAT(parse_manifest(text(format_line(entry))).or_throw(), ElementsAre(entry)) << name;
    EXPECT_THAT(parse_file_list(text("Python/Süd.pak,0x10\n")).or_throw(),
                ElementsAre(ListEntry{"Python\\Süd.pak", 16}))
        << name;
  }
}

}  // namespace
}  // namespace lattice::content
