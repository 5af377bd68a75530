// Disks that fill up, rot or come back empty, and backups.

#include <sys/resource.h>

#include "base/text.h"
#include "crypto/password.h"
#include "end_to_end/play.h"
#include "end_to_end/shard.h"
#include "runtime/settings/secrets.h"
#include "store/journal/rocks_store.h"

namespace lattice::testing {
namespace {

namespace fs = std::filesystem;
using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

// What Ada leaves behind in both kinds of store.
struct World {
  explicit World(Shard& shard) {
    client::Explorer ada = shard.newcomer("Ada");
    age = ada.auth().init_age("Courtyard");
    ada.link(age);
    set_in_age(ada, "bellRings", "5");
    move_crate(ada, "1,2,3");
    written = ada.auth().create_node(note("first"));
    await("the age's state in the vault", [&] {
      return std::ranges::any_of(ada.auth().fetch_tree(age.info_node).nodes, [](const auto& row) {
        return row.second.blob_1().find(std::string("\5\0\0\0", 4)) != std::string::npos;
      });
    });
  }

  void change(Shard& shard) const {
    client::Explorer ada = shard.returning("Ada");
    ada.link(age);
    move_crate(ada, "9,9,9");
    ada.auth().save_node(written, note("second"));
  }

  // The note, the age's state and the crate's.
  Words look(const Shard& shard) const {
    client::Explorer ada = shard.returning("Ada");
    const client::Arrival arrival = ada.link(age);
    EXPECT_THAT(arrival.members, ::testing::IsEmpty());
    return {ada.auth().fetch_node(written).text_1(), seen(arrival, courtyard(), "bellRings"),
            seen(arrival, crate(), "position")};
  }

