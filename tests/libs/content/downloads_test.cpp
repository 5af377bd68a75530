#include <gmock/gmock.h>

#include <random>

#include "base/text.h"
#include "content/check_downloads.h"
#include "content/page.h"
#include "content/paths.h"
#include "content/payloads.h"
#include "content/text_file.h"
#include "plasma/types.h"
#include "problems.h"
#include "support/files.h"

namespace lattice::content {
namespace {

namespace fs = std::filesystem;
using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::ThrowsMessage;
using ::testing::UnorderedElementsAre;
using Texts = std::vector<std::string>;

// "SequencePrefix=7\n", with the game's fixed key.
const std::string kEncrypted =
    "whatdoyousee" + *from_hex("110000002ecda83a927e6a34c4c2e2cd6411031a3c2a2d3349d994cc");

// A page with one scene node, and a sound buffer for each file name with the buffer's flags.
std::string page_bytes(const std::string& age, const std::vector<Sound>& buffers) {
  const auto u16 = [](std::size_t value) {
    return wire::encode(static_cast<std::uint16_t>(value));
  };
  const auto u32 = [](std::size_t value) {
    return wire::encode(static_cast<std::uint32_t>(value));
  };
  const auto name = [](const std::string& text) {
    return wire::encode(text, plasma::SafeString{});
  };
  const std::string start = u32(6) + u32(0x70022) + u16(0) + name(age) + name("Hall") + u16(70);
  const std::size_t data_start = start.size() + 14;
  std::string data;
  std::string keys;
  for (std::uint32_t id = 1; const Sound& buffer : buffers) {
    const std::string key =
        wire::encode(plasma::Uoid{.class_index = 0x29, .object_id = id++, .name = buffer.name});
    const std::string record = u16(0x29) + '\1' + key + u32(buffer.flags) + u32(9) +
                               name(buffer.name) + std::string(16, '\0');
    keys += key + u32(data_start + data.size()) + u32(record.size());
    data += record;
  }
  const auto list = [&](std::size_t class_index, std::size_t count, const std::string& entries) {
    return u16(class_index) + u32(entries.size() + 5) + '\0' + u32(count) + entries;
  };
  const std::string node =
      wire::encode(plasma::Uoid{.object_id = 1, .name = "Hall"}) + u32(0) + u32(0);
  const std::string index = u32(2) + list(0, 1, node) + list(0x29, buffers.size(), keys);
  return start + u32(data.size() + index.size()) + u32(data_start) + u32(data_start + data.size()) +
         u16(0) + data + index;
}

class Downloads : public ::testing::Test {
 protected:
  Downloads() {
    put("DAT/Cave.age", kEncrypted);
    put("DAT/cave.fni", "fog");
    put("DAT/Cave_District_Hall.prp",
        page_bytes(
            "Cave",
            {{"DRIP.ogg", 0x5}, {"song, #2.ogg", 0x11}, {"click.wav", 0x1}, {"inside.ogg", 0}}));
    put("DAT/GUI.age", "\xFF\xFE" + utf8_to_utf16le("SequencePrefix = -2\r\n"));
    put("DAT/GUI_District_Hall.prp", page_bytes("GUI", {{"drip.ogg", 0x1}}));
    for (const char* name :
         {"DAT/CaveEnglish.loc", "SFX/drip.ogg", "SFX/song, #2.ogg", "SFX/click.wav", "avi/a.webm",
          "urulauncher.exe", "UruExplorer.exe", "plClient.exe", "vcredist_x86.exe", "OpenAL32.dll",
          "resource.dat", "server.ini", "Python/encryption.key", "SFX/temp/drip.tmp",
          "SDL/a.sdl"}) {
      put(name, name);
    }
    put("Python/python.pak", kEncrypted);
  }

