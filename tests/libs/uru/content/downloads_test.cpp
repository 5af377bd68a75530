#include <gmock/gmock.h>

#include <random>

#include "base/text.h"
#include "problems.h"
#include "support/files.h"
#include "uru/content/check_downloads.h"
#include "uru/content/download_store.h"
#include "uru/content/page.h"
#include "uru/content/paths.h"
#include "uru/content/text_file.h"
#include "uru/plasma/types.h"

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

const DroidKey kShardKey = {5, 6, 7, 8};
const DroidKey kOtherKey = {1, 2, 3, 4};

// A Python pack that holds one script.
const std::string kPack = wire::encode(std::uint32_t{1}) +
                          wire::encode(std::string("Cave.py"), plasma::SafeString{}) +
                          wire::encode(std::uint32_t{17}) + wire::encode(std::uint32_t{4}) + "code";

std::string under(const DroidKey& key, const std::string& plain) {
  return droid_header(static_cast<std::uint32_t>(plain.size())) + droid_blocks(plain, key);
}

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
         {"DAT/CaveEnglish.loc", "SFX/drip.ogg", "SFX/Drip.sub", "avi/old/b.avi", "tos.txt",
          "plUruLauncher.exe", "SFX/song, #2.ogg", "SFX/click.wav", "avi/a.webm", "urulauncher.exe",
          "UruExplorer.exe", "plClient.exe", "vcredist_x86.exe", "OpenAL32.dll", "resource.dat",
          "server.ini", "Python/encryption.key", "SFX/temp/drip.tmp", "SDL/a.sdl"}) {
      put(name, name);
    }
    put("Python/python.pak", kEncrypted);
  }

  fs::path put(const std::string& name, std::string_view bytes) {
    return folder.write("My Game/" + name, bytes);
  }
  Published build() {
    packed.clear();
    return publish(survey_game(game), {out, out}, shard_key,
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
    return problem_texts(check_downloads({out, out}, ages, shard_key).problems);
  }
  Texts warnings() const {
    return problem_texts(check_downloads({out, out}, {}, shard_key).warnings);
  }
  std::string fetch(const std::string& name, const std::string& client_path) const {
    for (const ManifestEntry& entry : manifest(name)) {
      if (entry.client_path == client_path)
        return read_download(payload(entry), true, 999).or_throw();
    }
    throw Failure(client_path + " is not in " + name);
  }
  // A line as another tool would write it, for a download that it also stores.
  std::string line_by_hand(const std::string& client_path, const std::string& bytes) const {
    const fs::path plain = folder.write("plain", bytes);
    const std::string name = measure(plain, false).or_throw().plain.md5 + ".gz";
    const Digests sums = pack(plain, out / name).or_throw();
    return format_line({client_path, name, sums.plain.md5, sums.packed.md5, sums.plain.size,
                        sums.packed.size, ManifestEntry::kGzipped});
  }

  testing::TempFolder folder;
  const fs::path game = folder.path() / "My Game";
  const fs::path out = folder.path() / "out";
  std::optional<DroidKey> shard_key = kShardKey;
  Texts packed;
};

