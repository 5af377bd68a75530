// An instance's SDL node, against clients that save late and save everything.

#include "services/vault/rules/fixture.h"
#include "uru/sdl/merge.h"
#include "uru/sdl/text.h"
#include "vault/rules/tables.h"

namespace lattice::vault {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;
using Assignments = std::map<std::string, std::string>;

class SdlNode : public VaultTest {
 protected:
  void SetUp() override {
    VaultTest::SetUp();
    ann_ = &explorer("Ann");
    bob_ = &explorer("Bob");
    age_ = init_age(*ann_, "Garden");
    node_ = child(*ann_, age_.info, 27);
    enter(*ann_, age_);
    enter(*bob_, age_);
    pass_ms(5000);
    notices(*ann_);
    notices(*bob_);
  }

  sdl::Record record(const Assignments& assignments, int version = 2) const {
    sdl::Record made(*descriptors_->find("Garden", version));
    for (const auto& [name, value] : assignments) sdl::set(made, name, value).or_throw();
    return made;
  }
  Assignments values(const std::string& blob) const {
    const sdl::Record held = sdl::decode(blob, *descriptors_).or_throw();
    Assignments found;
    for (const sdl::Value& value : held.values) {
      const std::string& name = held.descriptor->simple[value.index].name;
      found[name] = sdl::get(held, name).or_throw();
    }
    return found;
  }
  Assignments fetched(Client& client) { return values(fetch(client, node_).blob_1()); }
  Assignments stored() const { return values(table::kNodes.get(*store_, NodeId(node_)).blob_1()); }

  // Returns what the instance is told to change.
  Assignments save_record(Client& client, const sdl::Record& saved,
                          pb::VaultInput::Crossing crossing = pb::VaultInput::NOT_CROSSED) {
    auto body =
        parsed<pb::VaultInput>(fmt::format("request {{ save_node {{ node_id: {} revision: 'my own "
                                           "revision!' node {{ blob_1: {} }} }} }}",
                                           node_, literal(sdl::encode(saved))));
    body.set_crossing(crossing);
    input(client, body);
    EXPECT_EQ(result(client.replies.back()), pb::NET_SUCCESS);
    return effects_.to_instances.empty()
               ? Assignments()
               : values(effects_.to_instances[0].message.saved().change());
  }
  Assignments save_all(Client& client, const Assignments& all,
                       pb::VaultInput::Crossing crossing = pb::VaultInput::NOT_CROSSED) {
    return save_record(client, record(all), crossing);
  }
  // The instance's values, after a change by that player.
  void play(const Client& client, const Assignments& all) {
    happen(fmt::format(
        "from_instance {{ instance: {} report {{ values: {} saves_seen: {} player: {} }} }}",
        literal(age_.id), literal(sdl::encode(record(all))),
        table::kInstances.get(*store_, age_.id).saves(), client.player));
  }

  void pass_ms(std::uint64_t span) {
    time_us_ += span * 1000;
    happen("notices_due {}");
  }
  // "echo" or "fetch" for each notice of the node since the last call.
  std::vector<std::string> notices(Client& client) const {
    std::vector<std::string> kinds;
    for (const pb::auth::Reply& reply : std::exchange(client.replies, {})) {
      if (reply.node_changed().node_id() != node_) continue;
      kinds.emplace_back(reply.node_changed().revision() == "my own revision!" ? "echo" : "fetch");
    }
    return kinds;
  }
  // Both have fetched these values, and all is quiet.
  void start_from(const Assignments& all) {
    play(*ann_, all);
    pass_ms(5000);
    for (Client* client : {ann_, bob_}) {
      fetched(*client);
      notices(*client);
    }
    pass_ms(5000);
  }

