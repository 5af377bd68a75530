#include "services/vault/rules/fixture.h"
#include "uru/sdl/edits.h"
#include "uru/sdl/paths.h"
#include "uru/sdl/text.h"
#include "vault/rules/tables.h"

namespace lattice::vault {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

class DescriptorEdits : public VaultTest {
 protected:
  // The descriptor after that many edits, each of which puts a variable before `floors`.
  static std::string tower(int edits) {
    std::string text = "STATEDESC Tower { VERSION 1";
    for (int at = 0; at < edits; ++at) text += fmt::format(" VAR BOOL lamp{}[1]", at);
    return text + " VAR INT floors[1] }";
  }
  static std::shared_ptr<const sdl::Catalog> parsed_tower(int edits) {
    return sdl::Catalog::parse(tower(edits)).or_throw();
  }
  static std::string floors(int edits, const std::string& count) {
    const auto catalog = parsed_tower(edits);
    sdl::Record record(*catalog->latest("Tower"));
    sdl::set(record, "floors", count).or_throw();
    return sdl::encode(record);
  }

  void start(int edits, std::uint32_t rules = 2) {
    pb::VaultEvent event = new_event(time_us_);
    pb::VaultEvent::Configured& configured = *event.mutable_configured();
    *configured.mutable_settings() = table::kShard.get(*store_).settings();
    configured.mutable_settings()->set_rules_version(rules);
    configured.set_catalog(parsed_tower(edits)->text());
    apply(event);
  }
  void make_tower() {
    Client& ann = explorer("Ann");
    age_ = init_age(ann, "Tower");
    own(ann, age_);
    node_ = child(ann, age_.info, 27);
    ASSERT_EQ(save(ann, node_, "type: 27 blob_1: " + literal(floors(0, "77"))), pb::NET_SUCCESS);
  }
  void report(int edits, const std::string& count) {
    pb::VaultEvent event = new_event(time_us_);
    event.mutable_from_instance()->set_instance(age_.id);
    pb::InstanceReport& sent = *event.mutable_from_instance()->mutable_report();
    sent.set_values(floors(edits, count));
    sent.set_fingerprint(sdl::fingerprint(sdl::definition(*parsed_tower(edits)->latest("Tower"))));
    apply(event);
  }
  std::string stored(int edits) const {
    const auto catalog = parsed_tower(edits);
    const auto record = sdl::decode(table::kNodes.get(*store_, NodeId(node_)).blob_1(), *catalog);
    return record.ok() ? sdl::values_json(*record) : "unreadable";
  }

  Age age_;
  std::uint32_t node_ = 0;
};

TEST_F(DescriptorEdits, WhatVersionOneOfTheRulesLeftUnreadableIsMendedOnce) {
  start(0, 1);
  make_tower();
  start(1, 1);
  EXPECT_EQ(stored(1), "unreadable");
  start(1);
  EXPECT_THAT(effects_.notes, ElementsAre(HasSubstr("Tower version 1 was edited in place")));
  EXPECT_EQ(stored(1), R"({"floors":77})");
  start(1);
  EXPECT_FALSE(changed_);
  EXPECT_THAT(effects_.notes, IsEmpty());
}

TEST_F(DescriptorEdits, AReportIsTranslatedFromAKeptDefinitionAndOtherwiseIgnored) {
  constexpr int kEdits = 33;
  start(0);
  make_tower();
  for (int edits = 1; edits <= kEdits; ++edits) start(edits);
  EXPECT_EQ(stored(kEdits), R"({"floors":77})");
  report(1, "5");
  EXPECT_EQ(stored(kEdits), R"({"floors":5})");
  report(0, "6");
  EXPECT_THAT(effects_.notes, ElementsAre(HasSubstr("the vault has another descriptor")));
  EXPECT_EQ(stored(kEdits), R"({"floors":5})");
}

}  // namespace
}  // namespace lattice::vault
