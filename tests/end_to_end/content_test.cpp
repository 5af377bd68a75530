#include <zlib.h>

#include <csignal>

#include "base/text.h"
#include "client/launcher.h"
#include "end_to_end/shard.h"
#include "libs/client/file_connection.h"
#include "runtime/settings/secrets.h"
#include "uru/content/cipher.h"

namespace lattice::testing {
namespace {

namespace fs = std::filesystem;
using ::testing::_;
using ::testing::AllOf;
using ::testing::FieldsAre;
using ::testing::HasSubstr;

const std::string kCave = "STATEDESC Cave { VERSION 1 VAR INT depth[1] }\n";

::testing::Matcher<Outcome> Prints(int status, const std::string& text) {
  return FieldsAre(status, HasSubstr(text), _);
}

std::string gunzip(std::string packed, std::size_t size) {
  std::string plain(size + 1, '\0');
  z_stream stream{.next_in = reinterpret_cast<Bytef*>(packed.data()),
                  .avail_in = static_cast<uInt>(packed.size()),
                  .next_out = reinterpret_cast<Bytef*>(plain.data()),
                  .avail_out = static_cast<uInt>(plain.size())};
  EXPECT_EQ(inflateInit2(&stream, 31), Z_OK);
  EXPECT_EQ(inflate(&stream, Z_FINISH), Z_STREAM_END);
  plain.resize(stream.total_out);
  inflateEnd(&stream);
  return plain;
}

TEST(Content, AnAgeMakerChecksAFolderWithNoShard) {
  const TempFolder folder;
  const auto check = [&](Words words) {
    words.insert(words.begin(),
                 {LATTICE_PROGRAM, "--data", folder.path() / "shard", "content", "check"});
    return Program(words).finish();
  };
  const fs::path before = folder.write("old age/SDL/Cave.sdl", kCave).parent_path().parent_path();
  const fs::path now = folder.path() / "new age";
  folder.write("new age/SDL/Cave.sdl", "\nSTATEDESC Cave { VERSION 1 VAR BYTE depth[1] }");
  EXPECT_THAT(check({}), FailsWith("--content"));
  EXPECT_THAT(check({"--content", now}), Prints(0, "no problems"));
  EXPECT_THAT(check({"--content", now, "--against", before}),
              Prints(1, "SDL/Cave.sdl:2: Cave version 1 is published, but was changed"));
  folder.write("new age/SDL/pool.sdl", "STATEDESC pool { VERSION 1\nVAR $fish fish[] }");
  EXPECT_THAT(check({"--content", now, "--json"}),
              FieldsAre(1,
                        AllOf(HasSubstr(R"({"ok":false,"ages":0,"descriptors":1,)"),
                              HasSubstr(R"("problems":[{"file":"SDL/pool.sdl","line":2,"cause":)")),
                        HasSubstr("found 1 problem")));
  EXPECT_FALSE(fs::exists(folder.path() / "shard"));
}

TEST(Content, TheCheckKnowsWhatARunningOrStoppedShardHasPublished) {
  Shard shard;
  const fs::path game = shard.scratch().path() / "game";
  const Words check = {"content", "check", "--content", game};
  shard.scratch().write("game/SDL/Cave.sdl", kCave);
  Program& up = shard.up({"--content", game});
  EXPECT_THAT(shard.run(check), Prints(0, "no problems"));
  const std::string second = "STATEDESC Cave { VERSION 2 }\n";
  shard.scratch().write("game/SDL/Cave.sdl", second);
  EXPECT_THAT(shard.run(check), Prints(1, "Cave version 1 is published, but was removed"));
  stop(up);
  EXPECT_THAT(shard.run(check), Prints(1, "Cave version 1 is published, but was removed"));
  shard.scratch().write("game/SDL/Cave.sdl", kCave + second);
  EXPECT_THAT(shard.run(check), Prints(0, "no problems"));
}

TEST(Content, APublicAgeWithNoFileIsNamedByTheCheckAtAStartAndAtAReload) {
  Shard shard;
  const fs::path game = shard.scratch().path() / "game";
  shard.scratch().write("game/dat/Cave.age", "SequencePrefix=7\n");
  shard.scratch().write("game/static_ages.ini", "[auto]\nFilename = Cvae\n");
  const std::string cause = "static_ages.ini:1: no dat/Cvae.age";
  EXPECT_THAT(shard.run({"content", "check", "--content", game}), Prints(1, cause));
  Program& up = shard.up({"--content", game});
  EXPECT_THAT(shard.run({"content", "reload"}), FieldsAre(0, _, HasSubstr(cause)));
  kill(up.pid(), SIGTERM);
  EXPECT_THAT(up.finish(), FieldsAre(0, _, HasSubstr(cause)));
}

TEST(Content, TheCheckHoldsEncryptedCodeAgainstTheShardsKey) {
  Shard shard;
  const fs::path game = shard.scratch().path() / "game";
  shard.scratch().write("game/dat/Cave.age", "SequencePrefix=7\n");
  shard.scratch().write("game/Python_pak.list", "Python\\Python.pak,24\n");
  const auto check_under = [&](const content::DroidKey& key) {
    // A pack of no scripts.
    shard.scratch().write(
        "game/Python/Python.pak",
        content::droid_header(4) + content::droid_blocks(std::string(4, '\0'), key));
    return shard.run({"content", "check", "--content", game, "--secure-files", game});
  };
  EXPECT_THAT(check_under(settings::read_secrets(shard.data() / "keys.toml").file_key),
              Prints(0, "no problems"));
  EXPECT_THAT(check_under({1, 2, 3, 4}), Prints(1, "another key than the shard's"));
}

TEST(Content, AClientFetchesTheWholeGameFromWhatTheManifestCommandBuilt) {
  Shard shard;
  const fs::path game = shard.scratch().path() / "my game";
  std::map<std::string, std::string> files = {{"UruLauncher.exe", "launcher"},
                                              {"UruExplorer.exe", "game"},
                                              {"dat/Cave.age", "SequencePrefix=7\r\n"},
                                              {"dat/Cave.fni", "Graphics.Renderer.SetYon 1000"},
                                              {"avi/empty.webm", ""},
                                              {"sfx/Süd, #2.ogg", "music"}};
  for (int line = 0; line < 100'000; ++line) files["dat/Cave.csv"] += std::to_string(line * 7919L);
  for (const auto& [name, bytes] : files) shard.scratch().write(game / name, bytes);
  shard.scratch().write(game / "Python/python.pak", "code");
  shard.scratch().write(game / "SDL/Cave.sdl",
                        "\xFF\xFE" + utf8_to_utf16le("STATEDESC broken {}\n" + kCave));

  // The command ends with the settings that serve its output.
  const std::string said = shard.must({"content", "manifest", game});
  shard.scratch().write(shard.data() / "lattice.toml", said.substr(said.find("[files]")));
  shard.up({"--content", game});
  client::FileConnection launcher(shard.ini(), kPatiently);
  const auto fetch_all = [&] {
    std::map<std::string, std::string> fetched;
    for (const char* name :
         {"ExternalPatcher", "ThinExternal", "CustomAvatars", "StartUp", "cave"}) {
      for (const pb::file::ManifestEntry& entry : launcher.manifest(name)) {
        const std::string bytes = launcher.download(entry.download_path());
        EXPECT_EQ(bytes.size(), entry.download_size());
        std::string path = entry.client_path();
        std::ranges::replace(path, '\\', '/');
        const std::string kept = gunzip(bytes, entry.file_size());
        EXPECT_EQ(Program({"/usr/bin/md5sum"}, kept).finish().out.substr(0, 32), entry.file_md5());
        EXPECT_EQ(content::is_encrypted(kept), path.starts_with("dat/")) << path;
        fetched[path] = content::decrypt(kept, std::nullopt).or_throw();
      }
    }
    return fetched;
  };
  EXPECT_TRUE(fetch_all() == files);

  EXPECT_THROW(launcher.manifest("SecurePreloader"), Failure);
  client::Explorer ada = shard.newcomer("Ada");
  const auto fetch_secure = [&](const std::string& folder, const std::string& extension) {
    const pb::auth::ListedFile file = ada.auth().list_files(folder, extension).at(0);
    const std::string bytes = ada.auth().download(file.path());
    EXPECT_EQ(bytes.size(), file.size());
    const content::DroidKey key = settings::read_secrets(shard.data() / "keys.toml").file_key;
    return content::decrypt(bytes, key).or_throw();
  };
  EXPECT_EQ(fetch_secure("Python", "pak"), "code");
  EXPECT_EQ(fetch_secure("SDL", "sdl"), "\n" + kCave);

  const std::string old_download = launcher.manifest("ExternalPatcher").at(0).download_path();
  shard.scratch().write(game / "UruLauncher.exe", files["UruLauncher.exe"] = "a newer one");
  EXPECT_THAT(shard.must({"content", "manifest", game}), HasSubstr(": 1 packed, 0 removed"));
  EXPECT_TRUE(fetch_all() == files);
  EXPECT_EQ(gunzip(launcher.download(old_download), 8), "launcher");

  shard.scratch().write(game / "SDL/Cave.sdl", kCave);
  EXPECT_THAT(shard.run({"content", "check", "--content", game}), Prints(0, "no problems"));
  fs::remove_all(shard.data() / "files/payloads");
  EXPECT_THAT(shard.run({"content", "check", "--content", game}), Prints(1, "Cave.mfs:2: "));
}

}  // namespace
}  // namespace lattice::testing
