#include "crypto/hash.h"
#include "services/vault/rules/fixture.h"
#include "uru/content/content.h"
#include "uru/sdl/merge.h"
#include "vault/rules/nodes/tree_limits.h"

namespace lattice::vault {
namespace {

using namespace pb;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

constexpr NetError kNotAllowed = NET_VAULT_NODE_ACCESS_VIOLATION;

// What Bob can do to that which Ann has to download.
class Visitors : public VaultTest {
 protected:
  Client& ann_ = explorer("Ann");
  Client& bob_ = explorer("Bob");
};

TEST_F(Visitors, DoNotBecomeOwnersByWalkingIn) {
  const Age age = init_age(ann_, "Garden");
  own(ann_, age);
  const Age cave = init_age(ann_, "Cave", "parent_instance: " + literal(age.id));
  for (const Age& visited : {age, cave, owned(ann_, "Personal")}) {
    enter(bob_, visited);
    EXPECT_EQ(add(bob_, child(bob_, visited.info, 30, 19), bob_.info), kNotAllowed) << visited.name;
  }
}

TEST_F(Visitors, OwnASharedNexusUnlessTheyHaveOne) {
  const Age anns = init_age(ann_, "Nexus");
  own(ann_, anns);
  const std::uint32_t owners = child(bob_, anns.info, 30, 19);
  Client& cyd = explorer("Cyd");
  EXPECT_EQ(add(bob_, owners, cyd.info), kNotAllowed);
  own(bob_, anns);
  EXPECT_THAT(children(bob_, owners), ElementsAre(ann_.info, bob_.info));
  EXPECT_EQ(remove(bob_, owners, ann_.info), kNotAllowed);

  const Age cyds = init_age(cyd, "Nexus");
  own(cyd, cyds);
  EXPECT_EQ(add(cyd, owners, cyd.info), kNotAllowed);
  EXPECT_EQ(remove(cyd, child(cyd, cyds.info, 30, 19), cyd.info), NET_SUCCESS);
  EXPECT_EQ(add(cyd, owners, cyd.info), NET_SUCCESS);
}

TEST_F(Visitors, DoNotOwnANexusThatIsAChildAge) {
  const Age relto = owned(ann_, "Personal");
  const Age nexus = init_age(ann_, "Nexus", "parent_instance: " + literal(relto.id));
  EXPECT_EQ(add(bob_, child(bob_, nexus.info, 30, 19), bob_.info), kNotAllowed);
}

TEST_F(Visitors, WhoAreSentWithAnotherAgesUuidMeetInAnInstanceOfTheRightAge) {
  const Age cave = init_age(ann_, "Cave");
  own(ann_, cave);
  const auth::AgeReply reply = request_age(bob_, {"Garden", cave.id});
  ASSERT_EQ(reply.result(), NET_SUCCESS);
  EXPECT_NE(reply.instance(), cave.id);
  EXPECT_EQ(reply.age_node(), 0U);
  ASSERT_EQ(effects_.to_instances.size(), 1U);
  EXPECT_EQ(effects_.to_instances[0].message.opened().age(), "Garden");
  EXPECT_EQ(join(bob_, reply.mcp_id()).ticket.instance(), reply.instance());
  EXPECT_EQ(add(bob_, cave.info, create(bob_, "type: 22")), kNotAllowed);

  EXPECT_EQ(request_age(ann_, {"garden", cave.id}).instance(), reply.instance());
  EXPECT_NE(request_age(ann_, {"Cleft", cave.id}).instance(), reply.instance());
  EXPECT_EQ(request_age(ann_, cave).age_node(), cave.node);
  EXPECT_EQ(request_age(bob_, {"../x", cave.id}).result(), NET_AGE_NOT_FOUND);
}

TEST_F(Visitors, ReachTheRightAgeThoughItsStandInsUuidIsTaken) {
  const Age cave = init_age(ann_, "Cave");
  const std::string taken =
      Uuid::from_random(crypto::sha256(cave.id + "garden").substr(0, Uuid::kSize)).bytes();
  init_age(ann_, "Cleft", "instance: " + literal(taken));
  const auth::AgeReply reply = request_age(bob_, {"Garden", cave.id});
  EXPECT_EQ(reply.result(), NET_SUCCESS);
  EXPECT_THAT(reply.instance(), ::testing::Not(::testing::AnyOf(taken, cave.id)));
}

TEST_F(Visitors, TakeTheBookOfAShardAgeWithoutOffenceOrTrace) {
  const std::string chiso = Uuid::parse("0b4f5ad9-d93d-52e3-83e4-9364c2149ae4")->bytes();
  const Age age = init_age(bob_, "ChisoPreniv", "instance: " + literal(chiso));
  own(bob_, age);
  EXPECT_THAT(effects_.notes, IsEmpty());
  EXPECT_EQ(add(bob_, child(bob_, age.info, 30, 18), bob_.info), NET_SUCCESS);
  EXPECT_FALSE(changed_);
  EXPECT_THAT(children(bob_, child(bob_, age.info, 30, 19)), IsEmpty());
  EXPECT_EQ(save(bob_, age.info, "string64_3: 'Mine'"), kNotAllowed);
}

TEST_F(Visitors, AddNothingToTheCitysBook) {
  const Age city = owned(bob_, "city");
  enter(bob_, city);
  const std::uint32_t litter = create(bob_, "type: 22");
  EXPECT_EQ(add(bob_, city.info, litter), kNotAllowed);
  for (const std::uint32_t part : children(bob_, city.info)) {
    EXPECT_EQ(add(bob_, part, litter), kNotAllowed);
    save(bob_, part, "text_1: 'litter'");
    EXPECT_FALSE(fetch(ann_, part).has_text_1());
  }
  // A child age whose link was refused is found again.
  const std::string below = "parent_instance: " + literal(city.id);
  EXPECT_EQ(init_age(bob_, "Cave", below).id, init_age(ann_, "Cave", below).id);
}

TEST_F(Visitors, NeitherReplaceNorUnlinkWhatAnAgeKeeps) {
  const Age relto = owned(ann_, "Personal");
  const std::uint32_t data = create(ann_, "type: 22 string64_1: 'AgeData'");
  const std::uint32_t entry = create(ann_, "type: 29");
  const std::uint32_t sub_ages = child(ann_, relto.node, 34, 9);
  const std::uint32_t link = create(ann_, "type: 28");
  const std::vector<std::pair<std::uint32_t, std::uint32_t>> refs = {
      {data, entry}, {relto.info, data}, {link, init_age(ann_, "Cave").info}, {sub_ages, link}};
  for (const auto& [parent, below] : refs) ASSERT_EQ(add(ann_, parent, below), NET_SUCCESS);

  enter(bob_, relto);
  EXPECT_EQ(save(bob_, entry, "text_1: 'song'"), NET_SUCCESS);
  EXPECT_EQ(add(bob_, relto.info, create(bob_, "type: 27")), kNotAllowed);
  EXPECT_EQ(add(bob_, relto.info, create(bob_, "type: 30 int32_1: 19")), kNotAllowed);
  EXPECT_EQ(add(bob_, relto.node, create(bob_, "type: 22 int32_1: 15")), kNotAllowed);
  for (const auto& [parent, below] : refs) {
    EXPECT_EQ(remove(bob_, parent, below), kNotAllowed);
    EXPECT_EQ(remove(ann_, parent, below), NET_SUCCESS);
  }
}

TEST_F(Visitors, SeeOnlyShortTextsOfOtherPlayersAndAges) {
  const Age hood = owned(bob_, "Neighborhood");
  const std::string text(20'000, 'x');
  save(bob_, bob_.info, "string64_1: '" + text + "'");
  save(bob_, hood.info, fmt::format("string64_3: '{0}' text_1: '{0}'", text));
  EXPECT_EQ(fetch(ann_, bob_.info).string64_1().size(), 259U);
  EXPECT_EQ(fetch(ann_, hood.info).string64_3().size(), 259U);
  EXPECT_EQ(fetch(ann_, hood.info).text_1().size(), 16'384U);

  const std::string texts =
      fmt::format("instance_name: '{0}' user_name: '{0}' description: '{0}'", text);
  const Node made = fetch(ann_, init_age(bob_, "Garden", texts).info);
  EXPECT_EQ(made.string64_3().size(), 259U);
  EXPECT_EQ(made.string64_4().size(), 259U);
  EXPECT_EQ(made.text_1().size(), 16'384U);
}

TEST_F(Visitors, CannotGrowMailThatAnotherHasSent) {
  const std::uint32_t letter = note(bob_);
  run(explorer("Cyd"), "send_node", "node_id: {} player: {}", letter, ann_.player);
  EXPECT_EQ(add(bob_, letter, note(bob_)), kNotAllowed);
}

TEST_F(Visitors, ReadTheGlobalInboxWithoutMarkingItForOthers) {
  Client& boss = explorer("Boss", true);
  const std::uint32_t inbox = child(boss, child(boss, boss.player, 24), 22, 30);
  const std::uint32_t news = create(boss, "type: 26");
  add(boss, inbox, news);
  for (Client* reader : {&bob_, &boss}) {
    run(*reader, "set_seen", "parent: {} child: {} seen: true", inbox, news);
    EXPECT_FALSE(changed_);
    EXPECT_THAT(effects_.notes, IsEmpty());
  }
}

TEST_F(Visitors, CannotTangleATreeSoThatItsHolderHangs) {
  const Age relto = owned(ann_, "Personal");
  enter(bob_, relto);
  rebuild_ = false;
  const auto download = [&] {
    return ask(ann_, "fetch_refs {{ node_id: {} }}", ann_.player).fetch_refs().refs_size();
  };
  const int before = download();
  // Each storey of four references doubles the paths.
  std::uint32_t top = relto.info;
  for (int storey = 1; storey <= 20; ++storey) {
    const std::uint32_t joint = create(bob_, "type: 22");
    for (int side = 0; side < 2; ++side) {
      const std::uint32_t fork = create(bob_, "type: 22");
      ASSERT_EQ(add(bob_, top, fork), NET_SUCCESS);
      ASSERT_EQ(add(bob_, fork, joint), NET_SUCCESS);
    }
    top = joint;
    if (storey == 3) {
      EXPECT_EQ(download(), before + 12);
    }
  }
  // The AgeInfo lies at depth 3, which leaves room for 14 storeys of three and a fork.
  EXPECT_EQ(download(), before + (14 * 3) + 2);
  EXPECT_THAT(effects_.notes, ElementsAre(HasSubstr("tangled")));
}

TEST(Shape, ShallowTreeWithTooManyPathsKeepsOneParentForEachFolder) {
  std::vector<auth::Ref> refs;
  const auto link = [&](std::uint32_t parent, std::uint32_t child) {
    refs.emplace_back().set_parent(parent);
    refs.back().set_child(child);
  };
  for (std::uint32_t fork = 0; fork < 1000; ++fork) link(1, 1000 + fork);
  for (std::uint32_t fork = 0; fork < 1000; ++fork) link(1000 + fork, 2);
  for (std::uint32_t leaf = 0; leaf < 998; ++leaf) link(2, 5000 + leaf);
  EXPECT_FALSE(prune_if_unwalkable(refs));
  link(2, 3);
  EXPECT_TRUE(prune_if_unwalkable(refs));
  EXPECT_EQ(refs.size(), 1000U + 1 + 999);
}

class ReferenceVault : public VaultTest {};

TEST_F(ReferenceVault, EveryAgeOfTheGameOpensAndTakesItsWholeStateBack) {
  const content::Content content = content::load_content(testing::reference_dir() / "content");
  rebuild_ = false;
  catalog_ = content.catalog->text();
  configure();
  // The game's descriptors replace the fixture's own of the same names, which is announced.
  ASSERT_THAT(effects_.notes, ::testing::Each(::testing::EndsWith("carry over by name")));
  Client& ann = explorer("Ann");
  int with_state = 0;
  for (const content::Age& described : content.ages) {
    SCOPED_TRACE(described.name);
    const Age age = init_age(ann, described.name);
    enter(ann, age);
    const std::uint32_t node = child(ann, age.info, 27);
    const std::string blob = fetch(ann, node).blob_1();
    const sdl::Descriptor* descriptor = content.catalog->latest(described.name);
    ASSERT_EQ(blob.empty(), descriptor == nullptr);
    if (descriptor == nullptr) continue;
    ++with_state;
    EXPECT_EQ(blob, sdl::encode(sdl::Record(*descriptor)));
    // A vault may hold any earlier version.
    for (int version = 0; version <= descriptor->version; ++version) {
      const sdl::Descriptor* old = content.catalog->find(described.name, version);
      if (old == nullptr) continue;
      EXPECT_EQ(save(ann, node, "blob_1: " + literal(sdl::encode(sdl::defaults(*old)))),
                NET_SUCCESS);
      EXPECT_EQ(sdl::decode(fetch(ann, node).blob_1(), *content.catalog)->descriptor, descriptor);
    }
  }
  EXPECT_GT(with_state, 30);
}

}  // namespace
}  // namespace lattice::vault