TEST_F(Downloads, EachManifestHoldsWhatTheClientNeedsAtThatPoint) {
  build();
  EXPECT_THAT(listing("Cave"),
              UnorderedElementsAre("dat\\Cave.age 8", "dat\\cave.fni 8",
                                   "dat\\Cave_District_Hall.prp 8", "sfx\\drip.ogg 13",
                                   "sfx\\Drip.sub 8", "sfx\\song, #2.ogg 10", "sfx\\click.wav 12"));
  EXPECT_THAT(listing("ExternalPatcher"), ElementsAre("UruLauncher.exe 8", "vcredist_x86.exe 24"));
  EXPECT_THAT(listing("DependencyPatcher"), ElementsAre("vcredist_x86.exe 24"));
  EXPECT_THAT(listing("macThinExternal"),
              ElementsAre("TOS.txt 8", "avi\\a.webm 8", "avi\\old\\b.avi 8", "dat\\Cave.age 8",
                          "dat\\CaveEnglish.loc 8", "dat\\GUI.age 8", "resource.dat 8"));
  Texts thin = listing("macThinExternal");
  thin.insert(thin.begin(), {"UruLauncher.exe 8", "UruExplorer.exe 8", "OpenAL32.dll 8"});
  EXPECT_EQ(listing("ThinExternal"), thin);
  EXPECT_THAT(listing("ThinInternal"), Contains("plClient.exe 8"));
  EXPECT_EQ(listing("External").size(), thin.size() + 7);
  EXPECT_THAT(listing("StartUp"), IsEmpty());
  EXPECT_FALSE(fs::exists(out / "SecurePreloader.mfs"));
  EXPECT_THAT(survey_game(game).left_out,
              UnorderedElementsAre("server.ini", "Python/encryption.key", "SFX/temp"));
  EXPECT_THAT(problem_texts(survey_game(game).warnings), IsEmpty());
  EXPECT_THAT(problems(), IsEmpty());
  EXPECT_THAT(warnings(), IsEmpty());
}

TEST_F(Downloads, TheLauncherLeadsItsManifestOrIsMissed) {
  put("PhysX_Setup.exe", "MZ");
  build();
  EXPECT_THAT(listing("ExternalPatcher"),
              ElementsAre("UruLauncher.exe 8", "PhysX_Setup.exe 24", "vcredist_x86.exe 24"));
  folder.write("out/ExternalPatcher.mfs",
               line_by_hand("oalinst.exe", "MZ") + line_by_hand("UruLauncher.exe", "MZ"));
  EXPECT_THAT(warnings(), ElementsAre(HasSubstr("ExternalPatcher.mfs:1: OpenUru's launcher")));
  fs::remove(game / "urulauncher.exe");
  EXPECT_THAT(problem_texts(survey_game(game).warnings),
              ElementsAre(HasSubstr("UruExplorer.exe: there is no UruLauncher.exe")));
}

TEST_F(Downloads, AStreamedSoundIsNotUnpackedEvenForOneChannel) {
  put("DAT/Cave_District_Hall.prp", page_bytes("Cave", {{"song, #2.ogg", 0x15}}));
  build();
  EXPECT_THAT(listing("Cave"), Contains("sfx\\song, #2.ogg 10"));
}

TEST_F(Downloads, AgeFilesAndCodeComeInAFormThatTheClientReads) {
  build();
  EXPECT_EQ(fetch("Cave", "dat\\Cave.age"), kEncrypted);
  EXPECT_EQ(fetch("GUI", "dat\\GUI.age"), encrypt_with_fixed_key("SequencePrefix=-2\n"));
  EXPECT_EQ(read_file(out / "Python/python.pak").or_throw(), "SequencePrefix=7\n");
  EXPECT_THAT(parse_file_list(read_file(out / "python_pak.list").or_throw()).or_throw(),
              ElementsAre(ListEntry{"Python\\python.pak", 40}));
}

TEST_F(Downloads, AnAgesScriptAndTableAreEncryptedHoweverTheyWereSaved) {
  const std::string fog = encrypt_with_fixed_key("fog\n");
  for (const auto& [saved, sent] :
       std::vector<std::array<std::string, 2>>{{"fog\n", fog},
                                               {fog, fog},
                                               {under(kShardKey, "fog\n"), fog},
                                               {"\xEF\xBB\xBF"
                                                "fog\r\n",
                                                fog},
                                               {"\xFF\xFE" + utf8_to_utf16le("fog\r\n"), fog},
                                               {"S\xFC\r\n", encrypt_with_fixed_key("S\xFC\r\n")},
                                               {"\x01", encrypt_with_fixed_key("\x01")},
                                               {"# no fog\n", "# no fog\n"}}) {
    put("DAT/cave.fni", saved);
    put("DAT/Cave.CSV", saved);
    build();
    EXPECT_EQ(fetch("Cave", "dat\\cave.fni"), sent) << printable(saved);
    EXPECT_EQ(fetch("Cave", "dat\\Cave.CSV"), sent) << printable(saved);
    EXPECT_THAT(warnings(), IsEmpty());
  }
  put("DAT/cave.fni", under(kShardKey, "fog\n"));
  shard_key.reset();
  EXPECT_THAT([&] { build(); }, ThrowsMessage<Failure>(HasSubstr("cave.fni: it is encrypted as")));
}