  const std::shared_ptr<const sdl::Catalog> descriptors_ = sdl::Catalog::parse(catalog_).or_throw();
  Client* ann_ = nullptr;
  Client* bob_ = nullptr;
  Age age_;
  std::uint32_t node_ = 0;
};

TEST_F(SdlNode, HoldsOnlyWhatIsSet) {
  EXPECT_THAT(fetched(*ann_), IsEmpty());
  EXPECT_FALSE(changed_);
  save_all(*ann_, {{"lamp", "1"}});
  EXPECT_EQ(fetched(*bob_), (Assignments{{"lamp", "1"}}));
}

TEST_F(SdlNode, OfVersionOneIsServedWithoutItsPlaceholders) {
  configure([](pb::VaultSettings& settings) { settings.set_rules_version(1); });
  save_all(*ann_, {{"lamp", "1"}});
  EXPECT_EQ(stored(), (Assignments{{"lamp", "1"}, {"door", "3"}}));
  EXPECT_THAT(notices(*ann_), ElementsAre("fetch"));
  configure();
  EXPECT_EQ(fetched(*bob_), (Assignments{{"lamp", "1"}}));
}

TEST_F(SdlNode, NoticesWaitForSavesThatMayBeUnderWay) {
  play(*ann_, {{"lamp", "1"}});
  pass_ms(260);
  EXPECT_THAT(notices(*bob_), IsEmpty());
  pass_ms(100);
  EXPECT_THAT(notices(*bob_), ElementsAre("fetch"));
  EXPECT_THAT(notices(*ann_), IsEmpty());
  pass_ms(200);
  EXPECT_THAT(notices(*ann_), ElementsAre("fetch"));
  EXPECT_EQ(vault_.next_notice_us(), std::nullopt);
}

TEST_F(SdlNode, ConstantChangesInTheAgeDoNotKeepANoticeBack) {
  for (int tenths = 1; tenths <= 16; ++tenths) {
    play(*ann_, {{"lamp", std::to_string(tenths)}});
    pass_ms(100);
  }
  EXPECT_THAT(notices(*ann_), ElementsAre("fetch"));
  EXPECT_THAT(notices(*bob_), ElementsAre("fetch"));
}

TEST_F(SdlNode, ALinkBringsANoticeForward) {
  play(*ann_, {{"lamp", "1"}});
  pass_ms(300);
  request_age(*ann_, owned(*ann_, "Personal"));
  notices(*ann_);
  pass_ms(0);
  EXPECT_THAT(notices(*ann_), ElementsAre("fetch"));
}

TEST_F(SdlNode, ARunOfSavesGetsOneEchoAfterIt) {
  start_from({{"door", "1"}});
  for (const char* value : {"1", "2", "3"}) {
    save_all(*ann_, {{"door", "1"}, {"lamp", value}});
    play({}, {{"door", "1"}, {"lamp", value}});
    pass_ms(750);
  }
  pass_ms(700);
  EXPECT_THAT(notices(*ann_), IsEmpty());
  pass_ms(50);
  EXPECT_THAT(notices(*ann_), ElementsAre("echo"));
  EXPECT_EQ(fetch(*bob_, node_).blob_1(), sdl::encode(record({{"door", "1"}, {"lamp", "3"}})));
}

TEST_F(SdlNode, AFetchThatACrossedEchoCausesIsTheLast) {
  save_all(*ann_, {{"lamp", "1"}});
  pass_ms(1000);
  EXPECT_THAT(notices(*ann_), ElementsAre("echo"));
  pass_ms(50);
  save_all(*ann_, {{"lamp", "2"}});
  fetched(*ann_);
  pass_ms(5000);
  EXPECT_THAT(notices(*ann_), IsEmpty());
}

TEST_F(SdlNode, AStaleValueIsNoChangeHoweverOftenItIsSaved) {
  start_from({{"door", "0"}});
  play(*ann_, {{"door", "1"}});
  EXPECT_EQ(save_all(*bob_, {{"door", "0"}, {"lamp", "1"}}), (Assignments{{"lamp", "1"}}));
  pass_ms(5000);
  EXPECT_THAT(notices(*bob_), ElementsAre("fetch"));
  EXPECT_EQ(save_all(*bob_, {{"door", "0"}, {"lamp", "2"}}), (Assignments{{"lamp", "2"}}));
  EXPECT_EQ(stored(), (Assignments{{"door", "1"}, {"lamp", "2"}}));
}

TEST_F(SdlNode, AValueThatWasFetchedCanBeChangedBack) {
  start_from({{"door", "0"}});
  play(*ann_, {{"door", "1"}});
  fetched(*bob_);
  EXPECT_TRUE(needs_no_sync_);
  EXPECT_EQ(save_all(*bob_, {{"door", "0"}}, pb::VaultInput::MAYBE_CROSSED),
            (Assignments{{"door", "0"}}));
  fetched(*ann_);
  pass_ms(1000);
  EXPECT_EQ(save_all(*ann_, {{"door", "1"}, {"lamp", "1"}}),
            (Assignments{{"door", "1"}, {"lamp", "1"}}));
}

TEST_F(SdlNode, ASaveThatCrossesAFetchUndoesNothingAndNeitherDoesTheNext) {
  start_from({{"door", "0"}, {"lamp", "0"}});
  play(*ann_, {{"door", "1"}, {"lamp", "0"}});
  fetched(*bob_);
  EXPECT_EQ(save_all(*bob_, {{"door", "0"}, {"lamp", "1"}}, pb::VaultInput::MAYBE_CROSSED),
            (Assignments{{"lamp", "1"}}));
  pass_ms(450);
  // The fetch has since put the old lamp back.
  EXPECT_EQ(save_all(*bob_, {{"door", "2"}, {"lamp", "0"}}), (Assignments{{"door", "2"}}));
  EXPECT_EQ(stored(), (Assignments{{"door", "2"}, {"lamp", "1"}}));
}

TEST_F(SdlNode, ASaveThatSurelyCrossedMayChangeNothingOrAgreeInPart) {
  start_from({{"door", "0"}, {"lamp", "0"}});
  play(*ann_, {{"door", "1"}, {"lamp", "1"}});
  fetched(*ann_);
  fetched(*bob_);
  EXPECT_THAT(save_all(*ann_, {{"door", "0"}, {"lamp", "0"}}, pb::VaultInput::CROSSED), IsEmpty());
  save_all(*bob_, {{"door", "0"}, {"lamp", "1"}}, pb::VaultInput::CROSSED);
  EXPECT_EQ(stored(), (Assignments{{"door", "1"}, {"lamp", "1"}}));
}

TEST_F(SdlNode, AFetchThatBringsNothingNewCanBeCrossedToo) {
  start_from({{"door", "0"}, {"lamp", "0"}});
  play(*ann_, {{"door", "1"}, {"lamp", "0"}});
  play(*ann_, {{"door", "0"}, {"lamp", "0"}});
  pass_ms(300);
  fetched(*bob_);
  save_all(*bob_, {{"door", "0"}, {"lamp", "1"}}, pb::VaultInput::MAYBE_CROSSED);
  save_all(*bob_, {{"door", "2"}, {"lamp", "0"}});
  EXPECT_EQ(stored(), (Assignments{{"door", "2"}, {"lamp", "1"}}));
}

TEST_F(SdlNode, ANoticeThatAClockSetBackWouldHoldIsSentWhenTheHostAsks) {
  play(*ann_, {{"lamp", "1"}});
  happen(fmt::format("notices_due {{ until_us: {} }}", vault_.next_notice_us().value()));
  EXPECT_THAT(notices(*bob_), ElementsAre("fetch"));
}

TEST_F(SdlNode, WhatAClientFillsInWhenItUpgradesIsNotSet) {
  const std::string current = std::exchange(catalog_, catalog_.substr(0, catalog_.find('}') + 1));
  configure();
  age_ = init_age(*ann_, "Garden");
  node_ = child(*ann_, age_.info, 27);
  catalog_ = current;
  configure();
  enter(*ann_, age_);
  sdl::Record upgraded = record({{"door", "0"}, {"lamp", "5"}});
  for (sdl::Value& value : upgraded.values) {
    const bool is_new = upgraded.descriptor->simple[value.index].name == "lamp";
    value.flags = is_new ? sdl::Value::kDirty | sdl::Value::kSameAsDefault : 0;
  }
  EXPECT_THAT(save_record(*ann_, upgraded), IsEmpty());
  pass_ms(1000);
  EXPECT_THAT(notices(*ann_), ElementsAre("fetch"));
  EXPECT_THAT(fetched(*ann_), IsEmpty());
}

TEST_F(SdlNode, AnOperatorUnsetsAVariableAndAStaleSaveDoesNotBringItBack) {
  start_from({{"door", "1"}, {"lamp", "1"}});
  admin(fmt::format("set_instance_values {{ instance: {} variables {{ name: 'door' }} }}",
                    literal(age_.id)));
  ASSERT_EQ(effects_.to_instances.size(), 1U);
  EXPECT_THAT(effects_.to_instances[0].message.saved().unset(), ElementsAre("door"));
  save_all(*bob_, {{"door", "1"}, {"lamp", "2"}});
  EXPECT_EQ(stored(), (Assignments{{"lamp", "2"}}));
}

TEST_F(SdlNode, AResumedLoginIsStillKnownToBeStaleAndAnEndedOneIsForgotten) {
  start_from({{"door", "0"}});
  hang_up(*bob_);
  play(*ann_, {{"door", "1"}});
  pass_ms(1000);
  Client& again = resume(*bob_);
  EXPECT_THAT(notices(again), ElementsAre("fetch"));
  EXPECT_EQ(save_all(again, {{"door", "0"}, {"lamp", "1"}}), (Assignments{{"lamp", "1"}}));
  hang_up(again);
  hang_up(*ann_);
  wait(3600);
  pass_ms(0);
  for (const auto& [key, value] : tables()) EXPECT_FALSE(key.starts_with("t/replica/"));
}

}  // namespace
}  // namespace lattice::vault