  fs::path put(const std::string& name, std::string_view bytes) {
    return folder.write("My Game/" + name, bytes);
  }
  Published build() {
    packed.clear();
    return publish(survey_game(game), {out, out},
                   [&](const auto& path) { packed.push_back(path); });
  }
  std::vector<ManifestEntry> manifest(const std::string& name) const {
    return parse_manifest(read_text_file(out / (name + ".mfs")).or_throw().text).or_throw();
  }
  Texts listing(const std::string& name) const {
    Texts lines;
    for (const ManifestEntry& entry : manifest(name)) {
      lines.push_back(entry.client_path + " " + std::to_string(entry.flags));
    }
    return lines;
  }
  fs::path payload(const ManifestEntry& entry) const {
    return resolve_file(out, entry.download_path).or_throw();
  }
  Texts problems(const std::vector<Age>& ages = {{"Cave", 7}}) const {
    return problem_texts(check_downloads({out, out}, ages).problems);
  }

  testing::TempFolder folder;
  const fs::path game = folder.path() / "My Game";
  const fs::path out = folder.path() / "out";
  Texts packed;
};

TEST_F(Downloads, EachManifestHoldsWhatTheClientNeedsAtThatPoint) {
  build();
  EXPECT_THAT(
      listing("Cave"),
      UnorderedElementsAre("dat\\Cave.age 8", "dat\\cave.fni 8", "dat\\Cave_District_Hall.prp 8",
                           "sfx\\drip.ogg 5", "sfx\\song, #2.ogg 2", "sfx\\click.wav 8"));
  EXPECT_THAT(listing("ExternalPatcher"), ElementsAre("UruLauncher.exe 8", "vcredist_x86.exe 24"));
  EXPECT_THAT(listing("macThinExternal"),
              ElementsAre("avi\\a.webm 0", "dat\\Cave.age 8", "dat\\CaveEnglish.loc 8",
                          "dat\\GUI.age 8", "resource.dat 8"));
  Texts thin = listing("macThinExternal");
  thin.insert(thin.begin(), {"OpenAL32.dll 8", "UruExplorer.exe 8"});
  EXPECT_EQ(listing("ThinExternal"), thin);
  EXPECT_THAT(listing("ThinInternal"), Contains("plClient.exe 8"));
  EXPECT_EQ(listing("External").size(), thin.size() + 6);
  EXPECT_THAT(listing("StartUp"), IsEmpty());
  EXPECT_FALSE(fs::exists(out / "SecurePreloader.mfs"));
  EXPECT_THAT(survey_game(game).left_out,
              UnorderedElementsAre("server.ini", "Python/encryption.key", "SFX/temp"));
  EXPECT_THAT(problem_texts(survey_game(game).warnings), IsEmpty());
  EXPECT_THAT(problems(), IsEmpty());
}

TEST_F(Downloads, AgeFilesAndCodeComeInAFormThatTheClientReads) {
  build();
  EXPECT_EQ(manifest("Cave").at(0).size, kEncrypted.size());
  // From md5sum, of "SequencePrefix=-2\n".
  EXPECT_EQ(manifest("GUI").at(0).md5, "703c31fc373ff48166909e13970864fa");
  EXPECT_EQ(read_file(out / "Python/python.pak").or_throw(), "SequencePrefix=7\n");
  EXPECT_THAT(parse_file_list(read_file(out / "python_pak.list").or_throw()).or_throw(),
              ElementsAre(ListEntry{"Python\\python.pak", 40}));
}

TEST_F(Downloads, ASecondBuildPacksOnlyWhatChangedAndKeepsOldDownloadsForADay) {
  build();
  EXPECT_EQ(build().written, 0);
  const ManifestEntry old = manifest("Cave").at(2);
  ASSERT_EQ(old.client_path, "dat\\cave.fni");
  const auto long_ago = fs::file_time_type::clock::now() - std::chrono::hours(25);
  fs::last_write_time(payload(old), long_ago);
  const auto time = fs::last_write_time(game / "DAT/cave.fni");
  fs::last_write_time(put("DAT/cave.fni", "sun"), time);
  EXPECT_EQ(build().removed, 0);
  EXPECT_THAT(packed, ElementsAre("dat\\cave.fni"));
  EXPECT_EQ(measure(payload(old), true).or_throw().plain.md5, old.md5);
  fs::last_write_time(payload(old), long_ago);
  EXPECT_EQ(build().removed, 1);
  EXPECT_THAT(problems(), IsEmpty());
}

TEST_F(Downloads, ABuildMendsDamageAndDropsTheManifestOfARemovedAge) {
  build();
  folder.write(payload(manifest("Cave").at(0)), "damaged");
  EXPECT_THAT(problems(), Contains(HasSubstr("Cave.mfs:2: 'payloads\\")));
  build();
  EXPECT_THAT(packed, ElementsAre("dat\\Cave.age"));
  folder.write("out/payloads/.index", "damaged");
  folder.write("out/Mine.mfs", "");
  fs::remove(game / "DAT/Cave.age");
  EXPECT_EQ(build().written, 0);
  EXPECT_TRUE(fs::exists(out / "Mine.mfs"));
  EXPECT_THAT(problems(), ElementsAre(HasSubstr("Cave.mfs: it is missing")));
}

TEST_F(Downloads, AFailedBuildChangesNoManifest) {
  build();
  const std::vector<ManifestEntry> before = manifest("Cave");
  const auto refusal = [](const std::string& text) {
    return ThrowsMessage<Failure>(HasSubstr(text));
  };
  const auto building = [&] { build(); };
  put("DAT/cave.fni", "sun");
  for (const auto& [name, bytes, cause] :
       std::vector<std::array<std::string, 3>>{{"DAT/zoo.age", "\x01", "zoo.age: it is not text"},
                                               {"DAT/CAVE.FNI", "", "only letter case tells"},
                                               {"DAT/what?.loc", "", "Windows cannot take"},
                                               {"DAT/external.age", "", "rename the age"},
                                               {"Python/cut.pak", kEncrypted.substr(0, 20),
                                                "cut.pak: the encrypted file is cut short"}}) {
    const fs::path file = put(name, bytes);
    EXPECT_THAT(building, refusal(cause));
    fs::remove(file);
  }
  {
    const Payloads another(out);
    EXPECT_THAT(building, refusal("another build is writing"));
  }
  EXPECT_THAT([&] { publish(survey_game(game), {game, game}, nullptr); }, refusal("own Python/"));
  EXPECT_THAT([&] { survey_game(out); }, refusal("has no dat/"));
  folder.write("out/GUI.mfs", "# by hand\n");
  EXPECT_THAT(building, refusal("GUI.mfs was not written by this command"));
  EXPECT_EQ(manifest("Cave"), before);
  EXPECT_THAT(problems(), IsEmpty());
}

TEST_F(Downloads, OddPagesAreNamedAndStillDelivered) {
  put("DAT/Cave_District_Cut.prp", page_bytes("Cave", {}) + "x");
  put("DAT/Cave_District_Loud.prp", page_bytes("Cave", {{"gone.ogg", 1}, {"gone.ogg", 1}}));
  put("DAT/Lost_District_Hall.prp", page_bytes("Lost", {}));
  EXPECT_THAT(problem_texts(survey_game(game).warnings),
              ElementsAre(HasSubstr("Cut.prp: it does not read as a page"),
                          "DAT/Cave_District_Loud.prp: it plays sfx/gone.ogg, which is missing",
                          HasSubstr("there is no dat/Lost.age")));
  build();
  EXPECT_THAT(listing("Cave"), Contains("dat\\Cave_District_Cut.prp 8"));
  EXPECT_THAT(listing("ThinExternal"), Contains("dat\\Lost_District_Hall.prp 8"));
}

TEST_F(Downloads, ADamagedPageGivesAtMostItsOwnSounds) {
  const std::string whole = page_bytes("Cave", {{"a.ogg", 1}, {"b.ogg", 1}});
  int refused = 0;
  for (std::size_t at = 0; at < whole.size(); ++at) {
    std::string damaged = whole;
    damaged[at] = static_cast<char>(~damaged[at]);
    const Result<Page> page = read_page(put(std::to_string(at), damaged));
    EXPECT_TRUE(!page.ok() || page->sounds.size() <= 2) << at;
    refused += page.ok() ? 0 : 1;
  }
  EXPECT_GT(refused, 0);
}

TEST_F(Downloads, TheCheckNamesEachWrongLine) {
  build();
  const ManifestEntry good = manifest("Cave").at(2);
  const auto problems_with = [&](const std::function<void(ManifestEntry&)>& change) {
    ManifestEntry entry = good;
    change(entry);
    folder.write("out/Cave.mfs", "\n" + format_line(entry));
    return problems();
  };
  const auto one = [](const std::string& text) {
    return ElementsAre(::testing::AllOf(HasSubstr("Cave.mfs:2: "), HasSubstr(text)));
  };
  const std::string zeroes(32, '0');
  folder.write("out/cut.gz", read_file(payload(good)).or_throw().substr(0, 15));
  folder.write("out/fog", "fog");
  EXPECT_THAT(problems_with([&](auto& e) { e.md5 = zeroes; }), one("unpacked, has the MD5"));
  EXPECT_THAT(problems_with([&](auto& e) { e.download_md5 = zeroes; }), one(".gz' has the MD5"));
  EXPECT_THAT(problems_with([](auto& e) { e.size = 4; }), one("has 3 bytes, not 4"));
  EXPECT_THAT(problems_with([](auto& e) { e.download_size = 4; }), one("bytes, not 4"));
  EXPECT_THAT(problems_with([](auto& e) { e.download_path = "gone"; }),
              one("'gone' was not found"));
  EXPECT_THAT(problems_with([](auto& e) { e.download_path = "CUT.GZ"; }), one("cut short"));
  EXPECT_THAT(problems_with([](auto& e) { e.download_path = "fog"; }), one("no gzip file"));
  EXPECT_THAT(problems_with([](auto& e) { e.client_path = "..\\a"; }), one("outside the game's"));
  EXPECT_THAT(problems_with([](auto& e) { e.md5 = "x"; }), one("is not an MD5"));
  EXPECT_THAT(problems_with([](auto& e) { e.flags = 0; }), IsEmpty());
  EXPECT_THAT(problems_with([&](auto& e) { e = {"fog", "fog", good.md5, zeroes, 3, 0, 0}; }),
              IsEmpty());

  folder.write("out/old.pak", kEncrypted);
  folder.write("out/python_pak.list", "fog,3\nFOG,24\nfog,4\ngone,1\nold.pak,40\n");
  EXPECT_THAT(problems(), ElementsAre(HasSubstr(".list:3: 'fog' has 3 bytes, not 4"),
                                      HasSubstr(".list:4: 'gone' was not found"),
                                      HasSubstr(".list:5: 'old.pak' has the fixed-key")));
  EXPECT_THAT(problem_texts(check_downloads({out, ""}, {}).problems),
              ElementsAre(HasSubstr("set files.secure_root")));
}

TEST(Streams, AgreeWithMd5sumAndSurviveManyPieces) {
  const testing::TempFolder folder;
  EXPECT_EQ(measure(folder.write("abc", "abc"), false).or_throw().plain,
            (Digest{"900150983cd24fb0d6963f7d28e17f72", 3}));
  std::mt19937 random(1);
  std::string noise(400'000, '\0');
  for (char& byte : noise) byte = static_cast<char>(random());
  for (const std::string& bytes : {std::string(), noise + std::string(1 << 20, 'a')}) {
    const fs::path file = folder.write("plain", bytes);
    const Digests written = pack(file, folder.path() / "packed", true).or_throw();
    const Digests read = measure(folder.path() / "packed", true).or_throw();
    EXPECT_EQ(read.packed, written.packed);
    EXPECT_EQ(read.plain, written.plain);
    EXPECT_EQ(read.plain, measure(file, false).or_throw().plain);
  }
}

}  // namespace
}  // namespace lattice::content
