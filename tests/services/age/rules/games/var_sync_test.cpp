#include "game_test.h"
#include "uru/games/var_sync_messages.h"

namespace lattice::games {
namespace {

using ::testing::HasSubstr;

class VarSync : public GameTest {};

TEST_F(VarSync, EveryMemberSeesEveryVariable) {
  using namespace var_sync;
  EXPECT_EQ(share(1, kTypeId), "1 GameInstance 0; 1 PlayerJoined 1; 1 OwnerChange 1; 1 AllSent");
  EXPECT_EQ(send(1, CreateNumber{"run", 0}), "1 NumberCreated run,1,0.0");
  EXPECT_THAT(share(2, kTypeId),
              HasSubstr("2 OwnerChange 1; 2 NumberCreated run,1,0.0; 2 AllSent"));
  EXPECT_EQ(send(2, CreateNumber{"run", 5}), "2 NumberCreated run,1,0.0");
  EXPECT_EQ(send(2, CreateString{"mood", ""}), "1,2 StringCreated mood,2,");
  EXPECT_EQ(send(1, SetNumber{1, 2.5}), "1,2 NumberChanged 1,2.5");
  EXPECT_EQ(send(1, SetString{2, "calm"}), "1,2 StringChanged 2,calm");
  EXPECT_THAT(send(1, SetString{1, "x"}), HasSubstr("no string variable 1"));
  for (const std::uint32_t id : {0U, 2U, 3U, ~0U}) {
    EXPECT_THAT(send(1, SetNumber{id, 1}), HasSubstr("no number variable"));
  }
  vanish(1);
  EXPECT_EQ(send(2, RequestAll{}),
            "2 NumberCreated run,1,2.5; 2 StringCreated mood,2,calm; 2 AllSent");
}

TEST_F(VarSync, VariablesAreBounded) {
  share(1, var_sync::kTypeId);
  for (int count = 0; count < 256; ++count) send(1, var_sync::CreateNumber{std::to_string(count)});
  EXPECT_EQ(games_[0].var_sync().variables_size(), 256);
  EXPECT_THAT(send(1, var_sync::CreateNumber{"more"}), HasSubstr("at most 256 variables"));
}

}  // namespace
}  // namespace lattice::games
