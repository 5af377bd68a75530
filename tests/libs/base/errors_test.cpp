#include <gmock/gmock.h>

#include "base/files.h"
#include "base/rules_version.h"
#include "base/status.h"
#include "support/files.h"

// Assertions must not depend on the kind of build.
#ifndef NDEBUG
#define NDEBUG
#endif
#include "base/assert.h"

namespace lattice {
namespace {

auto throws_failure(ErrorCode code, const std::string& message) {
  return ::testing::Throws<Failure>(
      ::testing::AllOf(::testing::Property(&Failure::code, code),
                       ::testing::Property(&Failure::what, ::testing::StrEq(message))));
}

TEST(Status, EachFactoryGivesItsCode) {
  EXPECT_EQ(Status().code(), ErrorCode::kNone);
  EXPECT_EQ(Status::invalid("").code(), ErrorCode::kInvalid);
  EXPECT_EQ(Status::unsupported("").code(), ErrorCode::kUnsupported);
  EXPECT_EQ(Status::not_found("").code(), ErrorCode::kNotFound);
  EXPECT_EQ(Status::forbidden("").code(), ErrorCode::kForbidden);
  EXPECT_EQ(Status::over_limit("").code(), ErrorCode::kOverLimit);
  EXPECT_EQ(Status::damaged("").code(), ErrorCode::kDamaged);
  EXPECT_EQ(Status::unavailable("").code(), ErrorCode::kUnavailable);
  EXPECT_FALSE(Status::invalid("").ok());
}

TEST(Status, WithinKeepsTheCode) {
  const Status status = Status::damaged("torn").within("row 3").within("vault");
  EXPECT_EQ(status.code(), ErrorCode::kDamaged);
  EXPECT_EQ(status.message(), "vault: row 3: torn");
  EXPECT_TRUE(Status().within("vault").ok());
  EXPECT_EQ(Status().within("vault").message(), "");
}

TEST(Status, OrThrowKeepsTheCode) {
  EXPECT_NO_THROW(Status().or_throw());
  EXPECT_THAT([] { Status::not_found("gone").or_throw(); },
              throws_failure(ErrorCode::kNotFound, "gone"));
  EXPECT_THAT([] { Result<int>(Status::over_limit("big")).or_throw(); },
              throws_failure(ErrorCode::kOverLimit, "big"));
  EXPECT_EQ(Result<int>(7).or_throw(), 7);
}

TEST(Failure, IsUnavailableUnlessItSaysOtherwise) {
  EXPECT_EQ(Failure("port in use").code(), ErrorCode::kUnavailable);
  EXPECT_EQ(Failure::invalid("bad setting").code(), ErrorCode::kInvalid);
}

TEST(Status, FilesAndRulesVersionsGiveCodes) {
  const testing::TempFolder folder;
  EXPECT_EQ(read_file(folder.write("big", "12345"), 4).status().code(), ErrorCode::kOverLimit);
  EXPECT_EQ(write_file(folder.path() / "no" / "file", "").code(), ErrorCode::kUnavailable);
  EXPECT_EQ(rules_version(kLatestRules + 1).status().code(), ErrorCode::kUnsupported);
}

TEST(Assert, EvaluatesItsConditionOnce) {
  int count = 0;
  LATTICE_ASSERT(++count == 1);
  EXPECT_EQ(count, 1);
}

TEST(Assert, ThrowsBrokenInvariantThatNamesTheConditionAndTheFile) {
  static_assert(!std::is_base_of_v<Failure, BrokenInvariant>);
  int members = -1;
  EXPECT_THAT([&] { LATTICE_ASSERT(members >= 0); },
              ::testing::ThrowsMessage<BrokenInvariant>(::testing::AllOf(
                  ::testing::HasSubstr("members >= 0"), ::testing::HasSubstr("errors_test.cpp"))));
}

}  // namespace
}  // namespace lattice
