#include "bus/parcel.h"

#include <gtest/gtest.h>

namespace lattice::bus {
namespace {

TEST(Parcel, BeginsWithItsFirstTopicAndYieldsOnlyWholeEnvelopes) {
  std::string parcel;
  std::vector<std::size_t> ends;
  for (const std::string& datagram :
       {std::string("a\0b", 3), std::string(), std::string(300, 'x')}) {
    pb::Envelope envelope;
    envelope.set_datagram(datagram);
    envelope.set_stream(ends.size());
    add_to_parcel(parcel, "age/" + std::to_string(ends.size()) + "/", envelope);
    ends.push_back(parcel.size());
  }
  EXPECT_TRUE(parcel.starts_with("age/0/"));
  for (std::size_t size = 0; size <= parcel.size(); ++size) {
    std::string_view rest(parcel.data(), size);
    std::size_t taken = 0;
    for (pb::Envelope envelope; take_from_parcel(rest, envelope); ++taken) {
      ASSERT_EQ(envelope.stream(), taken);
    }
    ASSERT_TRUE(rest.empty());
    ASSERT_EQ(taken, std::ranges::upper_bound(ends, size) - ends.begin()) << size;
  }
}

TEST(Parcel, YieldsNothingThatNeedsALaterProtocol) {
  for (const std::uint32_t needed : {0U, kProtocol, kProtocol + 1}) {
    pb::Envelope envelope;
    envelope.set_needs_protocol(needed);
    std::string parcel;
    add_to_parcel(parcel, "vault/", envelope);
    add_to_parcel(parcel, "vault/", pb::Envelope());
    std::string_view rest = parcel;
    EXPECT_EQ(take_from_parcel(rest, envelope), needed <= kProtocol);
    EXPECT_TRUE(take_from_parcel(rest, envelope)) << "the next envelope is kept";
  }
}

}  // namespace
}  // namespace lattice::bus
