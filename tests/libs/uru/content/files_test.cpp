#include "support/files.h"

#include <gmock/gmock.h>
#include <sys/stat.h>

#include "base/text.h"
#include "problems.h"
#include "uru/content/content.h"
#include "uru/content/manifest.h"
#include "uru/content/paths.h"
#include "uru/content/text_file.h"

namespace lattice::content {
namespace {

namespace fs = std::filesystem;
using namespace std::string_literals;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::ThrowsMessage;

const DroidKey kKey = {1, 2, 3, 4};
const std::string kPlain = "SequencePrefix=7\n";
// kPlain, through a separate implementation of the published XTEA and XXTEA.
const std::string kFixedBody =
    *from_hex("110000002ecda83a927e6a34c4c2e2cd6411031a3c2a2d3349d994cc");
const std::string kDroidBody =
    *from_hex("1100000088abd048b0fef537e1d30635a267771e8f97c084ad249961");

TEST(Cipher, MatchesKnownBytes) {
  EXPECT_EQ(to_hex(droid_blocks(std::string(8, '\0'), {})), "ab043705808c5d57");
  EXPECT_EQ(decrypt("whatdoyousee" + kFixedBody, {}).or_throw(), kPlain);
  EXPECT_EQ(decrypt("BriceIsSmart" + kFixedBody, {}).or_throw(), kPlain);
  EXPECT_EQ(decrypt("notthedroids" + kDroidBody, kKey).or_throw(), kPlain);
  EXPECT_EQ(encrypt_with_fixed_key(kPlain), "whatdoyousee" + kFixedBody);
  EXPECT_EQ(decrypt(kPlain, kKey).or_throw(), kPlain);
  EXPECT_EQ(droid_header(17) + droid_blocks(kPlain.substr(0, 8), kKey) +
                droid_blocks(kPlain.substr(8), kKey),
            "notthedroids" + kDroidBody);
}

TEST(Cipher, ReadsAKeyWordByWord) {
  EXPECT_EQ(parse_droid_key("000000010000020001020304FFFFFFFe"),
            (DroidKey{1, 0x200, 0x01020304, 0xFFFFFFFE}));
  EXPECT_FALSE(parse_droid_key(std::string(30, '0')));
  EXPECT_FALSE(parse_droid_key(std::string(32, 'g')));
}

TEST(Cipher, RoundTripsEverySmallSizeAndRefusesCutFiles) {
  for (std::uint32_t size = 0; size <= kPlain.size(); ++size) {
    const std::string file = droid_header(size) + droid_blocks(kPlain.substr(0, size), kKey);
    EXPECT_EQ(file.size(), encrypted_size(size));
    EXPECT_EQ(decrypt(file, kKey).or_throw(), kPlain.substr(0, size));
    EXPECT_THAT(decrypt(file.substr(0, file.size() - 1), kKey).status().message(),
                HasSubstr("cut short"));
  }
  EXPECT_FALSE(decrypt(droid_header(0xFFFFFFFF), kKey).ok());
}

TEST(TextFile, EveryEncodingGivesTheSameText) {
  for (const char* digits :
       {"610ae282ac0a", "efbbbf610d0ae282ac", "610d800d", "610d0d0a800d0a1a", "fffe61000a00ac20",
        "feff0061000a20ac", "61000d000a00ac20", "0061000d000a20ac",
        "fffe0000610000000a000000ac200000", "610aefbbbfe282ac"}) {
    EXPECT_EQ(decode_text(*from_hex(digits)).or_throw(), "a\n€\n") << digits;
  }
  EXPECT_EQ(decode_text("\x9F\x81\xE9\xA0!").or_throw(), "Ÿ\u0081é !\n");
  EXPECT_EQ(decode_text("é\xE9é").or_throw(), "ééé\n");
  EXPECT_EQ(decode_text("").or_throw(), "");
  EXPECT_THAT(decode_text("a\nPK\x03\x04").status().message(), HasSubstr("not text: line 2"));
  EXPECT_THAT(decode_text(*from_hex("fffe610062")).status().message(), HasSubstr("UTF-16LE"));
}

TEST(TextFile, SaysWhenTheKeyIsMissingOrWrong) {
  const testing::TempFolder folder;
  const fs::path path = folder.write("x", "notthedroids" + kDroidBody);
  EXPECT_EQ(read_text_file(path, kKey).or_throw().text, kPlain);
  EXPECT_THAT(read_text_file(path).status().message(), HasSubstr("encrypted as notthedroids"));
  EXPECT_THAT(read_text_file(path, DroidKey{}).status().message(), HasSubstr("does not fit"));
}

TEST(Manifest, ReadsBothKindsOfList) {
  const std::string lower(32, 'a');
  const std::string upper(32, 'A');
  EXPECT_THAT(
      parse_manifest("# files\n\ndat/a b.prp, \"dat\\a.gz\"," + upper + "," + lower +
                     ",4294967295,20,8 # big\n,,,\n")
          .or_throw(),
      ElementsAre(ManifestEntry{"dat\\a b.prp", "dat\\a.gz", lower, lower, 4294967295, 20, 8}));
  EXPECT_THAT(parse_file_list("Python\\python.pak,12\nSDL/a.sdl , 0,\n").or_throw(),
              ElementsAre(ListEntry{"Python\\python.pak", 12}, ListEntry{"SDL\\a.sdl", 0}));
  EXPECT_THAT(parse_file_list("sep=;\na b.pak;1;\n;;\nc.pak\t2\n").or_throw(),
              ElementsAre(ListEntry{"a b.pak", 1}, ListEntry{"c.pak", 2}));
}

TEST(Manifest, NamesTheBadLine) {
  EXPECT_THAT(parse_manifest("\na,b,c\n").status().message(), HasSubstr("line 2: expected path,"));
  EXPECT_EQ(parse_manifest("a,b,c,d,1,2,3\n").status().message(),
            "line 1: 'c' is not an MD5 digest of 32 hex digits");
  EXPECT_THAT(parse_file_list("a,4294967296\n").status().message(), HasSubstr("below 2^32"));
  EXPECT_THAT(parse_file_list(std::string(260, 'a') + ",1").status().message(), HasSubstr("259"));
}

TEST(Paths, MatchAsOnWindowsAndStayInside) {
  const testing::TempFolder folder;
  const fs::path root = folder.path() / "root";
  const fs::path file = fs::canonical(folder.write("root/Dat/Café.AGE", "x"));
  const fs::path secret = folder.write("root-private/secret", "x");
  fs::create_symlink(file, root / "alias");
  fs::create_symlink(secret, root / "leak");
  fs::create_directory_symlink(secret.parent_path(), root / "door");
  fs::create_symlink("loop", root / "loop");
  ASSERT_EQ(mkfifo((root / "pipe").c_str(), 0600), 0);
  for (const char* path : {"Dat/Café.AGE", "dat\\CAFÉ.age", ".\\DAT\\\\café.age", "ALIAS"}) {
    EXPECT_EQ(resolve_file(root, path).or_throw(), file) << path;
  }
  const auto refusal = [&](const std::string& path) {
    return resolve_file(root, path).status().message();
  };
  for (const std::string& path : {"..\\root-private\\secret"s, "dat/../alias"s, secret.string(),
                                  "\\alias"s, "C:\\alias"s, "C:alias"s, "alias\0.txt"s}) {
    EXPECT_THAT(refusal(path), HasSubstr("not a plain relative path"));
  }
  EXPECT_THAT(refusal("leak"), HasSubstr("leaves its folder"));
  EXPECT_THAT(refusal("door\\secret"), HasSubstr("leaves its folder"));
  for (const char* path : {"", "dat", "pipe"}) EXPECT_THAT(refusal(path), HasSubstr("regular"));
  for (const char* path : {"loop", "alias/x"}) EXPECT_THAT(refusal(path), HasSubstr("not found"));
  EXPECT_THAT(refusal(std::string(300, 'a')), HasSubstr("longer than 259"));
}

TEST(Content, LoadsTheSample) {
  const Content content = load_content(testing::source_dir() / "deploy/sample");
  EXPECT_THAT(problem_texts(content.problems), IsEmpty());
  EXPECT_EQ(content.catalog->latest("courtyard")->version, 2);
  EXPECT_EQ(content.catalog->descriptors().size(), 4);
  EXPECT_EQ(content.find_age("COURTYARD")->sequence_prefix, 4100);
  EXPECT_EQ(content.public_ages, standard_public_ages());
}

TEST(Content, TakesNamesInAnyCaseAndServesWhatTheClientCanRead) {
  const testing::TempFolder folder;
  const std::string inner = "# caf\xE9\r\nSTATEDESC inner { VERSION 1 }";
  const std::string outer = "STATEDESC outer { VERSION 1 VAR $inner x[1] }\n";
  const std::string last = "STATEDESC last { VERSION 1 }\n";
  folder.write("sdl/a.SDL", droid_header(inner.size()) + droid_blocks(inner, kKey));
  folder.write("sdl/B.sdl", "\xFF\xFE" + utf8_to_utf16le(outer));
  folder.write("sdl/c.sdl", "\xEF\xBB\xBF" + last);
  folder.write("sdl/._a.sdl", "\x01");
  folder.write("sdl/notes.txt", "\x01");
  folder.write("DAT/Cave.Age", "whatdoyousee" + kFixedBody);
  folder.write("DAT/Hill.age", "sequenceprefix = -3\rLingerTime=-1\rMAXCAPACITY=9\rPage=a,1");
  const Content content = load_content(folder.path(), kKey);
  EXPECT_THAT(problem_texts(content.problems), IsEmpty());
  ASSERT_EQ(content.sdl_files.size(), 3);
  EXPECT_EQ(content.sdl_files[0].name, "a.SDL");
  EXPECT_EQ(content.sdl_files[0].bytes, inner);
  EXPECT_EQ(content.sdl_files[1].bytes, outer);
  EXPECT_EQ(content.sdl_files[2].bytes, last);
  ASSERT_EQ(content.ages.size(), 2);
  EXPECT_THAT(content.ages[0], ::testing::FieldsAre("Cave", 7, 180));
  EXPECT_THAT(content.ages[1], ::testing::FieldsAre("Hill", -3, 0xFFFFFFFF));
  EXPECT_EQ(content.find_age("nowhere"), nullptr);
}

TEST(Content, ReportsProblemsAndLoadsTheRest) {
  const testing::TempFolder folder;
  folder.write("SDL/A.sdl", "STATEDESC a { VERSION 1 }\nSTATEDESC b {");
  folder.write("SDL/a.sdl", "");
  folder.write("dat/bare.age", "Page=a,1");
  folder.write("dat/empty.age", "");
  folder.write("dat/far.age", "SequencePrefix=70000");
  folder.write("dat/good.age", "SequencePrefix=1\nLingerTime=soon\nwords\nPage=caf\xE9,1\nPage=");
  const Content content = load_content(folder.path());
  EXPECT_THAT(problem_texts(content.problems),
              ElementsAre(HasSubstr("SDL/a.sdl: only letter case tells it from SDL/A.sdl"),
                          "SDL/A.sdl:2: expected VERSION, found nothing",
                          "dat/empty.age: the file is empty",
                          "dat/bare.age: it needs a line SequencePrefix=number",
                          "dat/far.age:1: '70000' is not a whole number from -254 to 65279",
                          HasSubstr("dat/good.age:2: 'soon'"), "dat/good.age:3: expected key=value",
                          "dat/good.age:5: expected Page=name,number"));
  EXPECT_THAT(content.warnings.at(0).text(), HasSubstr("dat/good.age:4: not UTF-8"));
  EXPECT_NE(content.catalog->latest("a"), nullptr);
  ASSERT_EQ(content.ages.size(), 1);
  EXPECT_EQ(content.ages[0].linger_seconds, 180);
}

TEST(Content, AWrongFolderIsAFailureWithACure) {
  const testing::TempFolder folder;
  EXPECT_THAT([&] { load_content(folder.path() / "missing"); },
              ThrowsMessage<Failure>(HasSubstr("does not exist")));
  EXPECT_THAT([&] { load_content(folder.path()); },
              ThrowsMessage<Failure>(HasSubstr("has neither SDL/ nor dat/; name the folder")));
}

}  // namespace
}  // namespace lattice::content
