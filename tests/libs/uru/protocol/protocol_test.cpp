#include <gmock/gmock.h>
#include <google/protobuf/text_format.h>

#include <memory>
#include <random>
#include <set>

#include "base/text.h"
#include "examples.h"
#include "proto/file.pb.h"
#include "proto/game.pb.h"
#include "uru/protocol/codec.h"
#include "uru/protocol/handshake.h"
#include "uru/protocol/results.h"
#include "uru/protocol/server_ini.h"
#include "uru/protocol/sizes.h"

namespace lattice::protocol {
namespace {

using pb::auth::Reply;
using pb::auth::Request;
using ::testing::HasSubstr;

template <class Message>
std::string bytes_of(const Message& message) {
  std::string bytes;
  encode(message, bytes);
  return bytes;
}

std::string utf16_bytes(std::size_t count, char16_t unit) {
  return utf8_to_utf16le(utf16_to_utf8(std::u16string(count, unit)));
}

void parse(const std::string& text, Envelope& message) {
  ASSERT_TRUE(google::protobuf::TextFormat::ParseFromString(text, &message)) << text;
}

template <class Message>
Message from_text(const std::string& text) {
  Message message;
  parse(text, message);
  return message;
}

template <class Message>
std::string error_of(std::string_view words) {
  Message message;
  return decode(lay(words), message).error;
}

template <class Message>
Message from_words(std::string_view words) {
  Message message;
  const std::string bytes = lay(words);
  for (std::size_t size = 0; size < bytes.size(); ++size) {
    EXPECT_TRUE(decode(bytes.substr(0, size), message).incomplete()) << words << " at " << size;
  }
  const Decoded decoded = decode(bytes + "more", message);
  EXPECT_TRUE(decoded.complete()) << decoded.error;
  EXPECT_EQ(decoded.size, bytes.size());
  return message;
}

// Calls check(the example's message, its bytes, an empty message of that type).
void for_each_example(const std::function<void(Envelope&, const std::string&, Envelope&)>& check) {
  for (const auto& [prototype, examples] : all_examples()) {
    for (const Example& example : examples) {
      SCOPED_TRACE(prototype->GetTypeName() + " " + example.text);
      const std::unique_ptr<Envelope> message(prototype->New());
      const std::unique_ptr<Envelope> scratch(prototype->New());
      parse(example.text, *message);
      check(*message, lay(example.words), *scratch);
    }
  }
}

TEST(Codec, EveryMessageHasAnExample) {
  std::map<const google::protobuf::Descriptor*, std::set<std::string_view>> names;
  for_each_example([&](Envelope& message, const std::string&, Envelope&) {
    names[message.GetDescriptor()].insert(name_of(message));
  });
  EXPECT_EQ(names.size(), 8U);
  for (const auto& [type, seen] : names) EXPECT_EQ(std::ssize(seen), type->field_count());
  EXPECT_EQ(names[Request::descriptor()].size(), 48U);
  EXPECT_EQ(names[Reply::descriptor()].size(), 47U);
}

TEST(Codec, WritesAndReadsTheClientsBytes) {
  for_each_example([](Envelope& message, const std::string& bytes, Envelope& read) {
    std::string out = "before";
    encode(message, out);
    EXPECT_EQ(to_hex(out), to_hex("before" + bytes));
    const Decoded decoded = decode(bytes + "after", read);
    ASSERT_TRUE(decoded.complete()) << decoded.error;
    EXPECT_EQ(decoded.size, bytes.size());
    EXPECT_EQ(read.DebugString(), message.DebugString());
  });
}

TEST(Codec, AsksForMoreAfterEachByteButNeverForTooMuch) {
  for_each_example([](Envelope&, const std::string& bytes, Envelope& read) {
    for (std::size_t size = 0; size < bytes.size(); ++size) {
      const Decoded decoded = decode(bytes.substr(0, size), read);
      ASSERT_TRUE(decoded.incomplete()) << size << decoded.error;
      ASSERT_GT(decoded.size, size);
      ASSERT_LE(decoded.size, bytes.size());
    }
  });
}

TEST(Codec, AsksForTheRestOfAListAtOnce) {
  Reply reply;
  EXPECT_EQ(decode(lay("w29 1 0 1000 z13"), reply).size, 14U + 1000 * 13);
}

TEST(Codec, WhatItAcceptsAfterDamageItCanWriteAndStore) {
  std::mt19937 random(1);
  int accepted = 0;
  int refused = 0;
  for_each_example([&](Envelope& again, const std::string& bytes, Envelope& read) {
    for (int round = 0; round < 150; ++round) {
      std::string damaged = bytes;
      for (auto hits = 1 + random() % 3; hits > 0; --hits) {
        damaged[random() % damaged.size()] = static_cast<char>(random());
      }
      const Decoded decoded = decode(damaged, read);
      refused += decoded.malformed();
      if (!decoded.complete()) continue;
      ++accepted;
      ASSERT_TRUE(again.ParseFromString(read.SerializeAsString())) << to_hex(damaged);
      ASSERT_TRUE(decode(bytes_of(read), again).complete()) << to_hex(damaged);
      ASSERT_EQ(again.SerializeAsString(), read.SerializeAsString()) << to_hex(damaged);
    }
  });
  EXPECT_GT(accepted, 1000);
  EXPECT_GT(refused, 1000);
}

TEST(Codec, NamesTheMessageAndFieldThatAreMalformed) {
  EXPECT_EQ(error_of<Request>("w4"), "unknown message type 4");
  EXPECT_EQ(error_of<Reply>("w38"), "unknown message type 38");
  EXPECT_EQ(error_of<Request>("w3 1 2 w32768"),
            "login.account_name: a length of 32768 is over the limit of 32767");
  EXPECT_EQ(error_of<Request>("w3 1 2 w32767"), "");
  EXPECT_THAT(error_of<Request>("w0 1 2 65537"), HasSubstr("ping.payload: a length"));
  EXPECT_THAT(error_of<Request>("w25 1 268435457"), HasSubstr("create_node.node: a length"));
  EXPECT_THAT(error_of<Request>("w25 1 8 1 0"), HasSubstr("node: id: ends 4 bytes early"));
  EXPECT_THAT(error_of<Request>("w25 1 9 0 0 b0"), HasSubstr("stray"));
  EXPECT_THAT(error_of<Request>("w25 1 8 0 1"), HasSubstr("unknown field"));
  EXPECT_THAT(error_of<Request>("w25 1 12 8 0 0"), HasSubstr("zero or odd"));
  EXPECT_THAT(error_of<Request>("w25 1 14 8 0 2 'a"), HasSubstr("NUL is missing"));
  EXPECT_THAT(error_of<pb::game::Request>("w2 5 -1"), HasSubstr("propagate_buffer.data"));
  EXPECT_THAT(error_of<pb::file::Request>("537"), HasSubstr("size: a length of 537"));
  EXPECT_THAT(error_of<pb::file::Request>("7"), HasSubstr("smaller than the header"));
  EXPECT_THAT(error_of<pb::file::Request>("12 -1"), HasSubstr("unknown message type"));
  EXPECT_THAT(error_of<pb::file::Request>("12 22 1"), HasSubstr("manifest_ack: reader: ends"));
}

TEST(Codec, ReadsWhatOtherImplementationsWrite) {
  EXPECT_EQ(from_words<pb::file::Request>("536 20 1 'n w0 'junk z508 0").manifest().name(), "n");
  EXPECT_EQ(from_words<Reply>("w4098 8 1 5").server_caps().bits(), 5U);
  EXPECT_EQ(from_words<Reply>("w36 1 0 2 w0 w0").list_files().files_size(), 0);
  EXPECT_EQ(from_words<Request>("w43 w1 x00d8").python_traceback().text(), "\uFFFD");
}

// Each string of each request in turn is as long as a client's writer can make it.
TEST(Codec, CutsEveryTextOfARequestAndReadsOn) {
  int texts = 0;
  for (int number = 0; number < Request::descriptor()->field_count(); ++number) {
    const auto* body = Request::descriptor()->field(number);
    for (int index = 0; index < body->message_type()->field_count(); ++index) {
      const auto* field = body->message_type()->field(index);
      if (field->type() != google::protobuf::FieldDescriptor::TYPE_STRING) continue;
      ++texts;
      const auto with_text = [&](const std::string& text) {
        Request request;
        auto* fields = Request::GetReflection()->MutableMessage(&request, body);
        fields->GetReflection()->SetString(fields, field, text);
        return request;
      };
      const std::size_t units = body->name() == "login" ? 32767 : 65535;
      const std::string placeholder = lay("\"zz");
      std::string bytes = bytes_of(with_text("zz"));
      bytes.replace(bytes.find(placeholder), placeholder.size(),
                    lay("w" + std::to_string(units)) + utf16_bytes(units, u'語'));

      Request read;
      ASSERT_EQ(decode(bytes, read).size, bytes.size()) << field->full_name();
      const std::size_t kept = field->options().GetExtension(pb::max);
      EXPECT_EQ(bytes_of(read), bytes_of(with_text(utf16le_to_utf8(utf16_bytes(kept, u'語')))));
      const auto& fields = Request::GetReflection()->GetMessage(read, body);
      EXPECT_EQ(utf8_to_utf16(fields.GetReflection()->GetString(fields, field)).size(), kept);
    }
  }
  EXPECT_GT(texts, 25);
}

TEST(Codec, ACutSplitsNoCharacter) {
  Request request;
  const std::string units = utf16_bytes(258, u'a') + utf8_to_utf16le("𝄞b");
  ASSERT_TRUE(decode(lay("w53 1 w261") + units, request).complete());
  EXPECT_EQ(request.account_exists().account_name(), std::string(258, 'a'));
}

TEST(Codec, TheTextOfANodeKeepsItsNuls) {
  const auto request = from_text<Request>(R"(create_node { node { text_1: "a\000b\000" } })");
  Request read;
  ASSERT_TRUE(decode(bytes_of(request), read).complete());
  EXPECT_EQ(read.create_node().node().text_1(), std::string("a\0b\0", 4));
}

TEST(Sizes, AnAgesTextsHaveOneLimitWhetherItIsMadeOrSaved) {
  const auto limit_of = [](const char* name) {
    const auto* field = pb::auth::InitAgeRequest::descriptor()->FindFieldByName(name);
    return field->options().GetExtension(pb::max);
  };
  EXPECT_EQ(limit_of("instance_name"), kMaxTitleUnits);
  EXPECT_EQ(limit_of("user_name"), kMaxTitleUnits);
  EXPECT_EQ(limit_of("description"), kMaxDescriptionUnits);
}

TEST(Sizes, ANodeIsMeasuredAsItIsFetched) {
  Reply reply;
  pb::Node& node = *reply.mutable_fetch_node()->mutable_node();
  node.set_text_1(std::string(5000, 'a'));
  node.set_uuid_1("");
  const std::size_t size = bytes_of(reply).size();
  EXPECT_FALSE(exceeds(node, size));
  EXPECT_TRUE(exceeds(node, size - 1));
}

TEST(Codec, WritesOnlyWhatTheClientCanTake) {
  Reply reply;
  const std::string start(38, 'a');
  reply.mutable_player_info()->set_name(start + "bc");
  EXPECT_EQ(bytes_of(reply), lay("w6 0 0 \"" + start + "b w0 0"));
  reply.mutable_player_info()->set_name(start + "𝄞");
  EXPECT_EQ(bytes_of(reply), lay("w6 0 0 \"" + start + " w0 0"));
  reply.mutable_node_changed();
  EXPECT_EQ(bytes_of(reply), lay("w25 0 z16"));
  for (int i = 0; i < 513; ++i) reply.mutable_public_ages()->add_ages();
  EXPECT_EQ(bytes_of(reply).size(), 14U + 512 * 2464);
}

TEST(Codec, FramesANetMessageWithoutReflection) {
  std::string out = "before";
  append_propagate_buffer(lay("w619 =body"), out);
  EXPECT_EQ(out, lay("=before w2 619 6 w619 =body"));
}

TEST(Refusal, AnswersEveryRequestThatAwaitsAResult) {
  for_each_example([](Envelope& message, const std::string&, Envelope&) {
    const auto* request = dynamic_cast<const Request*>(&message);
    if (request == nullptr) return;
    const std::optional<Reply> reply = reply_with_result(*request, pb::NET_SERVER_BUSY);
    const bool awaits =
        transaction_of(*request) && !request->has_ping() && !request->has_chunk_ack();
    ASSERT_EQ(reply.has_value(), awaits);
    if (!reply) return;
    EXPECT_EQ(name_of(*reply), name_of(*request));
    EXPECT_EQ(bytes_of(*reply).substr(2, 8), lay("1 47"));
    EXPECT_EQ(result_of(*reply), pb::NET_SERVER_BUSY);
  });
  EXPECT_FALSE(reply_with_result(Request(), pb::NET_SERVER_BUSY));
}

TEST(Handshake, ConnectPackets) {
  const std::string header = " w31 918 50 1 x219848ea356cd04b9daebb17c585e680 ";
  const std::string token = "0123456789abcdef";
  const std::pair<ConnectPacket, std::string> packets[] = {
      {{.token = Uuid::from_bytes(token)}, "b10" + header + "20 =" + token},
      {{.type = ConnectionType::kGame}, "b11" + header + "36 z32"},
      {{.type = ConnectionType::kFile, .file_build_id = 7}, "b16" + header + "12 7 0"},
      {{.type = ConnectionType::kGatekeeper}, "b22" + header + "20 z16"},
  };
  for (const auto& [packet, words] : packets) {
    EXPECT_EQ(bytes_of(packet), lay(words));
    EXPECT_EQ(bytes_of(from_words<ConnectPacket>(words)), lay(words));
  }
  EXPECT_TRUE(from_words<ConnectPacket>("b22" + header + "20 =" + token).token.nil());
  EXPECT_EQ(error_of<ConnectPacket>("=G"), "connect.type: unknown connection type 71");
  EXPECT_EQ(error_of<ConnectPacket>("b10 w30"), "connect.header_size: 30 instead of 31");
  EXPECT_EQ(error_of<ConnectPacket>("b11" + header + "20"), "connect.data_size: 20 instead of 36");
}

TEST(Handshake, KeyPackets) {
  EXPECT_EQ(bytes_of(KeyOffer{"abc"}), lay("b0 b5 =abc"));
  EXPECT_EQ(from_words<KeyOffer>("b0 b66 z64").y.size(), 64U);
  EXPECT_EQ(from_words<KeyOffer>("b0 b2").y, "");
  for (const char* words : {"b0 b67", "b0 b1", "b1"}) EXPECT_NE(error_of<KeyOffer>(words), "");

  EXPECT_EQ(bytes_of(KeyAnswer{"1234567"}), lay("b1 b9 =1234567"));
  EXPECT_EQ(bytes_of(KeyAnswer{}), lay("b1 b2"));
  EXPECT_EQ(bytes_of(KeyAnswer{.error = pb::NET_OLD_BUILD_ID}), lay("b2 b6 8"));
  EXPECT_EQ(from_words<KeyAnswer>("b1 b9 =1234567").seed, "1234567");
  EXPECT_EQ(from_words<KeyAnswer>("b2 b6 8").error, pb::NET_OLD_BUILD_ID);
  for (const char* words : {"b0", "b1 b3 b0", "b1 b10", "b2 b2"}) {
    EXPECT_NE(error_of<KeyAnswer>(words), "");
  }
}

TEST(ServerIni, WritesWhatTheClientReads) {
  ServerIni ini{.display_name = "My shard", .port = 5000, .gate_host = "example.org"};
  ini.game_key = {5, std::string(64, '\xFF'), std::string(64, '\xFF')};
  const std::string key = "\"" + std::string(85, '/') + "w==\"\n";
  const std::string text =
      "Server.DispName \"My shard\"\nServer.Port 5000\nServer.Gate.Host \"example.org\"\n"
      "Server.Game.G 5\nServer.Game.N " +
      key + "Server.Game.X " + key;
  EXPECT_EQ(format_server_ini(ini), text);
  EXPECT_EQ(parse_server_ini(text).or_throw(), ini);
  EXPECT_EQ(format_server_ini({.display_name = "a\"\nb"}), "Server.DispName \"a' b\"\n");
}

TEST(ServerIni, ReadsWhatOperatorsWrite) {
  const ServerIni ini =
      parse_server_ini("# Ours\r\n\r\nserver.auth.host = a:1\r\nServer.Status 'x y' z").or_throw();
  EXPECT_EQ(ini, (ServerIni{.status_url = "x y", .auth_host = "a:1"}));

  const auto error = [](const char* text) { return parse_server_ini(text).status().message(); };
  EXPECT_EQ(error("\nServer.Game.Host a"),
            "line 2: Server.Game.Host: the client has no such setting");
  EXPECT_THAT(error("Server.Port 65536"), HasSubstr("up to 65535"));
  EXPECT_THAT(error("Server.Auth.N \"Zm9v\""), HasSubstr("64 bytes"));
  EXPECT_THAT(error("Server.Status \"a"), HasSubstr("closing quote"));
}

}  // namespace
}  // namespace lattice::protocol
