// Values that the game's own writers produce, though they break what it declares.

#include "end_to_end/play.h"
#include "end_to_end/shard.h"
#include "uru/plasma/link_messages.h"
#include "uru/sdl/text.h"

namespace lattice::testing {
namespace {

class HonestValues : public ::testing::Test {
 protected:
  HonestValues() {
    shard_.up();
    ada_.emplace(shard_.newcomer("Ada"));
    bram_.emplace(shard_.newcomer("Bram"));
    age_ = ada_->auth().init_age("Courtyard");
    ada_->link(age_);
    bram_->link(age_);
  }

  // The sample age's state, whose notice is 32 of these letters and no NUL.
  sdl::Record notice_without_an_end(char letter) const {
    sdl::Record record(*catalog_->latest("Courtyard"));
    sdl::set(record, "notice", "x").or_throw();
    record.values.at(0).data.assign(32, letter);
    return record;
  }

  const std::shared_ptr<const sdl::Catalog> catalog_ =
      sdl::Catalog::parse(read_file(source_dir() / "deploy/sample/SDL/Courtyard.sdl").or_throw())
          .or_throw();
  Shard shard_;
  std::optional<client::Explorer> ada_;
  std::optional<client::Explorer> bram_;
  client::AgeInstance age_;
};

TEST_F(HonestValues, AStringWithoutAnEndIsCutWhicheverWayItComes) {
  pb::Node change;
  change.set_blob_1(sdl::encode(notice_without_an_end('v')));
  for (const auto& [id, node] : ada_->auth().fetch_tree(age_.info_node).nodes) {
    constexpr std::uint32_t kSdlNode = 27;
    if (node.type() == kSdlNode) ada_->auth().save_node(id, change);
  }
  EXPECT_EQ(next_value(*bram_, courtyard(), "notice"), std::string(31, 'v'));
  ada_->set_state(courtyard(), notice_without_an_end('a'));
  EXPECT_EQ(next_value(*bram_, courtyard(), "notice"), std::string(31, 'a'));
  expect_verified(shard_);
}

TEST_F(HonestValues, ChatReachesMoreListenersThanItsCountCanSay) {
  std::vector<PlayerId> listeners;
  for (std::uint32_t absent = 1; absent <= 300; ++absent) listeners.emplace_back(absent);
  listeners.push_back(bram_->id());
  ada_->tell(listeners, "Shorah");
  EXPECT_EQ(bram_->expect_chat().text, "Shorah");
}

TEST_F(HonestValues, ALinkCarriesTheLongestDescription) {
  plasma::LinkToAgeMessage link;
  link.link.flags = plasma::AgeLink::kHasAge;
  link.link.age.flags = plasma::AgeInfo::kHasFilename | plasma::AgeInfo::kHasDescription;
  link.link.age.filename = "Courtyard";
  // The game writes UTF-8, so each of the 16,384 characters may take three bytes.
  link.link.age.description.assign(3 * std::size_t{16'384}, 'x');
  const plasma::Payload payload = plasma::pack_uncompressed(encode(plasma::Creatable(link)));
  ada_->game().post(plasma::net::DirectedMessage{{payload}, {bram_->id().value()}},
                    {.flags = plasma::NetHeader::kInterAgeRouting});
  EXPECT_TRUE(bram_->game().expect_body<plasma::net::DirectedMessage>().payload.data ==
              payload.data);
}

}  // namespace
}  // namespace lattice::testing
