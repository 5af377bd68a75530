#include "services/vault/rules/fixture.h"
#include "uru/sdl/merge.h"
#include "uru/sdl/text.h"

namespace lattice::vault {
namespace {

using namespace pb;
using ::testing::ElementsAre;
using ::testing::IsEmpty;

class Ages : public VaultTest {
 protected:
  std::shared_ptr<const sdl::Catalog> descriptors_ = sdl::Catalog::parse(catalog_).or_throw();

  std::string blob(const char* name, int version, const char* variable, const char* value) {
    sdl::Record record(*descriptors_->find(name, version));
    sdl::set(record, variable, value).or_throw();
    return sdl::encode(record);
  }
  // The version, and the variables that are more than placeholders.
  std::string values(const std::string& bytes) {
    sdl::Record record = sdl::decode(bytes, *descriptors_).or_throw();
    sdl::drop_placeholders(record);
    std::string text = fmt::format("v{}", record.descriptor->version);
    for (const sdl::Value& value : record.values) {
      const std::string& name = record.descriptor->simple[value.index].name;
      text += fmt::format(" {}={}", name, *sdl::get(record, name));
    }
    return text;
  }
  NetError save_blob(Client& client, std::uint32_t node, const std::string& bytes) {
    return save(client, node, "type: 27 blob_1: " + literal(bytes));
  }
  void report(const Age& age, const std::string& bytes, int saves_seen) {
    happen(fmt::format("from_instance {{ instance: {} report {{ values: {} saves_seen: {} }} }}",
                       literal(age.id), literal(bytes), saves_seen));
  }
};

TEST_F(Ages, InitAgeBuildsEachTreeOnce) {
  Client& ann = explorer("Ann");
  const std::string place = "instance: 'sixteen bytes!!!'";
  const Age age = init_age(ann, "Garden", place + " user_name: 'Mine' language: -1");
  const Node info = fetch(ann, child(ann, age.node, 33));
  EXPECT_EQ(std::tuple(info.creator_id(), info.uint32_1(), info.uuid_1(), info.string64_2(),
                       info.string64_4(), info.has_string64_3(), info.int32_3()),
            std::tuple(age.node, age.node, "sixteen bytes!!!", "Garden", "Mine", false, -1));
  EXPECT_EQ(children(ann, age.node).size(), 6U);
  EXPECT_EQ(children(ann, age.info).size(), 4U);
  EXPECT_EQ(init_age(ann, "garden", place).info, age.info);
  EXPECT_EQ(run(ann, "init_age", "file_name: 'Cleft' {}", place), NET_INVALID_PARAMETER);
  EXPECT_EQ(run(ann, "init_age", "file_name: '../x'"), NET_INVALID_PARAMETER);

  const std::string below = "parent_instance: 'sixteen bytes!!!'";
  const Age cave = init_age(ann, "Cave", below);
  EXPECT_EQ(fetch(ann, cave.info).uuid_2(), age.id);
  EXPECT_EQ(init_age(ann, "Cave", below).id, cave.id);
}

TEST_F(Ages, InstancesGoToTheLeastLoadedWorkerAndStay) {
  Client& ann = explorer("Ann");
  const auto place = [&](const Age& age) {
    request_age(ann, age);
    return vault_.worker_of(Uuid::from_bytes(age.id)).value();
  };
  const Age first = init_age(ann, "Garden");
  EXPECT_EQ(vault_.worker_of(Uuid::from_bytes(first.id)), std::nullopt);
  EXPECT_EQ(place(first), "w0");
  ASSERT_EQ(effects_.to_instances.size(), 1U);
  EXPECT_EQ(effects_.to_instances[0].message.ShortDebugString(),
            "opened { age: \"Garden\" has_vault: true }");

  happen("worker_up { address { name: 'w1' } }");
  const Age second = init_age(ann, "Garden");
  EXPECT_EQ(place(second), "w1");
  enter(ann, first);
  EXPECT_EQ(place(init_age(ann, "Garden")), "w1");
  EXPECT_EQ(place(init_age(ann, "Garden")), "w1");
  happen("worker_down { name: 'w1' }");
  EXPECT_EQ(place(init_age(ann, "Garden")), "w0");
  EXPECT_EQ(place(second), "w1");
  EXPECT_THAT(effects_.to_instances, IsEmpty());
  happen("worker_down { name: 'w0' }");
  EXPECT_EQ(place(init_age(ann, "Garden")), "w1");
  EXPECT_EQ(vault_.workers().size(), 2U);
}

class NoWorker : public VaultTest {
  void SetUp() override {}
};

TEST_F(NoWorker, AgeRequestIsRefused) {
  Client& ann = explorer("Ann");
  EXPECT_EQ(request_age(ann, owned(ann, "Personal")).result(), NET_SERVER_BUSY);
  EXPECT_FALSE(changed_);
}

TEST_F(Ages, InventedInstancesHaveNoVaultUntilInitAge) {
  Client& ann = explorer("Ann");
  const Age invented = {"Garden", "made up by me..."};
  const auto reply = ask(ann, "age_ex {{ file_name: 'Garden' instance: '{}' }}", invented.id);
  EXPECT_EQ(std::pair(reply.age_ex().age_node(), reply.age_ex().instance()),
            std::pair(0U, invented.id));
  EXPECT_FALSE(effects_.to_instances.at(0).message.opened().has_vault());
  run(ann, "init_age", "file_name: 'Garden' instance: '{}'", invented.id);
  EXPECT_TRUE(effects_.to_instances.at(0).message.opened().has_vault());
  EXPECT_NE(request_age(ann, invented).age_node(), 0U);
  EXPECT_EQ(request_age(ann, invented).mcp_id(), reply.age_ex().mcp_id());

  rebuild_ = false;
  for (int i = 1; i < 256; ++i) ASSERT_EQ(request_age(ann, {"Garden"}).result(), NET_SUCCESS);
  rebuild_ = true;
  EXPECT_EQ(request_age(ann, {"Garden"}).result(), NET_SERVER_BUSY);
}

TEST_F(Ages, PublicListIsNewestFirstWithLivePopulations) {
  Client& ann = explorer("Ann");
  const auto listed = [&](const char* name) {
    std::vector<std::tuple<std::string, int, int>> ages;
    const auto reply = ask(ann, "public_ages {{ file_name: '{}' }}", name);
    for (const auto& age : reply.public_ages().ages()) {
      ages.emplace_back(age.instance(), age.owners(), age.population());
      EXPECT_LE(age.user_name().size(), 63U);
    }
    return ages;
  };
  const std::string kveer = Uuid::parse("68e219e0-ee25-4df0-b855-0435584e29e2")->bytes();
  EXPECT_THAT(listed("kveer"), ElementsAre(std::tuple(kveer, 0, 0)));

  const Age assigned = owned(ann, "Neighborhood");
  const Age founded = init_age(ann, "Neighborhood");
  own(ann, founded);
  save(ann, founded.info, "string64_4: '" + std::string(100, 'x') + "'");
  Client& game = enter(ann, founded);
  wait(1);
  run(ann, "set_age_public", "age_info_node: {} is_public: true", founded.info);
  EXPECT_THAT(listed("Neighborhood"),
              ElementsAre(std::tuple(founded.id, 1, 1), std::tuple(assigned.id, 1, 0)));
  hang_up(game);
  wait(1);
  run(ann, "set_age_public", "age_info_node: {} is_public: true", assigned.info);
  EXPECT_THAT(listed("Neighborhood"),
              ElementsAre(std::tuple(assigned.id, 1, 0), std::tuple(founded.id, 1, 0)));
  run(ann, "set_age_public", "age_info_node: {}", assigned.info);
  EXPECT_EQ(listed("Neighborhood").size(), 1U);
}

TEST_F(Ages, SavesAreUpgradedMergedAndPassedOn) {
  Client& ann = explorer("Ann");
  const Age age = init_age(ann, "Garden");
  own(ann, age);
  const std::uint32_t node = child(ann, age.info, 27);
  EXPECT_EQ(sdl::decode(fetch(ann, node).blob_1(), *descriptors_)->values.size(), 0U);
  EXPECT_EQ(save_blob(ann, node, blob("Garden", 1, "door", "7")), NET_SUCCESS);
  EXPECT_THAT(effects_.to_instances, IsEmpty());
  request_age(ann, age);
  EXPECT_EQ(values(effects_.to_instances.at(0).message.opened().values()), "v2 door=7");

  EXPECT_EQ(save_blob(ann, node, blob("Garden", 2, "lamp", "1")), NET_SUCCESS);
  EXPECT_EQ(effects_.to_instances.at(0).message.saved().number(), 1U);
  EXPECT_EQ(values(effects_.to_instances.at(0).message.saved().change()), "v2 lamp=1");
  VaultEvent lost = new_event(time_us_);
  lost.mutable_stream_lost()->set_instance(age.id);
  apply(lost);
  ASSERT_EQ(effects_.to_instances.size(), 1U);
  EXPECT_TRUE(effects_.to_instances[0].starts_stream);
  const VaultMessage again = effects_.to_instances[0].message;
  EXPECT_EQ(again.opened().saves(), 1U);
  EXPECT_EQ(values(again.opened().values()), "v2 lamp=1 door=7");
  const std::string good = blob("Garden", 2, "lamp", "2");
  for (const std::string& bad :
       {good.substr(0, good.size() - 3), blob("Personal", 1, "page", "1")}) {
    EXPECT_EQ(save_blob(ann, node, bad), NET_INVALID_PARAMETER);
    report(age, bad, 1);
    EXPECT_FALSE(changed_);
  }
  report(age, good, 0);
  EXPECT_EQ(values(fetch(ann, node).blob_1()), "v2 lamp=1 door=7");

  const auto wait_for_notices = [&] {
    wait(5);
    happen("notices_due {}");
  };
  wait_for_notices();
  ann.notices();
  report(age, good, 1);
  wait_for_notices();
  EXPECT_EQ(values(fetch(ann, node).blob_1()), "v2 lamp=2");
  EXPECT_THAT(ann.notices(), ElementsAre(fmt::format("changed {}", node)));
  report(age, good, 1);
  EXPECT_FALSE(changed_);
}

TEST_F(Ages, ALateSaveOfANilInstanceLeavesThePlayerWhereTheyAre) {
  Client& ann = explorer("Ann");
  const std::string instance = request_age(ann, {"Garden"}).instance();
  const std::string nil = "uuid_1: " + literal(Uuid().bytes());
  save(ann, ann.info, "int32_1: 1 string64_1: 'The Garden' " + nil);
  EXPECT_EQ(fetch(ann, ann.info).uuid_1(), instance);
  // As on the way back to the screen where a player is chosen.
  save(ann, ann.info, "int32_1: 0 string64_1: '' " + nil);
  EXPECT_EQ(fetch(ann, ann.info).uuid_1(), Uuid().bytes());
}

TEST_F(Ages, OwnReltoStateIsSavedFromAnywhereAndOthersOnlyFromInside) {
  Client& ann = explorer("Ann");
  Client& bob = explorer("Bob");
  const Age relto = owned(ann, "Personal");
  const std::uint32_t node = child(ann, relto.info, 27);
  const std::string page = blob("Personal", 1, "page", "4");
  EXPECT_EQ(save_blob(ann, node, page), NET_SUCCESS);
  EXPECT_EQ(save_blob(bob, node, page), NET_VAULT_NODE_ACCESS_VIOLATION);
  enter(bob, relto);
  EXPECT_EQ(save_blob(bob, node, page), NET_SUCCESS);
}

TEST_F(Ages, StrangerWhoRewritesAnEmptyOrOutdatedNodeChangesNoValue) {
  Client& ann = explorer("Ann");
  Client& bob = explorer("Bob");
  const std::uint32_t empty = create(ann, "type: 27 string64_1: 'Garden'");
  const std::uint32_t old =
      create(ann, "type: 27 blob_1: " + literal(blob("Garden", 1, "door", "7")));
  const std::string forged = blob("Garden", 2, "door", "9");
  for (const auto& [node, expected] : {std::pair(empty, "v2"), std::pair(old, "v2 door=7")}) {
    EXPECT_EQ(save_blob(bob, node, forged), NET_SUCCESS);
    EXPECT_EQ(values(fetch(bob, node).blob_1()), expected);
    EXPECT_EQ(save_blob(bob, node, forged), NET_VAULT_NODE_ACCESS_VIOLATION);
  }
}

TEST_F(Ages, ShardValuesReachOccupiedInstancesAndLaterAdmissions) {
  Client& ann = explorer("Ann");
  const Age occupied = init_age(ann, "Garden");
  const Age idle = init_age(ann, "Garden");
  request_age(ann, idle);
  enter(ann, occupied);
  const auto set = [&](const char* variable) {
    return admin(fmt::format("set_shard_values {{ age: 'garden' variables {{ {} }} }}", variable));
  };
  set("name: 'LAMP' value: '8'");
  ASSERT_EQ(effects_.to_instances.size(), 1U);
  EXPECT_EQ(effects_.to_instances[0].instance.bytes(), occupied.id);
  set("name: 'door' value: '1'");
  EXPECT_EQ(set("name: 'door' value: 'ajar'").error(), AdminReply::INVALID);
  EXPECT_EQ(set("name: 'window' value: '1'").error(), AdminReply::INVALID);
  const ShardValues admitted = enter(ann, idle).ticket.admission().shard_values();
  EXPECT_EQ(std::pair(admitted.revision(), values(admitted.values())),
            std::pair(2UL, std::string("v2 lamp=8 door=1")));

  set("name: 'lamp'");
  EXPECT_EQ(values(effects_.to_instances.at(0).message.shard_values().values()), "v2 door=1");
  EXPECT_EQ(admin("set_shard_values { age: 'Moon' }").error(), AdminReply::NOT_FOUND);
}

}  // namespace
}  // namespace lattice::vault
