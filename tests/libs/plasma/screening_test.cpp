#include "plasma/screening.h"

#include <gtest/gtest.h>

#include "plasma/avatar_messages.h"
#include "plasma/brains.h"
#include "plasma/notify_message.h"
#include "plasma/world_messages.h"
#include "samples.h"

namespace lattice::plasma {
namespace {

using Action = Verdict::Action;

constexpr Sender kSender{PlayerId(7), "Ab"};

Creatable decoded_sample(std::string_view name) {
  return decode_creatable(sample_bytes(name)).or_throw();
}

// Empty if the message passes.
std::string refusal(Creatable message, const std::set<std::uint16_t>& also_allowed = {},
                    Clones clones = Clones::kRefused) {
  const Verdict verdict = screen(message, kSender, also_allowed, clones);
  EXPECT_EQ(verdict.action == Action::kDrop, !verdict.reason.empty());
  return verdict.reason;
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

TEST(Screening, OrdinaryMessagesPassUntouched) {
  for (const char* name : {"pfKIMsg", "plNotifyMsg", "plAvSeekMsg", "plAvCoopMsg",
                           "plEventCallbackMsg", "plDynamicTextMsg", "plClimbEventMsg"}) {
    Creatable message = decoded_sample(name);
    EXPECT_EQ(screen(message, kSender, {}, Clones::kRefused).action, Action::kPass) << name;
    EXPECT_EQ(encode(message), sample_bytes(name)) << name;
  }
}

TEST(Screening, BannedClassesNeedTheOperatorsLeave) {
  for (const std::string name :
       {"plWarpMsg", "plConsoleMsg", "plAttachMsg", "plClientMsg", "plCCRInvisibleMsg",
        "plCCRCommunicationMsg", "plLinkingMgrMsg", "plServerReplyMsg", "plOneShotMsg"}) {
    EXPECT_EQ(refusal(decoded_sample(name)), name + " is not allowed from players");
    EXPECT_EQ(refusal(decoded_sample(name), {find_class_index(name).value()}), "");
  }
}

TEST(Screening, OnlyMessagesStandAlone) {
  EXPECT_EQ(refusal(decoded_sample("plAvBrainSwim")), "plAvBrainSwim is not a message");
  EXPECT_EQ(refusal({}), "null is not a message");
}

TEST(Screening, NestedMessagesAreJudged) {
  EXPECT_EQ(refusal(as_callback(WarpMessage{})),
            "plWarpMsg is not allowed from players, inside plAnimCmdMsg");
  EXPECT_EQ(refusal(as_accept_message(WarpMessage{})),
            "plWarpMsg is not allowed from players, inside plCoopCoordinator, inside plAvCoopMsg");
  EXPECT_NE(refusal(as_trigger(WarpMessage{}), {}, Clones::kAccepted), "");
  EXPECT_EQ(refusal(as_callback(WarpMessage{}), {WarpMessage::kClass.index}), "");
}

TEST(Screening, ChatSpeaksOnlyForItsSenderAndWithoutRank) {
  const std::string honest = encode(chat(7, "Ab", KiMessage::kPrivate));
  for (Creatable message :
       {chat(8, "Ab", KiMessage::kPrivate), chat(7, "Atrus", KiMessage::kPrivate),
        chat(7, "Ab", KiMessage::kPrivate | KiMessage::kAdmin),
        chat(7, "Ab", KiMessage::kPrivate | KiMessage::kGlobal)}) {
    Creatable nested = as_accept_message(message);
    EXPECT_EQ(screen(message, kSender, {}, Clones::kRefused).action, Action::kPassChanged);
    EXPECT_EQ(encode(message), honest);
    EXPECT_EQ(screen(nested, kSender, {}, Clones::kRefused).action, Action::kPassChanged);
    EXPECT_EQ(encode(nested), encode(as_accept_message(message)));
  }
}

TEST(Screening, KiCommandsAreDropped) {
  KiMessage command = chat(7, "Ab", 0);
  command.command = 5;
  EXPECT_EQ(refusal(command, {KiMessage::kClass.index}), "pfKIMsg is a command, not chat");
}

TEST(Screening, ClonesPassOnlyOutermostAndWhenExpected) {
  EXPECT_EQ(refusal(as_trigger(ParticleTransferMessage{}), {}, Clones::kAccepted), "");
  EXPECT_EQ(refusal(LoadCloneMessage{}, {LoadCloneMessage::kClass.index}),
            "plLoadCloneMsg is only allowed as the payload of plNetMsgLoadClone");
  EXPECT_NE(refusal(as_trigger(LoadCloneMessage{}), {}, Clones::kAccepted), "");
  EXPECT_NE(refusal(as_callback(LoadAvatarMessage{}), {}, Clones::kAccepted), "");
}

TEST(Screening, LockRepliesPassOnlyWhereTheyAreNeverDispatched) {
  const Creatable reply = decoded_sample("plServerReplyMsg");
  EXPECT_NE(refusal(as_trigger(reply), {}, Clones::kAccepted), "");
  EXPECT_NE(refusal(as_accept_message(reply)), "");
  EXPECT_EQ(refusal(as_callback(reply)), "");
}

TEST(Screening, BrainsCarryNoMessages) {
  CoopBrain brain;
  brain.start_message = Creatable();
  PushBrainMessage push;
  push.brain = brain;
  EXPECT_EQ(refusal(push), "");
  brain.end_message = NotifyMessage{};
  push.brain = brain;
  EXPECT_EQ(refusal(push), "plAvBrainCoop carries a start or end message, inside plAvPushBrainMsg");
}

TEST(Screening, ACoopCannotStartWithoutItsCoordinator) {
  CoopMessage coop;
  coop.command = 2;
  EXPECT_EQ(refusal(coop), "");
  coop.command = 1;
  EXPECT_EQ(refusal(coop), "plAvCoopMsg starts without a coordinator");
  coop.coordinator = Creatable();
  EXPECT_EQ(refusal(coop), "plAvCoopMsg starts without a coordinator");
}

TEST(Screening, AReceiverIsNotMadeToSendNestedChatOrToReachTheShard) {
  const auto flags_after = [](Creatable inner) {
    // To all players, forced, and to the network.
    inner.message()->broadcast_flags = 0x10240;
    Creatable outer = as_trigger(std::move(inner));
    EXPECT_EQ(screen(outer, kSender, {}, Clones::kAccepted).action, Action::kPassChanged);
    return outer.load_clone()->trigger.message()->broadcast_flags;
  };
  EXPECT_EQ(flags_after(chat(7, "Ab", 0)), 0x200U);
  EXPECT_EQ(flags_after(NotifyMessage{}), 0x240U);
}

TEST(Screening, WhatAClientMightReadDifferentlyIsDropped) {
  EXPECT_EQ(refusal(as_callback(decoded_sample("plAvSeekMsg"))),
            "plAvSeekMsg names a seek point, inside plAnimCmdMsg");
  NotifyMessage notify;
  notify.events = {event::ClickDrag{}};
  EXPECT_EQ(refusal(notify), "plNotifyMsg has an event that the client cannot represent");
}

}  // namespace
}  // namespace lattice::plasma
