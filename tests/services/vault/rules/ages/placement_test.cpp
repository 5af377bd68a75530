#include "services/vault/rules/fixture.h"

namespace lattice::vault {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::SizeIs;

class PlacementTest : public VaultTest {
 protected:
  void SetUp() override {
    VaultTest::SetUp();
    client_ = &explorer("Atrus");
    age_ = place();
  }

  Age place() {
    Age age = init_age(*client_, "Garden");
    EXPECT_EQ(request_age(*client_, age).result(), pb::NET_SUCCESS);
    return age;
  }
  std::string owner(const Age& age) const {
    return vault_.worker_of(Uuid::from_bytes(age.id)).value_or("nobody");
  }
  void start(const std::string& name, const std::string& store = "") {
    happen(fmt::format("worker_up {{ address {{ name: '{}' store: '{}' }} }}", name, store));
  }
  void stop(const std::string& name) { happen(fmt::format("worker_down {{ name: '{}' }}", name)); }
  std::string set_state(const std::string& name, const std::string& state) {
    return admin(fmt::format("set_worker_state {{ name: '{}' state: {} }}", name, state)).message();
  }
  void retire(const std::string& name) {
    stop(name);
    EXPECT_EQ(set_state(name, "RETIRED"), "");
  }
  void begin_move() {
    start("w1");
    EXPECT_EQ(set_state("w0", "DRAINING"), "");
  }
  void advance(const pb::MoveRow& done) { happen("move_advanced { " + done.DebugString() + " }"); }
  void advance() { advance(vault_.moves().at(0)); }
  std::vector<std::string> moves() const {
    std::vector<std::string> lines;
    for (const pb::MoveRow& move : vault_.moves()) {
      lines.push_back(move.from() + ">" + move.to() + (move.decided() ? " decided" : ""));
    }
    return lines;
  }
  std::string objection(const std::string& name, const std::string& store) const {
    const auto text = fmt::format("name: '{}' store: '{}'", name, store);
    return vault_.check_worker(parsed<pb::WorkerAddress>(text)).message();
  }

  Client* client_ = nullptr;
  Age age_;
};

TEST_F(PlacementTest, PrefersWorkersThatAreUpThenFewPlayersThenFewInstances) {
  start("w1");
  EXPECT_EQ(owner(place()), "w1");
  enter(explorer("Catherine"), age_);
  EXPECT_EQ(owner(place()), "w1");
  EXPECT_EQ(owner(place()), "w1");
  stop("w1");
  EXPECT_EQ(owner(place()), "w0");
}

TEST_F(PlacementTest, TheOwnerChangesWhenTheMoveIsDecided) {
  begin_move();
  EXPECT_THAT(moves(), ElementsAre("w0>w1"));
  EXPECT_EQ(owner(age_), "w0");
  const pb::MoveRow copied = vault_.moves().at(0);
  advance(copied);
  EXPECT_EQ(owner(age_), "w1");
  advance(copied);
  EXPECT_THAT(moves(), ElementsAre("w0>w1 decided"));
  advance();
  EXPECT_THAT(moves(), IsEmpty());
}

TEST_F(PlacementTest, ADrainSpreadsEightMovesAtATimeAndEmptiesTheWorker) {
  for (int count = 0; count < 9; ++count) place();
  start("w2");
  begin_move();
  EXPECT_THAT(moves(), SizeIs(8));
  for (int step = 0; step < 20; ++step) advance();
  EXPECT_THAT(moves(), IsEmpty());
  std::vector<std::uint32_t> held;
  for (const pb::WorkerRow& worker : vault_.workers()) held.push_back(worker.instances());
  EXPECT_THAT(held, ElementsAre(0, 5, 5));
  EXPECT_EQ(owner(place()), "w1");
}

TEST_F(PlacementTest, ADrainNeedsAnotherWorkerAndWaitsUntilItIsUp) {
  EXPECT_THAT(set_state("w0", "DRAINING"), HasSubstr("no other worker"));
  start("w1");
  stop("w1");
  EXPECT_EQ(set_state("w0", "DRAINING"), "");
  EXPECT_THAT(moves(), IsEmpty());
  start("w1");
  happen("tick {}");
  EXPECT_THAT(moves(), ElementsAre("w0>w1"));
}

TEST_F(PlacementTest, TheInstancesOfARetiredWorkerStartAnewWhenAskedFor) {
  start("w1");
  EXPECT_THAT(set_state("w0", "RETIRED"), HasSubstr("is up"));
  retire("w0");
  EXPECT_EQ(owner(age_), "nobody");
  request_age(*client_, age_);
  EXPECT_EQ(owner(age_), "w1");
  EXPECT_TRUE(effects_.to_instances.at(0).starts_stream);
  EXPECT_THAT(set_state("w0", "ACTIVE"), HasSubstr("is retired"));
}

TEST_F(PlacementTest, AnHeirOwnsNothingUntilItHasErasedItsPartialCopy) {
  begin_move();
  const pb::MoveRow overtaken = vault_.moves().at(0);
  retire("w0");
  advance(overtaken);
  EXPECT_THAT(moves(), ElementsAre(">w1"));
  request_age(*client_, age_);
  EXPECT_EQ(owner(age_), "w0");
  advance();
  EXPECT_EQ(owner(age_), "w1");
}

TEST_F(PlacementTest, RetiringTwiceDoesNotGiveAMovingInstanceASecondOwner) {
  begin_move();
  retire("w0");
  retire("w0");
  EXPECT_EQ(owner(age_), "w0");
  EXPECT_THAT(moves(), ElementsAre(">w1"));
}

TEST_F(PlacementTest, ADecidedMoveGoesOnWithoutItsSource) {
  begin_move();
  advance();
  retire("w0");
  EXPECT_THAT(moves(), ElementsAre(">w1 decided"));
  EXPECT_EQ(owner(age_), "w1");
}

TEST_F(PlacementTest, TheSourceKeepsItsCopyOnlyIfTheTargetIsLostBeforeTheDecision) {
  begin_move();
  retire("w1");
  EXPECT_THAT(moves(), ElementsAre(">w0 decided"));
  EXPECT_EQ(owner(age_), "w0");

  start("w2");
  advance();
  advance();
  EXPECT_THAT(moves(), ElementsAre("w0>w2 decided"));
  retire("w2");
  EXPECT_THAT(moves(), ElementsAre(">w0"));
}

TEST_F(PlacementTest, AnInstanceThatLosesBothSidesOfItsMoveHasNoWorker) {
  begin_move();
  retire("w0");
  retire("w1");
  EXPECT_THAT(moves(), IsEmpty());
  EXPECT_EQ(owner(age_), "nobody");
  EXPECT_EQ(objection("w0", "blank"), "");
}

TEST_F(PlacementTest, AnotherStoreIsRefusedWhileTheOldOneMatters) {
  EXPECT_EQ(objection("w0", ""), "");
  EXPECT_THAT(objection("w0", "blank"), HasSubstr("held 1 instances"));
  start("w1");
  EXPECT_EQ(objection("w1", "blank"), "");
  begin_move();
  EXPECT_THAT(objection("w1", "blank"), HasSubstr("its store is empty"));
  advance();
  advance();
  retire("w0");
  EXPECT_THAT(objection("w0", ""), HasSubstr("it was retired"));
  EXPECT_EQ(objection("w0", "blank"), "");
  start("w0", "blank");
  EXPECT_EQ(owner(place()), "w0");
}

}  // namespace
}  // namespace lattice::vault
