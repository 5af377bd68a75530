#include "age/rules/filter/filter.h"

#include <gtest/gtest.h>

#include "libs/uru/plasma/samples.h"
#include "uru/plasma/avatar_messages.h"
#include "uru/plasma/brains.h"
#include "uru/plasma/notify_message.h"
#include "uru/plasma/world_messages.h"

namespace lattice::age::filter {
namespace {

using namespace plasma;

constexpr Sender kSender{PlayerId(7), "Ab"};

Creatable decoded_sample(std::string_view name) {
  return decode_creatable(sample_bytes(name)).or_throw();
}

// Empty if the message passes.
std::string refusal(Creatable message, const std::set<std::uint16_t>& also_allowed = {},
                    Clones clones = Clones::kRefused) {
  const Status status = filter::apply(message, kSender, also_allowed, clones).status();
  EXPECT_EQ(status.code(), status.message().empty() ? ErrorCode::kNone : ErrorCode::kForbidden);
  return status.message();
}

Creatable as_callback(Creatable inner) {
  AnimationMessage outer;
  outer.callbacks = {EventCallbackMessage{}, std::move(inner)};
  return outer;
}

Creatable as_trigger(Creatable inner) {
  LoadAvatarMessage outer;
  outer.trigger = std::move(inner);
  return outer;
}

Creatable as_accept_message(Creatable inner) {
  Creatable outer = decoded_sample("plAvCoopMsg");
  outer.get<CoopMessage>()->coordinator->get<CoopCoordinator>()->accept_message = std::move(inner);
  return outer;
}

KiMessage chat(std::uint32_t player, std::string name, std::uint32_t flags) {
  KiMessage message;
  message.player = player;
  message.player_name = std::move(name);
  message.flags = flags;
  message.text = "shorah";
  return message;
}

// As PtConsoleNet sends it.
ControlEventMessage console(std::string line) {
  ControlEventMessage message;
  message.broadcast_flags = Message::kBroadcastByType | Message::kNetPropagate;
  message.control_code = 40;
  message.activated = 1;
  message.command = std::move(line);
  return message;
}

TEST(Filtering, OrdinaryMessagesPassUntouched) {
  for (const char* name : {"pfKIMsg", "plNotifyMsg", "plAvSeekMsg", "plAvCoopMsg",
                           "plEventCallbackMsg", "plDynamicTextMsg", "plClimbEventMsg"}) {
    Creatable message = decoded_sample(name);
    EXPECT_FALSE(filter::apply(message, kSender, {}, Clones::kRefused).or_throw()) << name;
    EXPECT_EQ(encode(message), sample_bytes(name)) << name;
  }
}

TEST(Filtering, BannedClassesNeedTheOperatorsLeave) {
  for (const std::string name :
       {"plWarpMsg", "plConsoleMsg", "plAttachMsg", "plClientMsg", "plCCRInvisibleMsg",
        "plCCRCommunicationMsg", "plLinkingMgrMsg", "plServerReplyMsg", "plOneShotMsg"}) {
    EXPECT_EQ(refusal(decoded_sample(name)), name + " is not allowed from players");
    EXPECT_EQ(refusal(decoded_sample(name), {find_class_index(name).value()}), "");
  }
}

TEST(Filtering, OnlyMessagesStandAlone) {
  EXPECT_EQ(refusal(decoded_sample("plAvBrainSwim")), "plAvBrainSwim is not a message");
  EXPECT_EQ(refusal({}), "null is not a message");
}

TEST(Filtering, NestedMessagesAreJudged) {
  EXPECT_EQ(refusal(as_callback(WarpMessage{})),
            "plWarpMsg is not allowed from players, inside plAnimCmdMsg");
  EXPECT_EQ(refusal(as_accept_message(WarpMessage{})),
            "plWarpMsg is not allowed from players, inside plCoopCoordinator, inside plAvCoopMsg");
  EXPECT_NE(refusal(as_trigger(WarpMessage{}), {}, Clones::kAccepted), "");
  EXPECT_EQ(refusal(as_callback(WarpMessage{}), {WarpMessage::kClass.index}), "");
}

TEST(Filtering, ChatSpeaksOnlyForItsSenderAndWithoutRank) {
  const std::string honest = encode(chat(7, "Ab", KiMessage::kPrivate));
  for (Creatable message :
       {chat(8, "Ab", KiMessage::kPrivate), chat(7, "Atrus", KiMessage::kPrivate),
        chat(7, "Ab", KiMessage::kPrivate | KiMessage::kAdmin),
        chat(7, "Ab", KiMessage::kPrivate | KiMessage::kGlobal)}) {
    Creatable nested = as_accept_message(message);
    EXPECT_TRUE(filter::apply(message, kSender, {}, Clones::kRefused).or_throw());
    EXPECT_EQ(encode(message), honest);
    EXPECT_TRUE(filter::apply(nested, kSender, {}, Clones::kRefused).or_throw());
    EXPECT_EQ(encode(nested), encode(as_accept_message(message)));
  }
}

TEST(Filtering, KiCommandsAreDropped) {
  KiMessage command = chat(7, "Ab", 0);
  command.command = 5;
  EXPECT_EQ(refusal(command, {KiMessage::kClass.index}), "pfKIMsg is a command, not chat");
}

TEST(Filtering, ClonesPassOnlyOutermostAndWhenExpected) {
  EXPECT_EQ(refusal(as_trigger(ParticleTransferMessage{}), {}, Clones::kAccepted), "");
  EXPECT_EQ(refusal(LoadCloneMessage{}, {LoadCloneMessage::kClass.index}),
            "plLoadCloneMsg is only allowed as the payload of plNetMsgLoadClone");
  EXPECT_NE(refusal(as_trigger(LoadCloneMessage{}), {}, Clones::kAccepted), "");
  EXPECT_NE(refusal(as_callback(LoadAvatarMessage{}), {}, Clones::kAccepted), "");
}

TEST(Filtering, LockRepliesPassOnlyWhereTheyAreNeverDispatched) {
  const Creatable reply = decoded_sample("plServerReplyMsg");
  EXPECT_NE(refusal(as_trigger(reply), {}, Clones::kAccepted), "");
  EXPECT_NE(refusal(as_accept_message(reply)), "");
  EXPECT_EQ(refusal(as_callback(reply)), "");
}

TEST(Filtering, BrainsCarryNoMessages) {
  CoopBrain brain;
  brain.start_message = Creatable();
  PushBrainMessage push;
  push.brain = brain;
  EXPECT_EQ(refusal(push), "");
  brain.end_message = NotifyMessage{};
  push.brain = brain;
  EXPECT_EQ(refusal(push), "plAvBrainCoop carries a start or end message, inside plAvPushBrainMsg");
}

TEST(Filtering, ACoopCannotStartWithoutItsCoordinator) {
  CoopMessage coop;
  coop.command = 2;
  EXPECT_EQ(refusal(coop), "");
  coop.command = 1;
  EXPECT_EQ(refusal(coop), "plAvCoopMsg starts without a coordinator");
  coop.coordinator = Creatable();
  EXPECT_EQ(refusal(coop), "plAvCoopMsg starts without a coordinator");
}

TEST(Filtering, AReceiverIsNotMadeToSendNestedChatOrToReachTheShard) {
  const auto flags_after = [](Creatable inner) {
    // To all players, forced, and to the network.
    inner.message()->broadcast_flags = 0x10240;
    Creatable outer = as_trigger(std::move(inner));
    EXPECT_TRUE(filter::apply(outer, kSender, {}, Clones::kAccepted).or_throw());
    return outer.load_clone()->trigger.message()->broadcast_flags;
  };
  EXPECT_EQ(flags_after(chat(7, "Ab", 0)), 0x200U);
  EXPECT_EQ(flags_after(NotifyMessage{}), 0x240U);
}

TEST(Filtering, WhatAClientMightReadDifferentlyIsDropped) {
  EXPECT_EQ(refusal(as_callback(decoded_sample("plAvSeekMsg"))),
            "plAvSeekMsg names a seek point, inside plAnimCmdMsg");
}

TEST(Filtering, ALeversNotifyLosesOnlyItsClickDragEventsAtAnyDepth) {
  NotifyMessage sent;
  sent.events = {event::ClickDrag{}, event::Callback{5}, event::Activate{true, true},
                 event::ClickDrag{}};
  NotifyMessage readable;
  readable.events = {event::Callback{5}, event::Activate{true, true}};
  for (const auto wrap :
       {+[](Creatable alone) { return alone; }, as_callback, as_trigger, as_accept_message}) {
    Creatable message = wrap(sent);
    EXPECT_TRUE(filter::apply(message, kSender, {}, Clones::kAccepted).or_throw());
    EXPECT_EQ(encode(message), encode(wrap(readable)));
    EXPECT_FALSE(filter::apply(message, kSender, {}, Clones::kAccepted).or_throw());
  }
}

TEST(Filtering, TheConsoleCommandsThatAClientTakesPassUntouched) {
  for (const std::string& line : std::vector<std::string>{
           "Avatar.Spawn.DontPanic", "Graphics.Renderer.Fog.SetDefColor 0.2 .3 0.4",
           "Graphics.Renderer.Fog.SetDefExp 1000 1e-2", "Graphics.Renderer.Fog.SetDefExp2 1000 1",
           "Graphics.Renderer.Fog.SetDefLinear -10 900 2", "graphics.renderer.SETCLEARCOLOR 0 0 0",
           "Graphics.Renderer.SetYon 10000", "Graphics.SetDebugFlag noFog",
           "Nav.PageInNode Great_Stair", "Nav.PageOutNode " + std::string(112, 'x')}) {
    Creatable message = console(line);
    EXPECT_FALSE(filter::apply(message, kSender, {}, Clones::kRefused).or_throw()) << line;
  }
}

TEST(Filtering, NothingRidesAlongWithAConsoleCommand) {
  using namespace std::string_literals;
  const std::string refused = "plControlEventMsg is not a harmless console command";
  for (const std::string& line : std::vector<std::string>{
           "", "App.Quit", "App.Quit Nav.PageInNode", "Graphics.Renderer.GrabCubeMap a b",
           "Graphics.Renderer", "Nav.PageInNodeList x", " Nav.PageInNode x", "Nav_PageInNode x",
           "Nav PageInNode x", "Nav.PageInNode\tx", "Nav.PageInNode x\nApp.Quit",
           "Nav.PageInNode x;App.Quit", "Nav.PageInNode x\0App.Quit"s, "Nav.PageInNode \"x\"",
           "Nav.PageInNode $x", "Nav.PageInNode ../x", "Nav.PageInNode é",
           "Nav.PageOutNode " + std::string(113, 'x')}) {
    EXPECT_EQ(refusal(console(line)), refused) << line;
  }

  const ControlEventMessage harmless = console("Graphics.Renderer.SetYon 100");
  std::vector<ControlEventMessage> variants(4, harmless);
  variants[0].control_code = 3;  // Walk forward.
  variants[1].activated = 0;
  variants[2].receivers = {Uoid{.name = "Male"}};
  variants[3].broadcast_flags |= 0x20;
  for (const ControlEventMessage& variant : variants) EXPECT_EQ(refusal(variant), refused);
  for (const auto wrap : {as_callback, as_trigger, as_accept_message}) {
    EXPECT_NE(refusal(wrap(harmless), {}, Clones::kAccepted), "");
  }
  EXPECT_EQ(refusal(console("App.Quit"), {ControlEventMessage::kClass.index}), "");
}

TEST(Filtering, AWarpHasAnObjectOnlyIfItReachesNoOther) {
  const Uoid avatar{.name = "Male"};
  const auto object_of = [](std::vector<Key> receivers, std::uint32_t flags) -> Key {
    WarpMessage warp;
    warp.receivers = std::move(receivers);
    warp.broadcast_flags = flags;
    const Creatable message = warp;
    const Uoid* object = warped_object(message);
    return object != nullptr ? Key(*object) : Key();
  };
  EXPECT_EQ(object_of({avatar}, Message::kNetPropagate), avatar);
  EXPECT_EQ(object_of({avatar}, 0x1), Key());
  EXPECT_EQ(object_of({avatar}, 0x8), Key());
  EXPECT_EQ(object_of({avatar, Uoid{.name = "Female"}}, 0), Key());
  EXPECT_EQ(object_of({Key()}, 0), Key());
  EXPECT_EQ(object_of({}, 0), Key());
}

}  // namespace
}  // namespace lattice::age::filter
