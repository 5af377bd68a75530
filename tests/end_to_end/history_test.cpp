// Finding out what happened, and undoing it.

#include <nlohmann/json.hpp>

#include <csignal>

#include "age/host/instance_log.h"
#include "end_to_end/play.h"
#include "end_to_end/shard.h"
#include "uru/sdl/text.h"
#include "vault/host/vault_log.h"
#include "vault/rules/tables.h"

namespace lattice::testing {
namespace {

namespace fs = std::filesystem;
using nlohmann::json;
using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;

json events(Shard& shard, Words words) {
  words.insert(words.begin(), {"log", "--json"});
  std::istringstream lines(shard.must(words));
  json all = json::array();
  for (std::string line; std::getline(lines, line);) all.push_back(json::parse(line));
  return all;
}

json replay(Shard& shard, Words words) {
  words.insert(words.begin(), {"replay", "--json"});
  return json::parse(shard.must(words));
}

std::string offset_of(const json& event, int plus = 0) {
  return std::to_string(event.at("offset").get<int>() + plus);
}

// The Courtyard, with Ada and Bram in it.
class History : public ::testing::Test {
 protected:
  History() {
    ada_.link(age_);
    bram_.link(age_);
  }

  Words kinds(Words filters) {
    filters.push_back(id_);
    return rows_of(events(shard_, filters).dump(), {"player_name", "kind"});
  }
  std::string newest() { return offset_of(replay(shard_, {id_})); }
  std::string sdl_node() {
    return events(shard_, {"vault", "--variable", "bellRings", "--class", "from_instance"})
        .at(0)
        .at("changes")
        .at(0)
        .at("object")
        .get<std::string>()
        .substr(sizeof "node");
  }

  Shard shard_;
  Program& up_ = shard_.up({"--set", "ages.snapshot_bytes=1500"});
  client::Explorer ada_ = shard_.newcomer("Ada");
  client::Explorer bram_ = shard_.newcomer("Bram");
  const client::AgeInstance age_ = ada_.auth().init_age("Courtyard");
  const std::string id_ = age_.uuid.text();
};

TEST(Rollback, AmongBotsWeFindWhoChangedAVariableAndUndoIt) {
  Shard shard;
  shard.up({"--workers", "2"});
  Bots bots(shard, 1);
  const std::string id = shard.list("age", {"instance"}).at(0);
  // Bots leave text alone.
  shard.must({"sdl", "set", id, "notice=Mind the gate"});
  client::Explorer ada = shard.newcomer("Ada");
  client::Explorer bram = shard.newcomer("Bram");
  const client::AgeInstance age{"Courtyard", Uuid::parse(id).value()};
  ada.link(age);
  set_in_age(ada, "notice", "Ada was here");
  await("a bot to ring the bell", [&] {
    return !events(shard, {id, "--variable", "bellRings"}).empty();
  });
  bots.finish();
  const json rung = events(shard, {id, "--variable", "bellRings", "--last", "1"}).at(0);
  EXPECT_THAT(shard.list("player", {"id", "account"}),
              ::testing::Contains(::testing::StartsWith(rung.at("player").dump() + " bot-")));
  EXPECT_EQ(rung.at("changes").at(0).at("new"), replay(shard, {id}).at("sdl").at("bellRings"));

  const json found = events(shard, {"Courtyard", "--variable", "notice"});
  ASSERT_THAT(rows_of(found.dump(), {"player_name", "kind"}),
              ElementsAre("operator saved", "Ada state"));
  EXPECT_EQ(found[1].at("player"), ada.id().value());
  EXPECT_EQ(found[1].at("changes"),
            json::parse(R"([{"object": "AgeSDLHook", "descriptor": "Courtyard",
      "variable": "notice", "old": "Mind the gate", "new": "Ada was here"}])"));
  const std::string before = offset_of(found[1], -1);
  EXPECT_EQ(replay(shard, {id, "--to", before}).at("sdl").at("notice"), "Mind the gate");

