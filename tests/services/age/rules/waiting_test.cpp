#include <gmock/gmock.h>

#include "age/rules/age_state.h"
#include "stage.h"

namespace lattice::age {
namespace {

TEST(WaitingSaves, AreBoundedAndTheOneThatIsDroppedIsNamed) {
  Instance instance(catalog_named);
  const auto note_on = [&](const pb::AgeEvent& event) {
    Effects effects;
    instance.apply(event, effects).or_throw();
    return effects.note;
  };
  note_on(*event_of(Line("vault open")));
  note_on(*event_of(Line("host setup old")));
  pb::AgeEvent save;
  save.mutable_vault_message()->mutable_saved()->set_change(std::string(kMaxWaitingBytes / 2, '?'));
  EXPECT_EQ(note_on(save), "");
  EXPECT_EQ(note_on(save), "");
  EXPECT_THAT(note_on(save), ::testing::HasSubstr(std::to_string(kMaxWaitingBytes)));
  EXPECT_EQ(instance.snapshot().age_state().waiting_size(), 2);
}

}  // namespace
}  // namespace lattice::age
