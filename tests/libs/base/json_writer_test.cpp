#include "base/json_writer.h"

#include <gmock/gmock.h>

#include <cmath>

#include "base/log.h"

namespace lattice {
namespace {

TEST(JsonWriter, KeepsMembersInTheOrderOfWriting) {
  JsonWriter out;
  out.begin_object();
  out.key("z").integer(-9'007'199'254'740'993);
  out.key("a").begin_array();
  out.null();
  out.boolean(true);
  out.begin_object();
  out.end();
  out.real(0.5);
  out.end();
  out.key("m").hex("\x01\xFF");
  out.key("e").embed(R"({"y": 1, "x": [2]})");
  out.end();
  EXPECT_EQ(out.json(),
            R"({"z":-9007199254740993,"a":[null,true,{},0.5],"m":"01ff","e":{"y":1,"x":[2]}})");
}

TEST(JsonWriter, EscapesTextAndReadsInvalidUtf8AsLatin1) {
  JsonWriter out;
  out.begin_object();
  out.key("\"\xEB").text("a\\b\n\x01");
  out.end();
  EXPECT_EQ(out.json(), "{\"\\\"ë\":\"a\\\\b\\n\\u0001\"}");
  EXPECT_EQ(json_string("Zo\xEB"), "\"Zoë\"");
}

TEST(JsonWriter, NumberThatIsNotFiniteIsNull) {
  JsonWriter out;
  out.real(NAN);
  EXPECT_EQ(out.json(), "null");
}

TEST(Log, JsonLineHoldsPrintableText) {
  log::configure("vault", "info", "json").or_throw();
  ::testing::internal::CaptureStderr();
  log::debug("left out");
  log::warning("\"{}\"", "a\n");
  const std::string lines = ::testing::internal::GetCapturedStderr();
  log::configure("lattice", "info").or_throw();
  EXPECT_THAT(lines, ::testing::MatchesRegex(
                         R"(\{"time":"[0-9]{4}-[0-9-]{5}T[0-9:]{8}\.[0-9]{3}Z","service":.*)"));
  EXPECT_THAT(lines, ::testing::EndsWith(
                         R"(Z","service":"vault","level":"warning","message":"\"a\\u000a\""})"
                         "\n"));
}

}  // namespace
}  // namespace lattice
