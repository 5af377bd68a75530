#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include <random>

#include "base/text.h"
#include "samples.h"
#include "uru/plasma/class_table.h"
#include "uru/plasma/net_message.h"
#include "uru/plasma/server_messages.h"
#include "uru/plasma/shared_state.h"

namespace lattice::plasma {
namespace {

using ::testing::EndsWith;
using ::testing::HasSubstr;

const Uoid kObject = {.location = {0x70021, 0}, .class_index = 1, .object_id = 3, .name = "Ab"};

template <class Decode>
void expect_samples_hold(const std::vector<Sample>& samples, Decode decode) {
  for (const Sample& sample : samples) {
    SCOPED_TRACE(sample.name);
    const auto decoded = decode(sample.bytes);
    ASSERT_TRUE(decoded.ok()) << decoded.status().message();
    const auto ours = nlohmann::json::parse(to_json(*decoded));
    const auto expected = nlohmann::json::parse(sample.fields);
    EXPECT_EQ(ours.at("class"), sample.name);
    for (const auto& [name, value] : expected.items()) EXPECT_EQ(ours.at(name), value) << name;
    EXPECT_EQ(to_hex(encode(*decoded)), to_hex(sample.bytes));
    for (std::size_t size = 0; size < sample.bytes.size(); ++size) {
      EXPECT_FALSE(decode(sample.bytes.substr(0, size)).ok()) << size;
    }
    EXPECT_EQ(decode(sample.bytes + "x").status().message(),
              sample.name + ": 1 stray bytes at the end");
  }
}

template <class Decode>
void expect_mutants_are_stable(const std::vector<Sample>& samples, Decode decode) {
  std::mt19937 random(1);
  int survivors = 0;
  for (int round = 0; round < 8000; ++round) {
    std::string bytes = samples[random() % samples.size()].bytes;
    for (auto edits = 1 + random() % 3; edits > 0; --edits) {
      bytes[random() % bytes.size()] = static_cast<char>(random() % 2 ? random() : random() % 4);
    }
    const auto first = decode(bytes);
    if (!first.ok()) continue;
    ++survivors;
    const auto second = decode(encode(*first));
    ASSERT_TRUE(second.ok()) << to_hex(bytes);
    ASSERT_EQ(to_json(*second), to_json(*first)) << to_hex(bytes);
    ASSERT_EQ(encode(*second), encode(*first)) << to_hex(bytes);
  }
  EXPECT_GT(survivors, 1000);
}

Status failure_of(const std::string& hex) { return decode_creatable(bytes_of(hex)).status(); }

std::string callback_chain(int depth, const std::string& innermost) {
  std::string hex;
  for (int level = 0; level < depth; ++level) hex += message_hex("8302", "01000000");
  return hex + innermost;
}

TEST(SafeString, KeepsWhatTheClientWouldRead) {
  const auto rewritten = [](const std::string& hex, const std::string& text) {
    EXPECT_EQ(*wire::decode<std::string>(bytes_of(hex), SafeString{}), text);
    return to_hex(wire::encode(text, SafeString{}));
  };
  EXPECT_EQ(rewritten("02f0 be9d", "Ab"), "02f0be9d");
  EXPECT_EQ(rewritten("0200 4162", "Ab"), "02f0be9d");
  // What a client writes for "É" starts low, so its peers do not invert it.
  EXPECT_EQ(rewritten("02f0 3c76", "<v"), "02f0c389");
}

TEST(SafeWideString, EmptyHasNoTerminator) {
  EXPECT_EQ(to_hex(wire::encode(std::string(), SafeWideString{})), "00f0");
  EXPECT_TRUE(wire::decode<std::string>(bytes_of("00f0"), SafeWideString{}).ok());
}

TEST(Uoid, SpellingsOfOneNameAreEqual) {
  Uoid other = kObject;
  other.contents = Uoid::kHasCloneIds | Uoid::kHasLoadMask;
  other.clone_padding = 9;
  EXPECT_EQ(other, kObject);
  other.clone_id = 1;
  EXPECT_GT(other, kObject);
}

TEST(Creatable, MatchesKnownBytes) { expect_samples_hold(creatable_samples(), decode_creatable); }

TEST(Creatable, SurvivesMutation) {
  expect_mutants_are_stable(creatable_samples(), decode_creatable);
}

TEST(Creatable, EveryClassIsFoundByNameAndIndex) {
  for (const ClassEntry& known : class_table()) {
    EXPECT_EQ(find_class_index(known.id.name), known.id.index);
    EXPECT_EQ(find_class(known.id.index), &known);
  }
  EXPECT_EQ(find_class_index("plWarpMsg"), 0x255);
  EXPECT_EQ(find_class_index("plNoSuchMsg"), std::nullopt);
}

TEST(Creatable, TellsAnUnknownClassFromDamage) {
  const auto expect_unknown = [](const std::string& hex, const std::string& index) {
    EXPECT_EQ(failure_of(hex).code(), ErrorCode::kUnsupported);
    EXPECT_THAT(failure_of(hex).message(), EndsWith("unknown class 0x" + index));
  };
  expect_unknown("5a02", "025A");
  expect_unknown(callback_chain(3, "cd7b"), "7BCD");
  expect_unknown(message_hex("4b03", "01000000 02000000 00 06000000 0100 0000 5203"), "0352");
  // An event of an unknown type and a class in the wrong place are no unknown classes.
  EXPECT_EQ(failure_of(message_hex("ed02", "00000000 00000000 00000000 01000000 11000000")).code(),
            ErrorCode::kInvalid);
  EXPECT_EQ(failure_of(message_hex("9802", "01" + message_hex("9804"))).code(),
            ErrorCode::kInvalid);
  const Status damaged = failure_of(callback_chain(1, message_hex("4703", "00")));
  EXPECT_EQ(damaged.code(), ErrorCode::kInvalid);
  EXPECT_EQ(damaged.message(),
            "plMessageWithCallbacks.callbacks.plAvatarInputStateMsg.state: ends 1 bytes early");
}

TEST(Creatable, RefusesWhatWouldCrashTheClient) {
  EXPECT_EQ(failure_of("0080").message(), "may not be null");
  EXPECT_EQ(failure_of(message_hex("9802", "01" + message_hex("9804"))).message(),
            "plAvTaskMsg.task: plClimbEventMsg does not belong here");
  EXPECT_THAT(failure_of("1b01 00 00 0080").message(), EndsWith("host_brain: may not be null"));
  EXPECT_THAT(
      failure_of(message_hex("ed02", "00000000 00000000 00000000 01000000 11000000")).message(),
      EndsWith("no event has type 17"));
}

TEST(Creatable, BoundsDepthAndCounts) {
  EXPECT_TRUE(failure_of(callback_chain(10, message_hex("9804"))).ok());
  EXPECT_THAT(failure_of(callback_chain(5000, message_hex("9804"))).message(),
              EndsWith("nested too deeply"));
  EXPECT_THAT(failure_of("9804 00 ffffffff").message(), HasSubstr("over the limit of 1024"));
  EXPECT_THAT(
      failure_of(message_hex("4b03", "01000000 02000000 02 ffffff7f 01000000 00")).message(),
      HasSubstr("over the limit of 4096"));
}

TEST(Creatable, CopiesAreDeepAndTyped) {
  LoadAvatarMessage load;
  load.trigger = KiMessage{};
  const Creatable original = load;
  Creatable copy;
  copy = original;
  copy.load_clone()->trigger.get<KiMessage>()->text = "changed";
  copy.message()->timestamp = 2;

  EXPECT_EQ(original.load_clone()->trigger.get<KiMessage>()->text, "");
  EXPECT_EQ(copy.get<LoadAvatarMessage>()->timestamp, 2);
  EXPECT_EQ(original.get<LoadCloneMessage>(), nullptr);
  EXPECT_EQ(original.load_clone()->trigger.load_clone(), nullptr);
  EXPECT_EQ(decode_creatable(sample_bytes("plAvBrainSwim"))->message(), nullptr);
}

TEST(NetMessage, MatchesKnownBytes) { expect_samples_hold(net_samples(), decode_net_message); }

TEST(NetMessage, SurvivesMutation) { expect_mutants_are_stable(net_samples(), decode_net_message); }

TEST(NetMessage, FailuresNameTheirPlace) {
  const auto failure = [](const std::string& hex) {
    return decode_net_message(bytes_of(hex)).status().message();
  };
  EXPECT_EQ(failure("cd02 00000000" + kUoidHex + "00000000 00 04000000 aa"),
            "plNetMsgSDLState.stream.data: ends 3 bytes early");
  EXPECT_EQ(failure("ad02 00000100 0c05"),
            "plNetMsgMembersListReq.header: the protocol version is not 12.6");
  EXPECT_EQ(failure("6c02 00000000"), "unknown net message class 0x026C");
}

TEST(Payload, InflatesAfterTwoRawBytes) {
  // "abc" as one stored block.
  Payload payload{5, Compression::kZlib, "XY" + bytes_of("7801 01 0300 fcff 616263 024d0127")};
  EXPECT_EQ(*unpack(payload), "XYabc");
  for (const std::uint32_t wrong_size : {0, 2, 4, 6, 100'000}) {
    payload.uncompressed_size = wrong_size;
    EXPECT_FALSE(unpack(payload).ok()) << wrong_size;
  }
  EXPECT_EQ(*unpack({99, Compression::kNever, "plain"}), "plain");
}

TEST(Payload, CompressesOnlyWhatGains) {
  EXPECT_EQ(pack(std::string(255, 'a')).compression, Compression::kNone);
  const std::string repetitive = "XY" + std::string(254, 'a');
  const Payload packed = pack(repetitive);
  EXPECT_EQ(packed.compression, Compression::kZlib);
  EXPECT_EQ(packed.uncompressed_size, 256u);
  EXPECT_EQ(packed.data.substr(0, 3), "XY\x78");
  EXPECT_EQ(*unpack(packed), repetitive);
  EXPECT_EQ(pack_uncompressed(repetitive).data, repetitive);

  std::mt19937 random(1);
  std::string noise(1000, '\0');
  for (char& byte : noise) byte = static_cast<char>(random());
  EXPECT_EQ(pack(noise).data, noise);
}

TEST(Payload, RefusesBombs) {
  EXPECT_TRUE(unpack(pack(std::string(Payload::kMaxSize, '\0'))).ok());
  Payload bomb = pack(std::string(Payload::kMaxSize + 1, '\0'));
  EXPECT_THAT(unpack(bomb).status().message(), HasSubstr("over the limit"));
  bomb.uncompressed_size = 1000;
  EXPECT_THAT(unpack(bomb).status().message(), HasSubstr("stated size"));
}

TEST(SharedState, MatchesKnownBytes) {
  const std::string bytes = bytes_of("0100 54 02000000 01 01f0be 02 01 01f0bd 06 09000000");
  const auto state = wire::decode<SharedState>(bytes);
  ASSERT_TRUE(state.ok());
  EXPECT_EQ(state->name, "T");
  EXPECT_TRUE(state->server_may_delete);
  EXPECT_TRUE(state->variables.at(0).value.as_bool);
  EXPECT_EQ(state->variables.at(1).value.as_unsigned, 9u);
  EXPECT_EQ(wire::encode(*state), bytes);
  EXPECT_EQ(wire::decode<SharedState>(bytes_of("0000 ffffffff 00")).status().message(),
            "too many variables");
}

TEST(ServerMessages, LockReply) {
  const std::string start = "6f02 00 01000000" + kKeyHex + "0000000000000000 00080000";
  EXPECT_EQ(encode(lock_reply(kObject, true)), bytes_of(start + "01000000"));
  EXPECT_EQ(encode(lock_reply(kObject, false)), bytes_of(start + "00000000"));
}

TEST(ServerMessages, UnloadAvatar) {
  const std::string net_client =
      "01 00 00000000 0000 5200 00000000 11f0 94b19a8bbc93969a918bb2988da0b4baa6";
  const std::string avatars = "01 00 00000000 0000 f400 00000000 0ef0 94be899e8b9e8db2988da0b4baa6";
  EXPECT_EQ(encode(unload_avatar(kObject, PlayerId(7))),
            bytes_of("b103 00 01000000" + net_client + "0000000000000000 40080000" + kKeyHex +
                     avatars + "07000000 00000000 01 00 0080 01 00 00 00f0"));
}

TEST(ServerMessages, AgeSdlHook) {
  EXPECT_EQ(wire::encode(age_sdl_hook(6)),
            bytes_of("00 1f000700 0800 0100 01000000 0af0 be989aacbbb3b7909094"));
  EXPECT_EQ(age_sdl_hook(-6).location.sequence, 0xFF06FFFFu);
}

}  // namespace
}  // namespace lattice::plasma
