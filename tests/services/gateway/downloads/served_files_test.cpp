#include "gateway/downloads/served_files.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "support/files.h"

namespace lattice::gateway {
namespace {

namespace fs = std::filesystem;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

constexpr content::DroidKey kKey = {1, 2, 3, 4};

std::string whole(Result<Download> download) {
  if (!download.ok()) return download.status().message();
  std::string bytes;
  while (!download->done()) bytes += download->next_piece().or_throw();
  EXPECT_EQ(bytes.size(), download->size());
  return bytes;
}

class ServedFilesTest : public ::testing::Test {
 protected:
  ServedFilesTest() {
    content_.ages.push_back({"Garden"});
    content_.sdl_files.push_back({"Garden.sdl", "nine byte"});
    folder_.write("private.mfs", "");
    folder_.write("open/dat/Garden.prp", "leaves");
    folder_.write("secure/Python/python.pak", "code");
  }

  ServedFiles stocked() const {
    settings::Settings::Files files;
    files.root = folder_.path() / "open";
    files.secure_root = folder_.path() / "secure";
    return {files, content_, kKey};
  }

  testing::TempFolder folder_;
  content::Content content_;
};

TEST_F(ServedFilesTest, WithoutFilesAPlayerWhoBringsTheirOwnGetsIn) {
  const ServedFiles files({}, content_, kKey);
  for (const char* name : {"ExternalPatcher", "macThinInternal", "gui", "STARTUP", "garden"}) {
    EXPECT_THAT(files.manifest(name).or_throw(), IsEmpty()) << name;
  }
  // Only an error makes the client ask the auth server for the descriptors.
  EXPECT_FALSE(files.manifest("SecurePreloader").ok());
  EXPECT_FALSE(files.manifest("Elsewhere").ok());
  EXPECT_THAT(files.secure_list("Python", "pak").or_throw(), IsEmpty());
  EXPECT_THAT(files.secure_list("SDL", "sdl").or_throw(),
              ElementsAre(content::ListEntry{"SDL\\Garden.sdl", 32}));
  const std::string sent = whole(files.open_secure("sdl\\GARDEN.sdl"));
  EXPECT_TRUE(sent.starts_with(std::string("notthedroids\x09\0\0\0", 16)));
  EXPECT_EQ(content::decrypt(sent, kKey).or_throw(), "nine byte");
  EXPECT_FALSE(files.open("dat\\Garden.prp").ok());
}

TEST_F(ServedFilesTest, ManifestsListsAndFilesMatchInAnyCase) {
  const std::string md5(32, 'a');
  folder_.write("open/Garden.mfs", "dat/G.prp,dat/Garden.prp," + md5 + "," + md5 + ",70000,6,8\n");
  folder_.write("open/Broken.mfs", "half,a,line\n");
  folder_.write("secure/Python_pak.list", "Python/python.pak,4\n");
  const ServedFiles files = stocked();
  EXPECT_THAT(
      files.manifest("GARDEN").or_throw(),
      ElementsAre(content::ManifestEntry{"dat\\G.prp", "dat\\Garden.prp", md5, md5, 70'000, 6, 8}));
  EXPECT_THAT(files.manifest("broken").status().message(), HasSubstr("Broken.mfs"));
  EXPECT_FALSE(files.manifest("GUI").ok());
  EXPECT_THAT(files.secure_list("PYTHON", "PAK").or_throw(),
              ElementsAre(content::ListEntry{"Python\\python.pak", 4}));
  EXPECT_EQ(whole(files.open("DAT\\garden.PRP")), "leaves");
}

TEST_F(ServedFilesTest, NoPathLeavesItsFolder) {
  fs::create_directory_symlink(folder_.path(), folder_.path() / "open/up");
  fs::create_directory_symlink(folder_.path(), folder_.path() / "secure/up");
  const ServedFiles files = stocked();
  for (const std::string& name :
       std::vector<std::string>{"..\\private", "../private", "dat/../../private", "up\\private",
                                "C:\\private", (folder_.path() / "private").string()}) {
    EXPECT_FALSE(files.manifest(name).ok()) << name;
    EXPECT_FALSE(files.open(name + ".mfs").ok()) << name;
    EXPECT_FALSE(files.open_secure(name + ".mfs").ok()) << name;
  }
  for (const char* name : {"", "dat", "Python\\python.pak"}) EXPECT_FALSE(files.open(name).ok());
}

TEST_F(ServedFilesTest, DownloadsEqualTheirOriginalsAroundEveryBoundary) {
  const ServedFiles files = stocked();
  for (const std::size_t size : {0, 1, 7, 8, 9, 32'767, 32'768, 32'769, 100'001}) {
    std::string bytes;
    for (std::size_t i = 0; i < size; ++i) bytes += static_cast<char>(i % 251);
    folder_.write("open/f", bytes);
    folder_.write("secure/f", bytes);
    EXPECT_TRUE(whole(files.open("f")) == bytes) << size;
    const std::string sent = whole(files.open_secure("f"));
    EXPECT_TRUE(sent.starts_with("notthedroids")) << size;
    EXPECT_TRUE(content::decrypt(sent, kKey).or_throw() == bytes) << size;
  }
}

TEST_F(ServedFilesTest, SecureFilesAreSentOnlyInAFormThatTheClientReads) {
  const std::string droid = content::droid_header(4) + content::droid_blocks("code", kKey);
  const std::string fixed = std::string("whatdoyousee\x04\0\0\0", 16) + "12345678";
  folder_.write("secure/droid.pak", droid);
  folder_.write("secure/fixed.pak", fixed);
  folder_.write("open/fixed.age", fixed);
  const ServedFiles files = stocked();
  EXPECT_EQ(whole(files.open_secure("droid.pak")), droid);
  EXPECT_THAT(whole(files.open_secure("fixed.pak")), HasSubstr("put the plain file there"));
  EXPECT_EQ(whole(files.open("fixed.age")), fixed);
}

TEST_F(ServedFilesTest, FileThatShrinksEndsInAnError) {
  const fs::path file = folder_.write("open/f", std::string(40'000, 'x'));
  Result<Download> download = stocked().open("f");
  EXPECT_TRUE(download->next_piece().ok());
  fs::resize_file(file, 35'000);
  EXPECT_FALSE(download->next_piece().ok());
}

TEST_F(ServedFilesTest, MissingFolderStopsTheStart) {
  fs::remove_all(folder_.path() / "secure");
  EXPECT_THROW(stocked(), Failure);
}

}  // namespace
}  // namespace lattice::gateway
