#include <gtest/gtest.h>

#include "base/clock.h"
#include "services/gateway/wire_end.h"

namespace lattice::gateway {
namespace {

using State = protocol::Decoded::State;

// Echoes messages of four bytes. "open" and "lock" end the handshake, the second with a key.
class Echo final : public Conversation {
 public:
  Echo(Connection& connection, int& closings) : connection_(connection), closings_(closings) {}

  protocol::Decoded read_message(std::string_view bytes) override {
    if (bytes.size() < 4) return {State::kIncomplete, 4};
    const std::string_view message = bytes.substr(0, 4);
    if (message == "junk") return {State::kMalformed, 0, "junk"};
    connection_.output() += message;
    if (message == "lock") connection_.encrypt("Key");
    if (message == "lock" || message == "open") {
      connection_.establish(std::make_unique<Echo>(connection_, closings_));
    }
    return {State::kComplete, 4};
  }
  std::string describe() const override { return "an echo"; }
  void on_drain() override {}
  void on_closed() override { ++closings_; }

 private:
  Connection& connection_;
  int& closings_;
};

std::string pings(std::size_t count) {
  std::string bytes;
  while (count-- > 0) bytes += "ping";
  return bytes;
}

class ConnectionTest : public ::testing::Test {
 protected:
  ConnectionTest() { connection_.start(std::make_unique<Echo>(connection_, closings_)); }

  void open() {
    client_.say("open");
    client_.heard.clear();
  }
  void queue(std::size_t bytes) {
    connection_.output().append(bytes, 'x');
    client_.settle();
  }

