// Every message, laid out by hand from the packed structures in the client's pnGameMgr headers.

#include <gmock/gmock.h>

#include <set>

#include "base/text.h"
#include "uru/games/any_message.h"
#include "uru/games/blue_spiral_messages.h"
#include "uru/games/heek_messages.h"
#include "uru/games/manager_messages.h"
#include "uru/games/marker_messages.h"
#include "uru/games/types.h"
#include "uru/games/var_sync_messages.h"

namespace lattice::games {
namespace {

using ::testing::HasSubstr;

std::string hex(std::string digits) {
  std::erase(digits, ' ');
  return from_hex(digits).value();
}

// char16_t[units]
std::string chars(const std::u16string& text, std::size_t units = 256) {
  std::string bytes(reinterpret_cast<const char*>(text.data()), 2 * text.size());
  bytes.resize(2 * units);
  return bytes;
}

const std::string kBlueSpiralId = hex("6581f95f 3e91 d14f a2c2 9c7f31be2cc8");
const std::string kHeekId = hex("e2c2839d 3578 7744 9aaa 22254c59a753");
const std::string kMarkerId = hex("392c0b00 1903 e14b b06c 7a105b160fcf");
const std::string kVarSyncId = hex("9b2e5c47 45a2 0641 a047 9b25d41ff333");
// 1.5, -2 and 0.25.
const std::string kPosition = hex("000000000000f83f 00000000000000c0 000000000000d03f");
const std::string kOneAndAHalf = kPosition.substr(0, 8);

struct Example {
  int id;
  // The client's sizeof, with the header.
  int size;
  std::string body;
  std::string name;
  // With ' for ".
  std::string fields = "{}";
};

pb::GameMessage framed(const Example& example, Game::Type type, char game) {
  std::string bytes(16, '\0');
  bytes[0] = static_cast<char>(example.id);
  bytes[4] = 9;
  bytes[8] = game;
  bytes[12] = static_cast<char>(example.size % 256);
  bytes[13] = static_cast<char>(example.size / 256);
  pb::GameMessage message;
  message.set_data(bytes + example.body);
  message.set_type(type);
  return message;
}

// Each alternative has an example, which reads as its fields and is written back the same.
template <class Variant>
void check(decltype(describe_request)& describe, Game::Type type,
           const std::vector<Example>& examples) {
  const char game = type == Game::NONE ? 0 : 7;
  std::set<std::size_t> covered;
  for (Example example : examples) {
    SCOPED_TRACE(example.name);
    const pb::GameMessage message = framed(example, type, game);
    std::ranges::replace(example.fields, '\'', '"');
    EXPECT_THAT(describe(message),
                HasSubstr(R"("message":")" + example.name + R"(","fields":)" + example.fields));
    const Packet packet = unpack(message.data()).or_throw();
    const Variant decoded = decode<Variant>(packet).or_throw();
    covered.insert(decoded.index());
    EXPECT_EQ(std::visit([&](const auto& one) { return encode(one, game, 9); }, decoded),
              message.data());
    EXPECT_FALSE(decode<Variant>({packet.header, example.body + "x"}).ok());
    if (example.body.empty()) continue;
    EXPECT_FALSE(decode<Variant>({packet.header, packet.body.substr(0, example.size - 17)}).ok());
  }
  EXPECT_EQ(covered.size(), std::variant_size_v<Variant>);
}

TEST(GameMessages, TypesHaveTheClientsUuids) {
  EXPECT_EQ(type_with_id(Uuid::from_bytes(kBlueSpiralId)), Game::BLUE_SPIRAL);
  EXPECT_EQ(type_with_id(Uuid::from_bytes(kHeekId)), Game::HEEK);
  EXPECT_EQ(type_with_id(Uuid::from_bytes(kMarkerId)), Game::MARKER);
  EXPECT_EQ(type_with_id(Uuid::from_bytes(kVarSyncId)), Game::VAR_SYNC);
  EXPECT_EQ(type_with_id(Uuid()), Game::NONE);
}

TEST(GameTypes, EachSettingSwitchesItsOwnTypeAndCapabilityBit) {
  struct Switches {
    bool blue_spiral = false, heek = false, marker = false, var_sync = false;
  };
  const auto expect = [](Switches on, Game::Type type, std::uint32_t bits) {
    EXPECT_THAT(enabled_types(on), ::testing::ElementsAre(type));
    EXPECT_EQ(capability_bits({type}), bits);
    EXPECT_EQ(type_with_id(id_of(type)), type);
  };
  expect({.blue_spiral = true}, Game::BLUE_SPIRAL, 0x02);
  expect({.heek = true}, Game::HEEK, 0x08);
  expect({.marker = true}, Game::MARKER, 0x10);
  expect({.var_sync = true}, Game::VAR_SYNC, 0x40);
  EXPECT_EQ(capability_bits(enabled_types(Switches{true, true, true, true})), 0x5AU);
}

TEST(GameTypes, ATableThatLacksOrRepeatsATypeIsNoticed) {
  std::array<TypeRow<void, void>, 1> only_first{{{Game::BLUE_SPIRAL, blue_spiral::kTypeId, 1}}};
  EXPECT_FALSE(lists_every_type(only_first));
  EXPECT_FALSE(lists_every_type(std::tuple_cat(kTypes, only_first)));
}

TEST(GameMessages, Manager) {
  const std::string heek = "'type':'9d83c2e2-7835-4477-9aaa-22254c59a753'";
  check<ManagerRequest>(
      describe_request, Game::NONE,
      {{0, 41, kHeekId + hex("03000000 01000000 cc"), "CreateGame",
        "{" + heek + ",'options':3,'parameters':'cc'}"},
       {1, 45, hex("ff000000 04000000") + kHeekId + hex("01000000 cc"), "JoinGame",
        "{'game':255,'options':4," + heek + ",'parameters':'cc'}"},
       {1, 24, hex("02010000 00000000"), "JoinGame", "{'game':258,'options':0}"}});
  check<ManagerNotice>(describe_notice, Game::NONE,
                       {{0, 44, hex("07000000 02000000") + kHeekId + hex("03000000"),
                         "GameInstance", "{'result':7,'owner':2," + heek + ",'game':3}"},
                        {1, 40, hex("02000000") + kHeekId + hex("03000000"), "InviteReceived",
                         "{'inviter':2," + heek + ",'game':3}"},
                        {2, 40, hex("02000000") + kHeekId + hex("03000000"), "InviteRevoked",
                         "{'inviter':2," + heek + ",'game':3}"}});
}

TEST(GameMessages, OfEveryGame) {
  check<CommonRequest>(describe_request, Game::HEEK,
                       {{0, 16, "", "LeaveGame"},
                        {1, 20, hex("01010000"), "Invite", "{'player':257}"},
                        {2, 20, hex("01010000"), "Uninvite", "{'player':257}"}});
  check<CommonNotice>(describe_notice, Game::HEEK,
                      {{0, 20, hex("01010000"), "PlayerJoined", "{'player':257}"},
                       {1, 20, hex("01010000"), "PlayerLeft", "{'player':257}"},
                       {2, 28, hex("05000000 01000000 06000000"), "InviteFailed",
                        "{'guest':5,'operation':1,'error':6}"},
                       {3, 20, hex("01010000"), "OwnerChange", "{'owner':257}"}});
}

TEST(GameMessages, BlueSpiral) {
  check<blue_spiral::Request>(
      describe_request, Game::BLUE_SPIRAL,
      {{3, 16, "", "StartGame"}, {4, 17, hex("06"), "HitCloth", "{'cloth':6}"}});
  check<blue_spiral::Notice>(
      describe_notice, Game::BLUE_SPIRAL,
      {{4, 23, hex("03000106020504"), "ClothOrder", "{'order':[3,0,1,6,2,5,4]}"},
       {5, 16, "", "SuccessfulHit"},
       {6, 16, "", "GameWon"},
       {7, 16, "", "GameOver"},
       {8, 17, hex("01"), "GameStarted", "{'spinning':true}"}});
}

TEST(GameMessages, Heek) {
  check<heek::Request>(describe_request, Game::HEEK,
                       {{3, 533, hex("04 64000000") + chars(u"Zoé"), "SitDown",
                         "{'position':4,'points':100,'name':'Zoé'}"},
                        {4, 16, "", "StandUp"},
                        {5, 17, hex("02"), "Choose", "{'choice':2}"},
                        {6, 17, hex("01"), "SequenceFinished", "{'sequence':1}"}});
  check<heek::Notice>(
      describe_notice, Game::HEEK,
      {{4, 19, hex("01 01 00"), "Seated", "{'playing':true,'alone':true,'buttons':false}"},
       {4, 19, hex("01 00 01"), "Seated", "{'playing':true,'alone':false,'buttons':true}"},
       {5, 16, "", "Goodbye"},
       {6, 536, hex("64000000 01000000") + chars(u"Ann"), "Welcome",
        "{'points':100,'rank':1,'name':'Ann'}"},
       {7, 17, hex("03"), "Drop", "{'position':3}"},
       {8, 24, hex("02 01 000001000001"), "Setup",
        "{'position':2,'buttons':true,'lights':[false,false,true,false,false,true]}"},
       {9, 18, hex("05 02"), "LightState", "{'light':5,'state':2}"},
       {10, 17, hex("01"), "InterfaceState", "{'buttons':true}"},
       {11, 17, hex("02"), "CountdownState", "{'state':2}"},
       {12, 18, hex("01 02"), "WinLose", "{'won':true,'choice':2}"},
       {13, 17, hex("01"), "GameWin", "{'choice':1}"},
       {14, 25, hex("01 65000000 02000000"), "PointUpdate",
        "{'shown':true,'points':101,'rank':2}"}});
}

TEST(GameMessages, Marker) {
  const std::string place = chars(u"Arch") + chars(u"city", 80);
  check<marker::Request>(describe_request, Game::MARKER,
                         {{3, 16, "", "StartGame"},
                          {4, 16, "", "PauseGame"},
                          {5, 16, "", "ResetGame"},
                          {6, 528, chars(u"Tour"), "ChangeGameName", "{'name':'Tour'}"},
                          {7, 20, hex("60ea0000"), "ChangeTimeLimit", "{'time_limit':60000}"},
                          {8, 16, "", "DeleteGame"},
                          {9, 712, kPosition + place, "AddMarker",
                           "{'x':1.5,'y':-2.0,'z':0.25,'name':'Arch','age':'city'}"},
                          {10, 20, hex("03000000"), "DeleteMarker", "{'marker':3}"},
                          {11, 532, hex("03000000") + chars(u"Gate"), "ChangeMarkerName",
                           "{'marker':3,'name':'Gate'}"},
                          {12, 20, hex("03000000"), "CaptureMarker", "{'marker':3}"}});
  check<marker::Notice>(describe_notice, Game::MARKER,
                        {{4, 176, chars(u"abc", 80), "TemplateCreated", "{'uuid':'abc'}"},
                         {5, 17, hex("01"), "TeamAssigned", "{'team':1}"},
                         {6, 17, hex("01"), "GameType", "{'kind':1}"},
                         {7, 16, "", "GameStarted"},
                         {8, 20, hex("05000000"), "GamePaused", "{'time_left':5}"},
                         {9, 16, "", "GameReset"},
                         {10, 16, "", "GameOver"},
                         {11, 528, chars(u"Tour"), "GameNameChanged", "{'name':'Tour'}"},
                         {12, 20, hex("60ea0000"), "TimeLimitChanged", "{'time_limit':60000}"},
                         {13, 17, hex("01"), "GameDeleted", "{'failed':true}"},
                         {14, 716, kPosition + hex("03000000") + place, "MarkerAdded",
                          "{'x':1.5,'y':-2.0,'z':0.25,'marker':3,'name':'Arch','age':'city'}"},
                         {15, 20, hex("03000000"), "MarkerDeleted", "{'marker':3}"},
                         {16, 532, hex("03000000") + chars(u"Gate"), "MarkerNameChanged",
                          "{'marker':3,'name':'Gate'}"},
                         {17, 21, hex("03000000 02"), "MarkerCaptured", "{'marker':3,'team':2}"}});

  const std::string parameters = hex("01") + chars(u"MG01") + hex("78000000") + chars(u"abc", 80);
  const Example create{0, 717, kMarkerId + hex("00000000 a5020000") + parameters};
  EXPECT_THAT(describe_request(framed(create, Game::NONE, 0)),
              HasSubstr(R"("marker_game":{"kind":1,"name":"MG01","time_limit":120,"uuid":"abc"})"));
}

TEST(GameMessages, VarSync) {
  const std::string two = hex("02000000");
  check<var_sync::Request>(
      describe_request, Game::VAR_SYNC,
      {{3, 532, two + chars(u"v"), "SetString", "{'variable':2,'value':'v'}"},
       {4, 28, two + kOneAndAHalf, "SetNumber", "{'variable':2,'value':1.5}"},
       {5, 16, "", "RequestAll"},
       {6, 1040, chars(u"n") + chars(u"v"), "CreateString", "{'name':'n','value':'v'}"},
       {7, 536, chars(u"n") + kOneAndAHalf, "CreateNumber", "{'name':'n','value':1.5}"}});
  check<var_sync::Notice>(
      describe_notice, Game::VAR_SYNC,
      {{4, 532, two + chars(u"v"), "StringChanged", "{'variable':2,'value':'v'}"},
       {5, 28, two + kOneAndAHalf, "NumberChanged", "{'variable':2,'value':1.5}"},
       {6, 16, "", "AllSent"},
       {7, 1044, chars(u"n") + two + chars(u"v"), "StringCreated",
        "{'name':'n','variable':2,'value':'v'}"},
       {8, 540, chars(u"n") + two + kOneAndAHalf, "NumberCreated",
        "{'name':'n','variable':2,'value':1.5}"}});
}

TEST(GameMessages, TextEndsAtItsNulAndAlwaysGetsOne) {
  const auto read = [](const std::string& bytes) {
    return wire::decode<std::string>(bytes, Text{4}).or_throw();
  };
  EXPECT_EQ(read(hex("6100 0000 cdcd cdcd")), "a");
  EXPECT_EQ(read(hex("6100 0001 0000 6200")), "aĀ");
  EXPECT_EQ(read(hex("6100 6200 6300 6400")), "abc");
  EXPECT_EQ(wire::encode(std::string("ab😀"), Text{4}), hex("6100 6200 0000 0000"));
}

TEST(GameMessages, ScrubbingZeroesWhatAClientLeftUninitialized) {
  const auto expect_scrubbed = [](Game::Type type, Example sent, const std::string& clean) {
    const char game = type == Game::NONE ? 0 : 7;
    pb::GameMessage message = framed(sent, type, game);
    scrub_request(message);
    sent.body = clean;
    EXPECT_EQ(to_hex(message.data()), to_hex(framed(sent, type, game).data()));
  };
  const std::string clean = chars(u"Zoé");
  const std::string dirty = clean.substr(0, 8) + std::string(504, '\xCD');
  const std::string seat = hex("04 64000000");
  expect_scrubbed(Game::HEEK, {3, 533, seat + dirty}, seat + clean);
  expect_scrubbed(Game::MARKER, {6, 528, dirty}, clean);
  expect_scrubbed(Game::VAR_SYNC, {6, 1040, dirty + dirty}, clean + clean);

  const std::string create = kMarkerId + hex("00000000 a5020000 01");
  const std::string limit = hex("78000000");
  expect_scrubbed(Game::NONE, {0, 717, create + dirty + limit + dirty.substr(0, 160)},
                  create + clean + limit + clean.substr(0, 160));
  const std::string share = hex("ff000000 04000000") + kHeekId + hex("01000000");
  expect_scrubbed(Game::NONE, {1, 45, share + hex("cc")}, share + hex("00"));

  // An unknown message, and a false size.
  expect_scrubbed(Game::HEEK, {99, 528, dirty}, dirty);
  expect_scrubbed(Game::MARKER, {6, 20, dirty}, dirty);
}

TEST(GameMessages, WhatCannotBeReadIsDescribedWithItsFault) {
  EXPECT_EQ(describe_request(framed({5, 17, hex("01")}, Game::HEEK, 7)),
            R"({"game":"heek","id":7,"message":"Choose","fields":{"choice":1}})");
  EXPECT_EQ(describe_request(framed({99, 16}, Game::HEEK, 7)),
            R"({"game":"heek","id":7,"error":"there is no message 99"})");
  EXPECT_THAT(describe_request(framed({5, 17}, Game::HEEK, 7)),
              HasSubstr("its header says 17 bytes, and it has 16"));
  EXPECT_THAT(describe_notice({}), HasSubstr(R"("error":"header: )"));
}

}  // namespace
}  // namespace lattice::games
