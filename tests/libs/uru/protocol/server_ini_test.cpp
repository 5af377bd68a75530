#include "uru/protocol/server_ini.h"

#include <gmock/gmock.h>

namespace lattice::protocol {
namespace {

// MoulKI matches names by their exact spelling, splits at spaces alone, and knows no single quotes.
TEST(ServerIni, NamesTheAuthHostAsMoulKiReadsIt) {
  const ServerIni ini{.port = 5000, .gate_host = "shard.example", .auth_host = "shard.example"};
  const std::string text = format_server_ini(ini);
  EXPECT_THAT(text, ::testing::HasSubstr("\nServer.Auth.Host \"shard.example\"\n"));
  EXPECT_EQ(parse_server_ini(text).or_throw(), ini);
}

}  // namespace
}  // namespace lattice::protocol
