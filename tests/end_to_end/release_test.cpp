// What a release stored must open in every later one. See docs/development.md.

#include "end_to_end/play.h"
#include "end_to_end/shard.h"

namespace lattice::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

const Uuid kSampleInstance = Uuid::parse("5eed0000-0000-4000-8000-000000000001").value();
const Words kKeepingAllHistory = {"--set", "history.keep_days=36500"};

void tar(const Words& arguments) {
  Words line = {"/bin/tar"};
  line.insert(line.end(), arguments.begin(), arguments.end());
  const Outcome outcome = Program(line).finish();
  ASSERT_EQ(outcome.status, 0) << outcome;
}

// Writes sample.tar.gz into the current folder, for the release of a new format. It holds a
// backup, a history file, and a data folder that was killed with players in it.
TEST(ReleaseSample, DISABLED_IsMade) {
  Shard shard;
  const std::filesystem::path top = shard.scratch().path();
  Program& first = shard.up();
  client::Explorer ada = shard.newcomer("Ada");
  const client::AgeInstance age = ada.auth().init_age("Courtyard", kSampleInstance);
  ada.link(age);
  set_in_age(ada, "bellRings", "5");
  move_crate(ada, "1,2,3");
  const NodeId letter = ada.auth().create_node(note("first"));
  ada.auth().add_ref(NodeId(ada.id().value()), letter);
  shard.must({"backup", top / "backup"});
  stop(first);

  Program& second = shard.up();
  ada = shard.returning("Ada");
  client::Explorer bram = shard.newcomer("Bram");
  ada.link(age);
  bram.link(age);
  expect_heard(ada, bram, "Shorah");
  move_crate(ada, "9,9,9");
  ada.auth().save_node(letter, note("second"));
  shard.must({"age", "export", kSampleInstance.text(), top / "history", "--chat"});
  second.kill_group();
  tar({"--create", "--gzip", "--file", "sample.tar.gz", "--owner=0", "--group=0", "--numeric-owner",
       "--exclude=run", "--directory", top, "shard", "backup", "history"});
}

class Release : public ::testing::TestWithParam<std::string> {
 protected:
  Release() {
    tar({"--extract", "--no-same-owner", "--file",
         source_dir() / "tests/releases" / (GetParam() + ".tar.gz"), "--directory",
         shard_.scratch().path()});
  }

  // Ada's note, the age's state and the crate's.
  Words look() {
    Program& up = shard_.up(kKeepingAllHistory);
    client::Explorer ada = shard_.returning("Ada");
    Words found;
    for (const auto& [id, node] : ada.fetch_vault().nodes) {
      if (node.type() == note("").type()) found.push_back(node.text_1());
    }
    const client::Arrival arrival = ada.link(ada.auth().init_age("Courtyard", kSampleInstance));
    EXPECT_THAT(arrival.members, ::testing::IsEmpty());
    found.push_back(seen(arrival, courtyard(), "bellRings"));
    found.push_back(seen(arrival, crate(), "position"));
    expect_verified(shard_);
    stop(up);
    return found;
  }

  Shard shard_;
};

TEST_P(Release, ItsDataFolderOpensWithItsHistory) {
  expect_verified(shard_);
  EXPECT_THAT(look(), ElementsAre("second", "5", "9,9,9"));
  EXPECT_THAT(shard_.must({"log", kSampleInstance.text(), "--chat"}), HasSubstr("Shorah"));
}

TEST_P(Release, ItsBackupIsRestored) {
  shard_.must({"restore", shard_.scratch().path() / "backup"});
  EXPECT_THAT(look(), ElementsAre("first", "5", "1,2,3"));
}

TEST_P(Release, ItsInstanceRollsBackToAPointThatItLogged) {
  const std::string id = kSampleInstance.text();
  const std::string moves = shard_.must({"log", id, "--object", "Crate", "--json"});
  const Words first = rows_of("[" + moves.substr(0, moves.find('\n')) + "]", {"offset"});
  Program& up = shard_.up(kKeepingAllHistory);
  shard_.must({"age", "rollback", id, "--to", first.at(0), "--yes"});
  stop(up);
  EXPECT_THAT(look(), ElementsAre("second", "5", "1,2,3"));
}

// Scripts decorate a neighborhood only where its node has no value.
TEST_P(Release, ItsSdlNodeShowsOnlyWhatWasSet) {
  shard_.up(kKeepingAllHistory);
  client::Explorer ada = shard_.returning("Ada");
  const client::Arrival arrival = ada.link(ada.auth().init_age("Courtyard", kSampleInstance));
  std::string blob;
  for (const auto& [id, node] : ada.auth().fetch_tree(NodeId(arrival.age.age_node())).nodes) {
    if (node.string64_1() == "Courtyard" && node.has_blob_1()) blob = node.blob_1();
  }
  EXPECT_EQ(values_in(blob), R"({"bellRings":5})");
}

TEST_P(Release, ItsHistoryFileIsRead) {
  const std::string file = shard_.scratch().path() / "history";
  EXPECT_THAT(shard_.must({"replay", file, "--verify"}), HasSubstr("lead to what is stored"));
  EXPECT_THAT(shard_.must({"replay", file}), HasSubstr("bellRings"));
  EXPECT_THAT(shard_.must({"log", file, "--chat"}), HasSubstr("Shorah"));
}

INSTANTIATE_TEST_SUITE_P(Formats, Release, ::testing::Values("format-1"));

}  // namespace
}  // namespace lattice::testing
