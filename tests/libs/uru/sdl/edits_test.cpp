#include "uru/sdl/edits.h"

#include <gtest/gtest.h>

#include "uru/sdl/paths.h"
#include "uru/sdl/text.h"

namespace lattice::sdl {
namespace {

class Edits : public ::testing::Test {
 protected:
  Edits() {
    Record record(*first_->latest("Hall"));
    set(record, "echo", "3").or_throw();
    set(record, "lamps[1].watts", "60").or_throw();
    blob_ = encode(record);
  }

  static std::shared_ptr<const Catalog> hall(const std::string& lamp, int version = 2) {
    return Catalog::parse("STATEDESC other { VERSION 1 } STATEDESC lamp { VERSION 1 " + lamp +
                          " } STATEDESC Hall { VERSION " + std::to_string(version) +
                          " VAR INT echo[1] VAR $lamp lamps[2] VAR $lamp spare[1] }")
        .or_throw();
  }
  static std::string shown(const std::optional<std::string>& blob, const Catalog& catalog) {
    return blob ? values_json(decode(*blob, catalog).or_throw()) : "nothing";
  }

  const std::string values_ = R"({"echo":3,"lamps[1].watts":60})";
  const std::shared_ptr<const Catalog> first_ = hall("VAR INT watts[1] VAR INT age[1]");
  const std::shared_ptr<const Catalog> edited_ = hall("VAR INT age[1] VAR SHORT watts[1]");
  std::string blob_;
};

TEST_F(Edits, ADefinitionHoldsWhatIsNestedAndNothingElse) {
  const std::string text = definition(*first_->latest("Hall"));
  const auto alone = Catalog::parse(text).or_throw();
  EXPECT_EQ(alone->descriptors().size(), 2U);
  EXPECT_EQ(shown(blob_, *alone), values_);
  EXPECT_NE(fingerprint(text), fingerprint(definition(*edited_->latest("Hall"))));
}

TEST_F(Edits, ValuesCarryOverAnEditOfANestedDescriptorButNeverToAnOlderVersion) {
  EXPECT_EQ(shown(carry_over(blob_, *first_, *edited_), *edited_), values_);
  EXPECT_EQ(carry_over(blob_, *first_, *first_), blob_);
  const auto newer = hall("VAR BYTE watts[1]", 3);
  EXPECT_EQ(shown(carry_over(blob_, *first_, *newer), *newer), values_);
  EXPECT_EQ(carry_over(blob_, *first_, *hall("VAR BYTE watts[1]", 1)), std::nullopt);
  EXPECT_EQ(carry_over(blob_, *first_, Catalog()), std::nullopt);
}

TEST_F(Edits, APinnedBlobIsReadOnlyByItsOwnDefinition) {
  const std::string pinned = pin(blob_, definition(*first_->latest("Hall")));
  EXPECT_FALSE(decode(pinned, *first_).ok());
  EXPECT_EQ(shown(unpin(pinned, *edited_), *edited_), values_);
  EXPECT_EQ(unpin(blob_, *first_), std::nullopt);
  for (std::size_t size = 0; size < pinned.size(); ++size) {
    EXPECT_EQ(unpin(pinned.substr(0, size), *edited_), std::nullopt) << size;
  }
}

}  // namespace
}  // namespace lattice::sdl