  client::AgeInstance age;
  NodeId written;
};

void empty_out(const fs::path& folder) {
  fs::remove_all(folder);
  fs::create_directory(folder);
}

// From now on its store's log can grow by little. Its standard error is smaller than that.
void fill_disk_of(const Program& service, const fs::path& store) {
  rlim_t size = 0;
  for (const auto& file : fs::directory_iterator(store)) {
    if (file.path().extension() == ".log") size = std::max(size, file.file_size());
  }
  const rlimit limit{size + 5000, size + 5000};
  ASSERT_EQ(prlimit(service.pid(), RLIMIT_FSIZE, &limit, nullptr), 0);
}

TEST(Storage, AVaultWithAFullDiskStopsAcknowledgingAndLosesNothing) {
  Shard shard;
  Program& vault = shard.start({"vault"});
  shard.start({"gateway"});
  client::Explorer ada = shard.newcomer("Ada");
  fill_disk_of(vault, shard.store("vault"));
  pb::auth::Request request;
  std::vector<std::uint32_t> transactions;
  for (int number = 0; number < 100; ++number) {
    *request.mutable_create_node()->mutable_node() = note(std::to_string(number));
    transactions.push_back(ada.auth().start(request));
    if (number < 3) ada.auth().fetch_node(NodeId(ada.id().value()));
  }
  EXPECT_THAT(vault.finish(), AllOf(FailsWith(shard.store("vault")), FailsWith("File too large")));
  ada.auth().poll();
  EXPECT_THAT(std::ranges::count_if(ada.auth().inbox(), &pb::auth::Reply::has_create_node),
              AllOf(::testing::Ge(3), ::testing::Lt(100)));

  shard.start({"vault"});
  for (int number = 0; const std::uint32_t transaction : transactions) {
    const NodeId made(ada.auth().finish(transaction, "create_node").create_node().node_id());
    EXPECT_EQ(ada.auth().fetch_node(made).text_1(), std::to_string(number++));
  }
}

TEST(Storage, AWorkerWithAFullDiskShowsOnlyWhatItKept) {
  Shard shard;
  shard.start({"vault"});
  Program& worker = shard.start({"worker"});
  shard.start({"gateway"});
  client::Explorer ada = shard.newcomer("Ada");
  client::Explorer bram = shard.newcomer("Bram");
  const client::AgeInstance age = ada.auth().init_age("Courtyard");
  ada.link(age);
  bram.link(age);
  fill_disk_of(worker, shard.store("worker-0"));
  for (int line = 0; line < 200; ++line) ada.say(std::to_string(line));
  EXPECT_THAT(worker.finish(), FailsWith("File too large"));
  shard.start({"worker"});
  for (int line = 0; line < 200; ++line) ASSERT_EQ(bram.expect_chat().text, std::to_string(line));
}

// The newest of the store's files with this in its name.
fs::path newest(const fs::path& store, const std::string& part) {
  fs::path found;
  for (const auto& file : fs::directory_iterator(store)) {
    if (occurrences(file.path().filename().string(), part) > 0)
      found = std::max(found, file.path());
  }
  return found;
}

void edit(const fs::path& file, const std::function<void(std::string&)>& change) {
  std::string bytes = read_file(file).or_throw();
  change(bytes);
  write_file(file, bytes).or_throw();
}

TEST(Storage, DamageIsNamedAndATornTailIsNot) {
  Shard shard;
  // The second start turns the first one's log into a table.
  Program& first = shard.up();
  const World world(shard);
  stop(first);
  Program& second = shard.up();
  world.change(shard);
  second.kill_group();
  const fs::path store = shard.store("vault");
  const fs::path sound = shard.scratch().path() / "sound";
  fs::copy(store, sound);

  const auto flip_middle = [](std::string& bytes) { bytes[bytes.size() / 2] ^= 1; };
  const auto halve = [](std::string& bytes) { bytes.resize(bytes.size() / 2); };
  const auto rot = [](std::string& bytes) {
    for (std::size_t at = 0; at < bytes.size() * 3 / 4; at += 100) bytes[at] ^= 1;
  };
  const std::map<std::string, std::function<void()>> harms = {
      {"rotten table", [&] { edit(newest(store, ".sst"), rot); }},
      {"no table", [&] { fs::remove(newest(store, ".sst")); }},
      {"rotten manifest", [&] { edit(newest(store, "MANIFEST"), rot); }},
      {"short manifest", [&] { edit(newest(store, "MANIFEST"), halve); }},
      {"no CURRENT", [&] { fs::remove(store / "CURRENT"); }},
      {"flipped log", [&] { edit(newest(store, ".log"), flip_middle); }},
      {"short log", [&] { edit(newest(store, ".log"), halve); }},
      {"no log", [&] { fs::remove(newest(store, ".log")); }}};
  const auto mend = [&] {
    fs::remove_all(store);
    fs::copy(sound, store);
  };
  for (const auto& [name, harm] : harms) {
    harm();
    // Twice, since a supervisor tries again, and the first try must not have hidden the damage.
    for (int attempt = 0; attempt < 2; ++attempt) {
      Program& vault = shard.launch({"vault"});
      await("a verdict", [&] { return !vault.running() || occurrences(vault.err(), "ready") > 0; });
      vault.kill_group();
      EXPECT_THAT(vault.finish(), AllOf(FailsWith(store), FailsWith("damaged"))) << name;
    }
    mend();
  }

  // A loss of power leaves anything at all after the last sync.
  for (const char* name : {"vault", "worker-0"}) {
    edit(newest(shard.store(name), ".log"), [](std::string& bytes) {
      bytes += std::string("\1\2\3\4\x10\0\1", 7) + std::string(5000, 'x');
    });
  }
  shard.up();
  EXPECT_THAT(world.look(shard), ElementsAre("second", "5", "9,9,9"));
}

TEST(Storage, AnEmptyVaultVolumeIsNotTakenForANewWorld) {
  Shard shard;
  stop(shard.up());
  empty_out(shard.store("vault"));
  EXPECT_THAT(shard.run({"account", "add", "Ada"}, kPassword), FailsWith("restore"));
  const Outcome up = shard.run({"up"});
  EXPECT_THAT(up, FailsWith("lattice restore"));
  EXPECT_EQ(up.out, "");

  shard.launch({"worker"});
  EXPECT_THAT(shard.run({"vault"}), FailsWith("worker-0 has worked with another vault store"));
}

TEST(Storage, AnEmptyWorkerVolumeIsNamedAndCanBeRetired) {
  Shard shard;
  Program& up = shard.up();
  const World world(shard);
  EXPECT_THAT(shard.run({"worker", "retire", "worker-0", "--yes"}), FailsWith("worker-0 is up"));
  stop(up);
  empty_out(shard.store("worker-0"));
  EXPECT_THAT(shard.run({"up"}), FailsWith("lattice worker retire worker-0"));
  EXPECT_THAT(shard.run({"worker", "retire", "worker-0"}), FailsWith("add --yes"));
  shard.must({"worker", "retire", "worker-0", "--yes"});
  shard.up();
  EXPECT_THAT(world.look(shard), ElementsAre("first", "5", "none"));
  EXPECT_THAT(shard.list("worker", {"name", "state"}), ElementsAre("worker-0 ACTIVE"));
}

void expect_no_secret_in(const fs::path& backup, const settings::Secrets& secrets) {
  std::string all;
  for (const char* name : {"vault", "worker-0"}) {
    journal::open_read_only(backup / name)->scan("", [&](auto key, auto value) {
      all.append(key).append(value);
      return true;
    });
  }
  ASSERT_THAT(all, HasSubstr("Ada"));
  for (const std::string& secret :
       {kPassword, crypto::sha1_password_hash(kPassword),
        crypto::sha0_password_hash("Ada", kPassword), secrets.sealing_key, secrets.admin_token,
        secrets.auth.k, secrets.bus_binding, secrets.bus_connecting}) {
    EXPECT_EQ(occurrences(all, secret) + occurrences(all, to_hex(secret)), 0);
  }
  EXPECT_FALSE(fs::exists(backup / "keys.toml"));
}

TEST(Storage, ABackupUnderLoadRestoresTheWholeShardOrOneWorker) {
  Shard shard;
  const fs::path backup = shard.scratch().path() / "my backup";
  Program& up = shard.up();
  const World world(shard);
  Bots bots(shard, 2);
  EXPECT_THAT(shard.must({"backup", backup}), HasSubstr("is complete"));
  bots.finish();
  expect_no_secret_in(backup, settings::read_secrets(shard.data() / "keys.toml"));
  EXPECT_THAT(shard.run({"backup", backup}), FailsWith("is not empty"));
  EXPECT_THAT(shard.run({"restore", backup}), FailsWith("is in use"));
  world.change(shard);
  stop(up);

  EXPECT_THAT(shard.run({"restore", shard.data()}), FailsWith("is no finished backup"));
  EXPECT_THAT(shard.run({"restore", backup, "--store", "worker-7"}), FailsWith("has no store"));
  empty_out(shard.store("worker-0"));
  shard.must({"restore", backup, "--store", "worker-0"});
  Program& mended = shard.up({"--workers", "2"});
  EXPECT_THAT(world.look(shard), ElementsAre("second", "5", "1,2,3"));
  stop(mended);

  // A worker that joined after the backup holds a future that the restored vault never had.
  shard.must({"restore", backup});
  EXPECT_FALSE(fs::exists(shard.store("worker-1")));
  Program& restored = shard.up();
  EXPECT_THAT(world.look(shard), ElementsAre("first", "5", "1,2,3"));
  stop(restored);

  const fs::path at_rest = shard.scratch().path() / "at rest";
  shard.must({"backup", at_rest});
  Shard elsewhere;
  elsewhere.must({"restore", at_rest});
  {
    const auto later = journal::open_store(at_rest / "worker-0", {"worker", 2});
    later->write({{"format/version", "3"}});
    later->sync();
  }
  EXPECT_THAT(elsewhere.run({"restore", at_rest}), FailsWith("has format version 3"));
  elsewhere.up();
  EXPECT_THAT(world.look(elsewhere), ElementsAre("first", "5", "1,2,3"));
}

}  // namespace
}  // namespace lattice::testing