TEST_F(Downloads, CodeUnderAnotherKeyIsOpenedWithItsKeyFileOrNamed) {
  put("Python/python.pak", under(kShardKey, kPack));
  EXPECT_THAT(build().warnings, IsEmpty());
  EXPECT_THAT(problems(), IsEmpty());

  put("Python/python.pak", under(kOtherKey, kPack));
  EXPECT_THAT(problem_texts(build().warnings), ElementsAre(HasSubstr("has another key")));
  EXPECT_THAT(problems(),
              ElementsAre(HasSubstr(".list:2: 'Python\\python.pak': it is damaged or")));

  put("Python/python.pak", under(*parse_droid_key("31415926535897932384626433832795"), kPack));
  build();
  EXPECT_THAT(problems(), ElementsAre(HasSubstr("UruManifest's default key")));
  shard_key.reset();
  EXPECT_THAT(problems(), IsEmpty());
  EXPECT_THAT(warnings(), ElementsAre(HasSubstr("no shard to compare its key with")));

  put("Python/python.pak", under(kOtherKey, kPack));
  put("Python/encryption.key", *from_hex("01000000020000000300000004000000"));
  EXPECT_THAT(build().warnings, IsEmpty());
  EXPECT_EQ(read_file(out / "Python/python.pak").or_throw(), kPack);
}

TEST_F(Downloads, TheCheckOpensTheCodeOfAPreloader) {
  build();
  const std::string descriptor = "# Ours\nSTATEDESC a { VERSION 1 }\n";
  const auto preload = [&](const std::string& code, const std::string& descriptors) {
    folder.write("out/SecurePreloader.mfs",
                 line_by_hand("Python\\a.pak", code) + line_by_hand("SDL\\a.sdl", descriptors));
    return problems();
  };
  EXPECT_THAT(preload(under(kShardKey, kPack), under(kShardKey, descriptor)), IsEmpty());
  EXPECT_THAT(preload(kPack, descriptor), IsEmpty());
  EXPECT_THAT(preload(under(kOtherKey, kPack), under(kOtherKey, descriptor)),
              ElementsAre(HasSubstr(".mfs:1: 'Python\\a.pak': it is damaged or has another key"),
                          HasSubstr(".mfs:2: 'SDL\\a.sdl': it is damaged or has another key")));
  EXPECT_THAT(preload(encrypt_with_fixed_key(kPack), descriptor),
              ElementsAre(HasSubstr("fixed-key")));
  fs::remove(out / "python_pak.list");
  EXPECT_THAT(warnings(), Contains(HasSubstr("OpenUru's client gets no code")));
}

TEST_F(Downloads, AGameWithoutPackedCodeIsWarnedOf) {
  const auto no_code = Contains(HasSubstr("no Python/*.pak is offered"));
  fs::remove(game / "Python/python.pak");
  build();
  EXPECT_THAT(problems(), IsEmpty());
  EXPECT_THAT(warnings(), no_code);
  EXPECT_THAT(problem_texts(check_downloads({out, ""}, {}, shard_key).warnings), no_code);
  folder.write("out/SecurePreloader.mfs", line_by_hand("SDL\\a.sdl", "#"));
  EXPECT_THAT(warnings(), no_code);
  EXPECT_THAT(check_downloads({}, {}, shard_key).warnings, IsEmpty());
}

