// Messages that the game sends from C++: chat, voice, locks and notifies.
#include "age_connection.h"
#include "fake_engine.h"
#include "keys.h"
#include "pfMessage/pfKIMsg.h"
#include "pfPython/pyGmBlueSpiral.h"
#include "plNetMessage/plNetMessage.h"
#include "pnMessage/plNotifyMsg.h"
#include "pnNetCommon/plGenericVar.h"
#include "pnNetCommon/plNetSharedState.h"
#include "python.h"

namespace {

pfKIMsg* new_chat(const ST::string& text) {
  auto* chat = new pfKIMsg(pfKIMsg::kHACKChatMsg);
  chat->SetAllBCastFlags(plMessage::kBCastByExactType | plMessage::kNetPropagate |
                         plMessage::kNetForce);
  chat->SetUser(NetCommGetPlayer()->playerName, NetCommGetPlayer()->playerInt);
  chat->SetString(text);
  return chat;
}

void say(const ST::string& text) { new_chat(text)->Send(); }

// To a player in any age.
void tell(int player, const ST::string& text) {
  pfKIMsg* chat = new_chat(text);
  chat->SetFlags(pfKIMsg::kPrivateMsg | pfKIMsg::kInterAgeMsg);
  chat->SetBCastFlag(plMessage::kNetAllowInterAge);
  chat->AddNetReceiver(player);
  chat->Send();
}

// Returns the number of bytes.
size_t send_voice(int player) {
  constexpr char kSound[] = {'a', 0, 'b', 0, 'c', 0, 'd', 0};
  plNetMsgVoice voice;
  voice.Receivers()->AddReceiverPlayerID(player);
  voice.SetVoiceData(kSound, sizeof kSound);
  voice.SetNumFrames(3);
  send_to_age_server(voice);
  return sizeof kSound;
}

// Asks to be the one player who triggers an object. A "lock" event has the answer.
void request_lock(const plKey& object) {
  auto* triggered = new plGenericVar("Triggered");
  triggered->Value().SetBool(true);
  plNetSharedState state("TrigState");
  state.SetServerMayDelete(false);
  state.AddVar(triggered);
  plNetMsgTestAndSet request;
  request.SetLockRequest(true);
  request.ObjectInfo()->SetFromKey(object);
  request.CopySharedState(&state);
  send_to_age_server(request);
}

// Sends a notify with a record of every kind that plNotifyMsg can add. Returns their number.
size_t send_every_notify_record() {
  const plKey me = plNetClientMgr::GetInstance()->GetLocalPlayerKey();
  const plKey thing = age_object("Thing");
  auto* notify = new plNotifyMsg(thing, thing);
  notify->SetState(1);
  notify->AddCollisionEvent(true, me, thing);
  notify->AddPickEvent(me, thing, true, hsPoint3(1, 2, 3));
  notify->AddControlKeyEvent(1, true);
  notify->AddVariableEvent("float", 1.5f);
  notify->AddVariableEvent("int", int32_t{2});
  notify->AddVariableEvent("key", thing);
  notify->AddVariableEvent("null");
  notify->AddFacingEvent(me, thing, 0.5f, true);
  notify->AddContainerEvent(thing, me, true);
  notify->AddActivateEvent(true);
  notify->AddCallbackEvent(1);
  notify->AddResponderStateEvent(1);
  notify->AddMultiStageEvent(1, 1, me);
  notify->AddCoopEvent(1, 2);
  notify->AddSpawnedEvent(thing, me);
  notify->AddOfferBookEvent(me, 1, 2);
  notify->AddBookEvent(1, 2);
  notify->AddHitClimbingBlockerEvent(thing);
  notify->SetAllBCastFlags(plMessage::kNetPropagate);
  const size_t count = notify->GetEventCount();
  notify->Send();
  return count;
}

// Goes around ptGmBlueSpiral.join, which writes 8 bytes into a 4-byte integer in a 64-bit build.
void join_blue_spiral(PyObject* handler, int table) { pyGmBlueSpiral::Join(handler, table); }

}  // namespace

void expose_messages() {
  EXPOSE(join_blue_spiral);
  EXPOSE(request_lock);
  EXPOSE(say);
  EXPOSE(send_every_notify_record);
  EXPOSE(send_voice);
  EXPOSE(tell);
}
