// The list of public ages, and the version of the rules.

#include "base/rules_version.h"
#include "fixture.h"
#include "vault/rules/tables.h"

namespace lattice::vault {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::ThrowsMessage;
using ::testing::UnorderedElementsAre;

class PublicAges : public VaultTest {
 protected:
  // `sections` is the text of Configured's public_ages.
  void list(const std::string& sections) {
    pb::VaultEvent event = new_event(time_us_);
    pb::VaultEvent::Configured& configured = *event.mutable_configured();
    parse_text(sections, configured);
    *configured.mutable_settings() = table::kShard.get(*store_).settings();
    configured.set_catalog(catalog_);
    apply(event);
  }
  static std::string section(const std::string& age, const std::string& name,
                             const std::string& id = "") {
    return fmt::format("public_ages {{ age: '{}' display_name: '{}' instance: {} }}", age, name,
                       literal(id));
  }
  std::vector<std::string> nexus(Client& client, const std::string& age) {
    std::vector<std::string> names;
    const auto reply = ask(client, "public_ages {{ file_name: '{}' }}", age);
    for (const auto& listed : reply.public_ages().ages()) names.push_back(listed.instance_name());
    return names;
  }
};

TEST_F(PublicAges, AnInstanceThatExistsBecomesPublicAndTakesNewNames) {
  Client& ann = explorer("Ann");
  const Age garden = init_age(ann, "Garden");
  list(section("Garden", "Park", garden.id));
  EXPECT_THAT(effects_.notes, IsEmpty());
  EXPECT_THAT(nexus(ann, "Garden"), ElementsAre("Park"));
  list(section("Garden", "Commons", garden.id));
  EXPECT_THAT(nexus(ann, "Garden"), ElementsAre("Commons"));
  list(section("Garden", "Commons", garden.id));
  EXPECT_FALSE(changed_);
}

TEST_F(PublicAges, OneThatPlayersOwnKeepsItsNameAndSaysSo) {
  Client& ann = explorer("Ann");
  const Age garden = init_age(ann, "Garden", "instance_name: 'Ours'");
  own(ann, garden);
  list(section("Garden", "Park", garden.id));
  EXPECT_THAT(effects_.notes, ElementsAre(HasSubstr("keeps its name, since players own")));
  EXPECT_THAT(nexus(ann, "Garden"), ElementsAre("Ours"));
}

TEST_F(PublicAges, TheUuidOfAnotherAgeIsIgnoredWithAReason) {
  Client& ann = explorer("Ann");
  const Age relto = owned(ann, "Personal");
  const std::string city = table::kShard.get(*store_).city();
  list(section("city", "Town", relto.id));
  EXPECT_THAT(effects_.notes, ElementsAre(HasSubstr("that is an instance of Personal")));
  EXPECT_THAT(nexus(ann, "Personal"), IsEmpty());
  EXPECT_EQ(table::kShard.get(*store_).city(), city);
}

TEST_F(PublicAges, SectionsWithAndWithoutAUuidGetAnInstanceEach) {
  Client& ann = explorer("Ann");
  const std::string both =
      section("Garden", "Named", "sixteen bytes!!!") + section("Garden", "Auto");
  list(both);
  EXPECT_THAT(nexus(ann, "Garden"), UnorderedElementsAre("Named", "Auto"));
  list(both);
  EXPECT_FALSE(changed_);
}

using RulesOfTheVault = VaultTest;

TEST_F(RulesOfTheVault, ANewerVersionIsRefusedInAnEventAndInTheTables) {
  const auto refused = ThrowsMessage<Failure>(HasSubstr("upgrade Lattice"));
  const auto newer = [](pb::VaultSettings& settings) {
    settings.set_rules_version(kLatestRules + 1);
  };
  EXPECT_THAT([&] { configure(newer); }, refused);

  journal::Transaction later(*store_);
  pb::ShardRow shard = table::kShard.get(later);
  newer(*shard.mutable_settings());
  table::kShard.put(later, shard);
  EXPECT_THAT([&] { const Vault vault(later); }, refused);
}

}  // namespace
}  // namespace lattice::vault