TEST_F(Downloads, TheCheckWarnsOnceOfWhatOnlyOneClientFamilyReads) {
  build();
  const Digest fog = measure(folder.write("out/fog", "fog"), false).or_throw().plain;
  const std::string raw = format_line({"sfx\\a.ogg", "fog", fog.md5, fog.md5, 3, 3, 0});
  folder.write("out/Cave.mfs", raw + raw + line_by_hand("dat\\a.fni", "sun") +
                                   line_by_hand("dat\\a.age", "SequencePrefix=1") +
                                   line_by_hand("dat\\a.csv", under(kShardKey, "a,b")));
  EXPECT_THAT(warnings(), ElementsAre(HasSubstr("Cave.mfs:1: OpenUru's client cannot use"),
                                      HasSubstr("Cave.mfs:3: OpenUru's released client cannot")));
  EXPECT_THAT(problems(), ElementsAre(HasSubstr("Cave.mfs:5: 'dat\\a.csv' is encrypted as")));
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
    const DownloadStore another(out);
    EXPECT_THAT(building, refusal("another build is writing"));
  }
  EXPECT_THAT(
      [&] {
        publish(survey_game(game), {game, game}, shard_key, nullptr);
      },
      refusal("own Python/"));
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
  put("DAT/Cave.age", "SequencePrefix=7\nPage=hall,1\nPage=Attic,2,1\n");
  EXPECT_THAT(problem_texts(survey_game(game).warnings),
              ElementsAre("DAT/Cave.age: it lists pages that are missing: Attic",
                          HasSubstr("Cut.prp: it does not read as a page"),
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
  const Digest fog = measure(folder.write("out/fog", "fog"), false).or_throw().plain;
  EXPECT_THAT(problems_with([&](auto& e) { e.md5 = zeroes; }), one("unpacked, has the MD5"));
  EXPECT_THAT(problems_with([&](auto& e) { e.download_md5 = zeroes; }), one(".gz' has the MD5"));
  EXPECT_THAT(problems_with([](auto& e) { e.size = 4; }), one("has 24 bytes, not 4"));
  EXPECT_THAT(problems_with([](auto& e) { e.download_size = 4; }), one("bytes, not 4"));
  EXPECT_THAT(problems_with([](auto& e) { e.download_path = "gone"; }),
              one("'gone' was not found"));
  EXPECT_THAT(problems_with([](auto& e) { e.download_path = "CUT.GZ"; }), one("cut short"));
  EXPECT_THAT(problems_with([](auto& e) { e.download_path = "fog"; }), one("no gzip file"));
  EXPECT_THAT(problems_with([](auto& e) { e.client_path = "..\\a"; }), one("outside the game's"));
  EXPECT_THAT(problems_with([](auto& e) { e.md5 = "x"; }), one("is not an MD5"));
  EXPECT_THAT(problems_with([](auto& e) { e.flags = 0; }), IsEmpty());
  EXPECT_THAT(problems_with([&](auto& e) { e = {"fog", "fog", fog.md5, zeroes, 3, 0, 0}; }),
              IsEmpty());

  folder.write("out/old.pak", kEncrypted);
  folder.write("out/python_pak.list", "fog,3\nFOG,24\nfog,4\ngone,1\nold.pak,40\n");
  EXPECT_THAT(problems(), ElementsAre(HasSubstr(".list:3: 'fog' has 3 bytes, not 4"),
                                      HasSubstr(".list:4: 'gone' was not found"),
                                      HasSubstr(".list:5: 'old.pak' has the fixed-key")));
  EXPECT_THAT(problem_texts(check_downloads({out, ""}, {}, shard_key).problems),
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
    const Digests written = pack(file, folder.path() / "packed").or_throw();
    const Digests read = measure(folder.path() / "packed", true).or_throw();
    EXPECT_EQ(read.packed, written.packed);
    EXPECT_EQ(read.plain, written.plain);
    EXPECT_EQ(read.plain, measure(file, false).or_throw().plain);
    EXPECT_TRUE(read_download(folder.path() / "packed", true, bytes.size()).or_throw() == bytes);
    EXPECT_EQ(read_download(folder.path() / "packed", true, 99).ok(), bytes.empty());
  }
}

}  // namespace
}  // namespace lattice::content
