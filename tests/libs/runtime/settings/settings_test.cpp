#include "runtime/settings/settings.h"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <cstdlib>
#include <sstream>

#include "base/text.h"
#include "runtime/settings/data_folder.h"
#include "runtime/settings/secrets.h"
#include "runtime/settings/table.h"
#include "runtime/settings/toml_file.h"
#include "support/files.h"

namespace lattice::settings {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

class SettingsFile : public ::testing::Test {
 protected:
  Settings read(std::string_view text, const std::vector<Override>& overrides = {}) {
    return load(folder.write("lattice.toml", text), overrides);
  }
  void expect_refusal(std::string_view text, const std::string& message,
                      const std::vector<Override>& overrides = {}) {
    EXPECT_THAT([&] { read(text, overrides); }, ThrowsMessage<Failure>(HasSubstr(message)));
  }

  testing::TempFolder folder;
};

TEST_F(SettingsFile, IsOverriddenByTheEnvironmentAndThatByFlags) {
  setenv("LATTICE_SHARD_WELCOME", "environment", 1);
  setenv("LATTICE_SHARD_BUILD_ID", " 2 ", 1);
  const Settings settings = read("[shard]\nname = 'file'\nwelcome = 'file'\nbuild_id = 1",
                                 {{"Shard.Welcome", "flag"},
                                  {"limits.enabled", "false"},
                                  {"ages.allowed_classes", "plWarpMsg, 0x0255"}});
  unsetenv("LATTICE_SHARD_WELCOME");
  unsetenv("LATTICE_SHARD_BUILD_ID");
  EXPECT_EQ(settings.shard.name, "file");
  EXPECT_EQ(settings.shard.build_id, 2);
  EXPECT_EQ(settings.shard.welcome, "flag");
  EXPECT_FALSE(settings.limits.enabled);
  EXPECT_THAT(settings.ages.allowed_classes, ElementsAre("plWarpMsg", "0x0255"));
  EXPECT_EQ(http_port(settings), 14618);
}

TEST_F(SettingsFile, NamesFoldersRelativeToItself) {
  const Settings settings =
      read("shard.content = 'game'\nfiles.root = '/srv/files'", {{"files.secure_root", "here"}});
  EXPECT_EQ(settings.shard.content, folder.path() / "game");
  EXPECT_EQ(settings.files.root, "/srv/files");
  EXPECT_EQ(settings.files.secure_root, "here");
}

TEST_F(SettingsFile, NamesTheLineTheCauseAndTheNearestSetting) {
  expect_refusal("[gateway]\nprot = 1",
                 "lattice.toml:2: unknown setting gateway.prot; did you mean gateway.port?");
  expect_refusal("content = 'game'", "did you mean shard.content?");
  expect_refusal("[gateway]\nwelcome = 'hi'", "did you mean shard.welcome?");
  expect_refusal("[log]\npublic_host = 'x'", "did you mean gateway.public_host?");
  expect_refusal("gateway.port = 65536", "gateway.port must be a whole number from 0 to 65535");
  expect_refusal("gateway.port = '1'", "gateway.port must be a whole number");
  expect_refusal("accounts.players_per_account = 7", "from 1 to 6");
  expect_refusal("limits.enabled = 1", "must be true or false");
  expect_refusal("ages.allowed_classes = [1]", "must be a list of quoted texts");
  expect_refusal("\n\nshard.name = Lattice", "lattice.toml:3: ");
  expect_refusal("", "the command line: gateway.port must be", {{"gateway.port", "1x"}});
}

TEST_F(SettingsFile, IsReadAsWindowsSavesIt) {
  const std::string text = "[shard]\r\nname = \"Gahreesen Süd\"\r\n";
  EXPECT_EQ(read("\xEF\xBB\xBF" + text).shard.name, "Gahreesen Süd");
  EXPECT_EQ(read("\xFF\xFE" + utf8_to_utf16le(text)).shard.name, "Gahreesen Süd");
  EXPECT_EQ(read(utf8_to_utf16le(text)).shard.name, "Gahreesen Süd");
  EXPECT_EQ(read(utf8_to_latin1(text)).shard.name, "Gahreesen Süd");
  EXPECT_EQ(read(" [ SHARD ] \r\tName\xA0= 'Eder' ").shard.name, "Eder");
  expect_refusal("[shard]\nname = 'a'\nNAME = 'b'", ":3: shard.name is already set on line 2");
  expect_refusal("\nPK\x03\x04", "lattice.toml: it is not text: line 2");
}

TEST_F(SettingsFile, OfANewShardHostsBlueSpiralWithoutAnnouncingIt) {
  const Settings::Games games = read(new_shard_toml()).games;
  EXPECT_TRUE(games.blue_spiral);
  EXPECT_FALSE(games.announce_blue_spiral);
  EXPECT_EQ(read_toml(folder.path() / "lattice.toml").size(), 1U);
}

TEST_F(SettingsFile, StartsWithEveryDefaultReadyToBeUncommented) {
  std::string text = to_toml({});
  EXPECT_TRUE(read_toml(folder.write("as written", text)).empty());
  text.erase(0, text.find("\n["));
  for (std::size_t at = 0; (at = text.find("\n# ", at)) != std::string::npos;) {
    text.erase(at + 1, 2);
  }
  Settings defaults;
  Settings loaded = read(text);
  const std::vector<Entry> entries = table(loaded);
  EXPECT_EQ(read_toml(folder.path() / "lattice.toml").size(), entries.size());
  for (std::size_t at = 0; const Entry& entry : table(defaults)) {
    std::visit([&]<class T>(T* value) { EXPECT_TRUE(*value == *std::get<T*>(entries[at].value)); },
               entry.value);
    ++at;
  }
}

std::string manual_row(const Entry& entry) {
  const auto show = []<class T>(const T* value) {
    if constexpr (std::is_same_v<T, std::vector<std::string>>) {
      return fmt::format("[{}]", fmt::join(*value, ", "));
    } else {
      return std::is_same_v<T, std::string> ? fmt::format("\"{}\"", *value)
                                            : fmt::to_string(*value);
    }
  };
  const std::string range = entry.max != INT64_MAX ? fmt::format("{} to {}", entry.min, entry.max)
                            : entry.min != 0       ? fmt::format("{} or more", entry.min)
                                                   : "";
  return fmt::format("| `{}` | `{}` | {} | {} |\n", entry.key, std::visit(show, entry.value), range,
                     entry.help);
}

TEST(SettingsManual, ListsEachOnceWithItsDefaultAndMeaning) {
  std::istringstream manual(read_file(testing::source_dir() / "docs/settings.md").or_throw());
  std::string listed;
  for (std::string line; std::getline(manual, line);) {
    if (line.starts_with("| `")) listed += line + "\n";
  }
  Settings defaults;
  std::string wanted;
  for (const Entry& entry : table(defaults)) wanted += manual_row(entry);
  EXPECT_TRUE(listed == wanted) << "The rows of docs/settings.md should be:\n" << wanted;
}

TEST(Secrets, NameWhatIsWrongWithTheirFile) {
  const testing::TempFolder folder;
  const auto reading = [&](std::string_view text) {
    return [&folder, text] { read_secrets(folder.write("keys.toml", text)); };
  };
  EXPECT_THAT(reading(""), ThrowsMessage<Failure>(HasSubstr("is missing; restore the file")));
  EXPECT_THAT(reading("auth = {n = 'AAAA', k = 'AAAA'}"),
              ThrowsMessage<Failure>(HasSubstr("is not 64 bytes")));
}

TEST(DataFolder, GivesEachLockToOneHolder) {
  const testing::TempFolder folder;
  const DataFolder data(folder.path() / "new/shard");
  data.create();
  {
    const Descriptor held = data.try_lock("vault");
    EXPECT_TRUE(held.valid());
    EXPECT_FALSE(data.try_lock("vault").valid());
    EXPECT_TRUE(data.try_lock("worker-0").valid());
  }
  EXPECT_TRUE(data.try_lock("vault").valid());
}

}  // namespace
}  // namespace lattice::settings