  EXPECT_EQ(seen(bram.link(age), courtyard(), "notice"), "Ada was here");
  EXPECT_THAT(shard.run({"age", "rollback", id, "--to", before}), FailsWith("--yes"));
  EXPECT_THAT(shard.must({"age", "rollback", id, "--to", before, "--yes"}),
              HasSubstr(R"(AgeSDLHook notice: "Ada was here" -> "Mind the gate")"));
  EXPECT_EQ(next_value(bram, courtyard(), "notice"), "Mind the gate");
  expect_verified(shard);
}

TEST_F(History, TheLogIsFilteredAndHidesChat) {
  set_in_age(ada_, "gateOpen", "true");
  move_crate(bram_, "1,2,3");
  expect_heard(ada_, bram_, "<b>a secret\x1b[31m\u202e");
  move_crate(ada_, "4,5,6");

  EXPECT_THAT(kinds({"--object", "crate"}), ElementsAre("Bram state", "Ada state"));
  EXPECT_THAT(kinds({"--object", "crate", "--player", "BRAM"}), ElementsAre("Bram state"));
  EXPECT_THAT(kinds({"--changes", "--player", std::to_string(ada_.id().value())}),
              ElementsAre("Ada state", "Ada state"));
  EXPECT_THAT(kinds({"--class", "join"}), ElementsAre("Ada join", "Bram join"));
  EXPECT_THAT(kinds({"--object", "Crat"}), IsEmpty());
  const json chat = events(shard_, {id_, "--class", "pfKIMsg"}).at(0);
  EXPECT_THAT(kinds({"--changes", "--since", chat.at("time")}), ElementsAre("Ada state"));
  EXPECT_THAT(kinds({"--changes", "--until", chat.at("time")}),
              ElementsAre("Ada state", "Bram state"));
  EXPECT_THAT(kinds({"--from", offset_of(chat), "--to", offset_of(chat)}),
              ElementsAre("Ada message"));
  EXPECT_THAT(shard_.run({"log", id_, "--since", "noonish"}), FailsWith("is no time"));
  EXPECT_THAT(shard_.run({"log", "Riven"}), FailsWith("there is no instance"));

  EXPECT_THAT(shard_.must({"log", id_, "--sent"}) + shard_.must({"log", id_, "--json"}),
              AllOf(HasSubstr("Crate  position: [1.0,2.0,3.0] -> [4.0,5.0,6.0]"),
                    Not(HasSubstr("secret"))));
  EXPECT_THAT(shard_.must({"log", id_, "--chat"}) + shard_.must({"log", id_, "--chat", "--json"}),
              AllOf(HasSubstr("<b>a secret"), Not(HasSubstr("\x1b")), Not(HasSubstr("\u202e"))));

  const json to_bram = events(shard_, {id_, "--sent", "--player", "Bram", "--class", "message"});
  EXPECT_EQ(to_bram.at(0).at("sent").at(0).at("players"), json::array({bram_.id().value()}));
  EXPECT_THAT(kinds({"--sent", "--player", "Ada", "--class", "message"}), IsEmpty());

  EXPECT_EQ(replay(shard_, {id_, "--at", chat.at("time")}).at("offset"), chat.at("offset"));
  EXPECT_THAT(rows_of(replay(shard_, {id_, "--from", offset_of(chat)}).at("changes").dump(),
                      {"object", "old", "new"}),
              ElementsAre("Crate [1.0,2.0,3.0] [4.0,5.0,6.0]"));
  EXPECT_THAT(shard_.run({"replay", id_, "--to", "9999"}), FailsWith("has not come yet"));
  EXPECT_THAT(shard_.run({"replay", id_, "--to", "07777"}), FailsWith("offset 7777 "));
  EXPECT_THAT(shard_.run({"replay", id_, "--sent", "--verify"}), FailsWith("not both"));

  const std::string running = shard_.must({"log", id_, "--to", newest()});
  stop(up_);
  EXPECT_THAT(shard_.must({"log", id_}), ::testing::StartsWith(running));
}

TEST_F(History, FollowingGoesOnThroughACrash) {
  Program& follower = shard_.launch({"log", id_, "--follow", "--variable", "bellRings"});
  set_in_age(ada_, "bellRings", "1");
  follower.await_output("bellRings: 0 -> 1");
  shard_.kill_child("worker-0");
  shard_.kill_child("vault");
  set_in_age(bram_, "bellRings", "2");
  follower.await_output("bellRings: 1 -> 2");
  EXPECT_EQ(occurrences(follower.out(), "\n"), 2U);
}

TEST_F(History, RollbackAndResetReachPlayersAndTheVaultAndCanBeUndone) {
  move_crate(ada_, "1,1,1");
  set_in_age(ada_, "bellRings", "1");
  const std::string early = newest();
  move_crate(ada_, "2,2,2");
  set_in_age(ada_, "bellRings", "2");
  const auto go = [&](Words words) {
    words.insert(words.end(), {id_, "--yes", "--json"});
    return json::parse(shard_.must(words));
  };
  const auto in_vault = [&] {
    return json::parse(shard_.must({"vault", "show", sdl_node(), "--json"})).at("sdl");
  };

  EXPECT_EQ(go({"age", "rollback", "--to", early, "--dry-run"}).at("changes").size(), 2U);
  // As from a script whose variable is not set. Offset 0 would be a reset.
  for (const char* offset : {"", "-1", "0x1", "99999999999999999999"}) {
    EXPECT_THAT(shard_.run({"age", "rollback", id_, "--to", offset, "--yes"}),
                ::testing::FieldsAre(2, "", HasSubstr("is no whole number")));
  }
  EXPECT_EQ(replay(shard_, {id_}).at("sdl").at("bellRings"), 2);
  EXPECT_THAT(shard_.run({"age", "rollback", id_, "--at", "1h", "--yes"}),
              FailsWith("does not reach back"));
  const json back = go({"age", "rollback", "--to", early});
  EXPECT_EQ(next_value(ada_, crate(), "position"), "1,1,1");
  EXPECT_EQ(next_value(ada_, courtyard(), "bellRings"), "1");
  EXPECT_EQ(in_vault(), json({{"bellRings", 1}}));

  EXPECT_EQ(go({"age", "reset"}).at("on_next_visit"), json::array({"Crate"}));
  EXPECT_EQ(next_value(ada_, courtyard(), "bellRings"), "0");
  EXPECT_EQ(in_vault(), json::object());
  const client::Arrival arrival = bram_.link(age_);
  EXPECT_EQ(seen(arrival, crate(), "position"), "none");
  EXPECT_EQ(arrival.clones.size(), 1U);

  go({"age", "rollback", "--to", offset_of(back, -1)});
  EXPECT_EQ(next_value(ada_, crate(), "position"), "2,2,2");
  EXPECT_EQ(in_vault(), json({{"bellRings", 2}}));
  EXPECT_THAT(rows_of(events(shard_, {"vault", "--class", "rollback"}).dump(), {"player_name"}),
              ElementsAre("operator", "operator", "operator"));

  stop(up_);
  EXPECT_THAT(go({"age", "rollback", "--to", early}).at("waiting").get<std::string>(),
              HasSubstr("next start"));
  shard_.up();
  EXPECT_EQ(seen(shard_.returning("Ada").link(age_), crate(), "position"), "1,1,1");
  expect_verified(shard_);
}

TEST_F(History, AVaultNodeGoesBackWithItsChildren) {
  const NodeId folder = ada_.auth().create_node(note("first draft"));
  const NodeId page = ada_.auth().create_node(note("a page"));
  pb::auth::Request request;
  request.mutable_add_ref()->set_parent(folder.value());
  request.mutable_add_ref()->set_child(page.value());
  ada_.auth().require(request);
  request.mutable_save_node()->set_node_id(folder.value());
  request.mutable_save_node()->mutable_node()->set_text_1("spoilt");
  ada_.auth().require(request);
  request.mutable_remove_ref()->set_parent(folder.value());
  request.mutable_remove_ref()->set_child(page.value());
  ada_.auth().require(request);

  const std::string node = std::to_string(folder.value());
  const json found = events(shard_, {"vault", "--node", node});
  ASSERT_THAT(rows_of(found.dump(), {"player_name", "kind"}),
              ElementsAre("Ada create_node", "Ada add_ref", "Ada save_node", "Ada remove_ref"));
  EXPECT_THAT(shard_.must({"log", "vault", "--json", "--sent"}),
              AllOf(Not(HasSubstr("draft")),
                    Not(HasSubstr(Uuid::from_bytes(ada_.login().reply.account()).text()))));
  EXPECT_THAT(shard_.must({"replay", "vault", "--from", offset_of(found[1]), "--chat"}),
              HasSubstr(R"(text_1: "first draft" -> "spoilt")"));
  EXPECT_THAT(shard_.run({"vault", "restore", node, "--to", offset_of(found[0], -1), "--yes"}),
              FailsWith("there was then no node"));

  shard_.must({"vault", "restore", node, "--to", offset_of(found[1]), "--children", "--yes"});
  EXPECT_EQ(ada_.auth().fetch_node(folder).text_1(), "first draft");
  EXPECT_EQ(
      json::parse(shard_.must({"vault", "show", node, "--json"})).at("children").at(0).at("id"),
      page.value());

  // An SDL node takes its instance along.
  const std::string unset = offset_of(replay(shard_, {"vault"}));
  set_in_age(ada_, "bellRings", "9");
  await("the report", [&] {
    return !events(shard_, {"vault", "--variable", "bellRings", "--class", "from_instance"})
                .empty();
  });
  shard_.must({"vault", "restore", sdl_node(), "--to", unset, "--yes"});
  EXPECT_EQ(next_value(ada_, courtyard(), "bellRings"), "0");
  expect_verified(shard_);
}

TEST_F(History, AnExportReplaysByItselfAndHoldsNoSecrets) {
  const Uuid account = Uuid::from_bytes(ada_.login().reply.account());
  ada_.game().post(client::game_message(client::chat(ada_.id(), "Ada", "a secret")),
                   {.flags = plasma::NetHeader::kHasAccount, .account = account});
  for (int ring = 1; ring <= 30; ++ring) set_in_age(ada_, "bellRings", std::to_string(ring));
  const fs::path file = shard_.scratch().path() / "bug report";
  const std::string end = newest();
  shard_.must({"age", "export", id_, file, "--to", end});
  EXPECT_THAT(shard_.run({"age", "export", id_, file}), FailsWith("exists"));

  const auto elsewhere = [&](Words words) {
    words.insert(words.begin(), {LATTICE_PROGRAM, "--data", shard_.scratch().path() / "none"});
    return Program(words).finish();
  };
  EXPECT_EQ(elsewhere({"log", file}).out, shard_.must({"log", id_, "--to", end}));
  EXPECT_EQ(
      json::parse(elsewhere({"replay", file, "--verify", "--json"}).out).at("sdl").at("bellRings"),
      30);
  EXPECT_THAT(elsewhere({"log", file, "--chat"}).out, HasSubstr("\"********\""));
  EXPECT_THAT(Program({"/bin/gzip", "-dc", file}).finish().out,
              AllOf(HasSubstr("Bram"), Not(HasSubstr(account.bytes()))));
  EXPECT_FALSE(fs::exists(shard_.scratch().path() / "none"));

  const fs::path tail = shard_.scratch().path() / "tail";
  shard_.must({"age", "export", id_, tail, "--from", end, "--chat"});
  EXPECT_EQ(elsewhere({"replay", tail, "--verify"}).status, 0);
  EXPECT_THAT(elsewhere({"replay", tail, "--to", "3"}), FailsWith("is not kept"));

  const std::string whole = read_file(file).or_throw();
  std::string flipped = whole;
  flipped[whole.size() - 40] ^= 1;
  const auto open = [&](const std::string& bytes) {
    return elsewhere({"replay", shard_.scratch().write("copy", bytes)});
  };
  EXPECT_THAT(open(whole.substr(0, whole.size() / 2)), FailsWith("cut short"));
  EXPECT_THAT(open(whole.substr(0, whole.size() - 3)), FailsWith("cut short"));
  EXPECT_THAT(open(flipped), FailsWith("is damaged"));
  EXPECT_THAT(open(""), FailsWith("no history file"));
  EXPECT_THAT(open("Lattice history, format 3\n"), FailsWith("newer format"));
}

TEST_F(History, VerifyFailsOnWhatWasTamperedWith) {
  expect_heard(ada_, bram_, "this changes no state");
  move_crate(ada_, "1,2,3");
  const std::uint64_t chat = events(shard_, {id_, "--class", "pfKIMsg"}).at(0).at("offset");
  const std::uint64_t move = events(shard_, {id_, "--object", "Crate"}).at(0).at("offset");
  stop(up_);
  expect_verified(shard_);

  // Makes a change, expects the fault, and takes the change back.
  const auto tamper = [&](const std::string& store, const std::string& fault,
                          const std::function<journal::Batch(const journal::Rows&)>& change) {
    const auto open = [&] {
      return journal::open_store(shard_.store(store),
                                 store == "vault" ? vault::kVaultFormat : age::kWorkerFormat);
    };
    journal::Batch original;
    {
      const auto rows = open();
      const journal::Batch batch = change(*rows);
      for (const auto& [key, value] : batch) original[key] = rows->get(key);
      rows->write(batch);
      rows->sync();
    }
    EXPECT_THAT(shard_.run({"replay", store == "vault" ? store : id_, "--verify"}),
                FailsWith(fault));
    const auto rows = open();
    rows->write(original);
    rows->sync();
  };
  const auto flip = [](const std::string& key) {
    return [key](const journal::Rows& rows) {
      std::string value = rows.get(key).value();
      value.back() ^= 1;
      return journal::Batch{{key, value}};
    };
  };
  const auto put = [](const std::string& key, const std::optional<std::string>& value) {
    return [=](const journal::Rows&) { return journal::Batch{{key, value}}; };
  };

  const std::string event = age::keys::events(age_.uuid) + journal::key_part(chat);
  const std::uint64_t last = replay(shard_, {id_}).at("offset");
  tamper("worker-0", "is not as it was written", flip(event));
  tamper("worker-0", "is missing", put(event, std::nullopt));
  tamper("worker-0", "is missing",
         put(age::keys::events(age_.uuid) + journal::key_part(last), std::nullopt));
  tamper("worker-0", "missing or altered",
         flip(age::keys::snapshots(age_.uuid) + journal::key_part(last)));
  tamper("worker-0", "the vault knows of later ones", [&](const journal::Rows& rows) {
    journal::Batch all;
    for (const std::string& prefix :
         {age::keys::instance(age_.uuid), age::keys::checkpoints(age_.uuid)}) {
      rows.scan(prefix, [&](auto key, auto) { return all.emplace(key, std::nullopt).second; });
    }
    return all;
  });
  // Even with every check made to fit, the events must still lead to the snapshots.
  tamper("worker-0", "do not lead to snapshot", [&](const journal::Rows& rows) {
    const age::InstanceLog log(rows, age_.uuid);
    journal::Batch forged;
    journal::LogPosition link;
    log.events_after({}, [&](journal::LogPosition at, pb::AgeEvent copy) {
      if (at.offset == move) copy.mutable_skipped();
      log.append(link, copy, forged);
      if (!rows.get(log.checkpoint_key(at.offset))) return true;
      age::Checkpoint checkpoint = log.checkpoint(at.offset);
      checkpoint.row.set_event_check(link.check);
      forged[log.checkpoint_key(at.offset)] = checkpoint.row.SerializeAsString();
      return true;
    });
    return forged;
  });

  const std::uint32_t ada = ada_.id().value();
  tamper("vault", "event 3 is not as it was written",
         flip("e/" + journal::key_part(std::uint64_t{3})));
  tamper("vault", "does not lead to a stored row of t/player",
         flip(vault::table::kPlayers.key_of(ada)));
  tamper("vault", "a row that no event led to", put(vault::table::kRefs.key_of(ada, 1U), ""));
  expect_verified(shard_);
}

TEST(Retention, HistoryStaysWithinItsSizeAndPlayGoesOn) {
  Shard shard;
  const Words small = {"--no-rate-limits", "--set", "history.max_megabytes=1", "--set",
                       "ages.snapshot_bytes=100000"};
  Program& up = shard.up(small);
  client::Explorer ada = shard.newcomer("Ada");
  const client::AgeInstance age = ada.auth().init_age("Courtyard");
  ada.link(age);
  move_crate(ada, "1,2,3");
  const NodeId first = ada.auth().create_node(note("kept"));
  for (int round = 0; round < 20; ++round) {
    ada.auth().create_node(note(std::string(100'000, 'n')));
    for (int line = 0; line < 1000; ++line) ada.press_keys(1);
  }
  ada.settle();
  for (const std::string& log : {std::string("vault"), age.uuid.text()}) {
    await("the trimming of " + log, [&] { return replay(shard, {log}).at("oldest") > 10; });
    EXPECT_THAT(shard.run({"replay", log, "--to", "10"}), FailsWith("is not kept"));
  }
  EXPECT_THAT(shard.run({"age", "rollback", age.uuid.text(), "--to", "10", "--yes"}),
              FailsWith("is not kept"));
  expect_verified(shard);

  up.kill_group();
  shard.up(small);
  client::Explorer again = shard.returning("Ada");
  EXPECT_EQ(seen(again.link(age), crate(), "position"), "1,2,3");
  EXPECT_EQ(again.auth().fetch_node(first).text_1(), "kept");
}

}  // namespace
}  // namespace lattice::testing