  settings::Settings::Limits limits_{
      .messages_per_second = 20, .handshake_seconds = 2, .idle_seconds = 7};
  WireEnd client_{limits_};
  Connection& connection_ = client_.connection;
  int closings_ = 0;
};

TEST_F(ConnectionTest, MessagesMayBeSplitAnywhere) {
  for (const char* part : {"o", "penpi", "", "n", "gpongp"}) client_.say(part);
  EXPECT_EQ(client_.heard, "openpingpong");
  EXPECT_TRUE(connection_.has_unread_input());
}

TEST_F(ConnectionTest, CipherStartsRightAfterTheHandshakeAndSurvivesShortWrites) {
  // "Plaintex" under the key "Key", from RC4's best-known test vector.
  const std::string secret = "\xBB\xF3\x16\xE8\xD9\x40\xAF\x0A";
  client_.room = 5;
  client_.say("lo");
  client_.say("ck" + secret.substr(0, 5));
  client_.say(secret.substr(5));
  for (int i = 0; i < 4; ++i) client_.make_room(2);
  EXPECT_EQ(client_.heard, "lock" + secret);
}

TEST_F(ConnectionTest, RubbishRightAfterTheKeyExchangeIsPutDownToTheKeys) {
  std::string junk = "junk";
  crypto::Rc4("Key").apply(junk);
  ::testing::internal::CaptureStderr();
  client_.say("lock" + junk);
  const std::string logged = ::testing::internal::GetCapturedStderr();
  EXPECT_NE(logged.find("junk; is its server.ini this shard's?"), std::string::npos) << logged;
}

TEST_F(ConnectionTest, TrickleDoesNotProlongTheHandshake) {
  client_.tick(2 * kTicksPerSecond);
  client_.say("o");
  EXPECT_TRUE(client_.is_open());
  client_.tick(1);
  EXPECT_FALSE(client_.is_open());
}

TEST_F(ConnectionTest, SilenceCountsFromTheLastByteAndNotWhileWeHoldItUp) {
  open();
  client_.tick(7 * kTicksPerSecond);
  client_.say("ping");
  connection_.add_unacknowledged(Connection::kMaxUnacknowledgedBytes);
  client_.tick(60 * kTicksPerSecond);
  connection_.acknowledge(Connection::kMaxUnacknowledgedBytes);
  client_.tick(7 * kTicksPerSecond);
  EXPECT_TRUE(client_.is_open());
  client_.tick(1);
  EXPECT_FALSE(client_.is_open());
}

TEST_F(ConnectionTest, FloodIsSlowedAfterItsBurstAndLosesNothing) {
  client_.say("open" + pings(229));
  EXPECT_EQ(client_.heard.size(), 200U * 4);
  EXPECT_FALSE(client_.is_read);
  client_.tick(kTicksPerSecond);
  EXPECT_EQ(client_.heard.size(), 220U * 4);
  client_.tick(kTicksPerSecond);
  EXPECT_EQ(client_.heard, "open" + pings(229));
  EXPECT_TRUE(client_.is_read);
}

TEST_F(ConnectionTest, BytesAreLimitedTooUnlessLimitsAreOff) {
  open();
  limits_.bytes_per_second = 10;
  client_.tick(1);
  client_.say(pings(1000));
  EXPECT_EQ(client_.heard.size(), 100U);
  limits_.enabled = false;
  client_.say("ping");
  EXPECT_EQ(client_.heard, pings(1001));
}

TEST_F(ConnectionTest, LastWordsWaitForTheBusAndStillCount) {
  open();
  connection_.add_unacknowledged(Connection::kMaxUnacknowledgedBytes);
  client_.say("last");
  client_.hang_up();
  EXPECT_EQ(client_.heard, "");
  EXPECT_FALSE(client_.is_read);
  connection_.acknowledge(Connection::kMaxUnacknowledgedBytes);
  client_.settle();
  EXPECT_EQ(client_.heard, "last");
  EXPECT_TRUE(connection_.finished());
  EXPECT_EQ(closings_, 1);
}

TEST_F(ConnectionTest, SlowReaderIsNotListenedToUntilItCatchesUp) {
  open();
  client_.room = 0;
  queue(Connection::kBusyQueuedBytes);
  client_.say("ping");
  EXPECT_EQ(connection_.queued_bytes(), Connection::kBusyQueuedBytes);
  EXPECT_FALSE(client_.is_read);
  client_.make_room(SIZE_MAX);
  EXPECT_TRUE(client_.heard.ends_with("xping"));
  EXPECT_TRUE(client_.is_read);
}

TEST_F(ConnectionTest, ReaderThatStopsIsDroppedByTime) {
  open();
  client_.room = 0;
  queue(Connection::kBusyQueuedBytes * 2);
  client_.tick(7 * kTicksPerSecond);
  client_.make_room(1);
  client_.tick(7 * kTicksPerSecond);
  EXPECT_TRUE(client_.is_open());
  client_.tick(1);
  EXPECT_TRUE(connection_.finished());
}

TEST_F(ConnectionTest, ReaderThatStopsIsDroppedBySize) {
  client_.room = 0;
  queue(Connection::kMaxQueuedBytes);
  EXPECT_TRUE(client_.is_open());
  queue(1);
  EXPECT_TRUE(connection_.finished());
  EXPECT_EQ(closings_, 1);
}

// The game notices an orderly end, but not a reset.
TEST_F(ConnectionTest, ClosingSendsWhatIsQueuedAndReadsUntilTheClientEnds) {
  client_.room = 2;
  client_.say("openjunkping");
  EXPECT_FALSE(client_.is_open() || client_.heard_the_end);
  client_.make_room(SIZE_MAX);
  client_.say("ping");
  EXPECT_EQ(client_.heard, "open");
  EXPECT_TRUE(client_.heard_the_end && client_.is_read && !connection_.finished());
  client_.hang_up();
  EXPECT_TRUE(connection_.finished());
  EXPECT_EQ(closings_, 1);
}

TEST_F(ConnectionTest, ClosingDoesNotWaitForEver) {
  connection_.close();
  client_.tick(5 * kTicksPerSecond);
  EXPECT_FALSE(connection_.finished());
  client_.tick(1);
  EXPECT_TRUE(connection_.finished());
}

TEST_F(ConnectionTest, LogsABurstOfReportsAndThenOneASecond) {
  open();
  for (int i = 0; i < 20; ++i) ASSERT_TRUE(connection_.log_fault("a fault"));
  client_.tick(kTicksPerSecond - 1);
  EXPECT_FALSE(connection_.log_fault("a fault"));
  client_.tick(1);
  EXPECT_TRUE(connection_.log_fault("a fault"));
  EXPECT_FALSE(connection_.log_fault("a fault"));
}

}  // namespace
}  // namespace lattice::gateway
