#include "bus/lifecycle.h"

#include <gtest/gtest.h>

#include <optional>

#include "base/assert.h"
#include "bus/roster.h"

namespace lattice::bus {
namespace {

// What a stream with that number sends first, after it has been given so many messages.
pb::Envelope first_envelope(std::uint64_t number, int messages) {
  Stream stream({.gateway = "g"}, number);
  stream.resynchronize();
  while (messages-- > 0) stream.send("hello", 1);
  pb::Envelope first;
  stream.publish(0, [&](const pb::Envelope& envelope) { first = envelope; });
  return first;
}

std::optional<pb::Envelope> answer_by(decltype(refuse_stream)& answer, const pb::Envelope& frame) {
  pb::Envelope envelope;
  envelope.CopyFrom(frame);
  std::optional<pb::Envelope> reply;
  answer(envelope, [&](const pb::Envelope& sent) { reply = sent; });
  return reply;
}

TEST(Lifecycle, OnlyTheFirstMessageOfANewerStreamOpensIt) {
  const Stream known({.gateway = "g"}, 5);
  EXPECT_EQ(classify(&known, first_envelope(4, 1)), Arrival::kStale);
  EXPECT_EQ(classify(&known, first_envelope(5, 1)), Arrival::kCurrent);
  EXPECT_EQ(classify(&known, first_envelope(6, 1)), Arrival::kOpening);
  EXPECT_EQ(classify(&known, first_envelope(6, 0)), Arrival::kUnopened);
  EXPECT_EQ(classify(nullptr, first_envelope(1, 1)), Arrival::kOpening);

  pb::Envelope forgotten = first_envelope(6, 1);
  forgotten.mutable_frame()->set_opening(false);
  EXPECT_EQ(classify(nullptr, forgotten), Arrival::kUnopened);
}

TEST(Lifecycle, ANewStreamIsAskedToResendAndAForgottenOneIsReset) {
  pb::Envelope probe = first_envelope(6, 0);
  const pb::Envelope resend = answer_by(answer_unopened, probe).value();
  EXPECT_TRUE(resend.frame().resend() && !resend.frame().reset());
  EXPECT_EQ(resend.gateway(), "g");
  EXPECT_EQ(resend.stream(), 6U);
  EXPECT_TRUE(answer_by(refuse_stream, probe).value().frame().reset());

  probe.mutable_frame()->set_opening(false);
  EXPECT_TRUE(answer_by(answer_unopened, probe).value().frame().reset());
}

TEST(Lifecycle, AResetEndsItsStreamAndIsNeverAnswered) {
  Stream stream({.gateway = "g"}, 5);
  pb::Envelope reset = reset_of(stream);
  EXPECT_FALSE(answer_by(answer_unopened, reset));
  EXPECT_FALSE(answer_by(refuse_stream, reset));
  EXPECT_EQ(classify(&stream, reset), Arrival::kCurrent);
  EXPECT_EQ(stream.receive(*reset.mutable_frame()).code(), ErrorCode::kUnavailable);
}

TEST(Lifecycle, ConsumingWhatHasNotArrivedIsABug) {
  EXPECT_THROW(Stream().consume(), BrokenInvariant);
}

TEST(VaultBinding, AVaultIsForeignWhileItsStoreIsNotTheBoundOne) {
  VaultBinding vault;
  vault.hear("first");
  EXPECT_FALSE(vault.foreign());
  vault.bind("first");
  vault.hear("second");
  EXPECT_TRUE(vault.foreign());
  vault.hear("first");
  EXPECT_FALSE(vault.foreign());
}

}  // namespace
}  // namespace lattice::bus
