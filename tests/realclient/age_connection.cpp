#include "age_connection.h"

#include "events.h"
#include "fake_engine.h"
#include "hsResMgr.h"
#include "keys.h"
#include "plMessage/plLoadAvatarMsg.h"
#include "plNetCommon/plNetMsgHandler.h"
#include "plNetMessage/plNetMessage.h"
#include "plSDL/plSDL.h"
#include "records.h"

namespace {

hsReadOnlyStream payload_of(plNetMsgStreamHelper* payload) {
  return {static_cast<int>(payload->GetStreamLen()), payload->GetStreamBuf()};
}

Fields describe_member(const plNetMsgMemberInfoHelper* member) {
  return {{"player", member->GetClientGuid()->GetPlayerID()},
          {"name", member->GetClientGuid()->GetPlayerName()}};
}

void receive(plNetMsgMembersList& message) {
  const auto* list = message.MemberListInfo();
  std::vector<Value> members;
  while (members.size() < list->GetNumMembers()) {
    members.push_back(dict_of(describe_member(list->GetMember(members.size()))));
  }
  report("members", {{"members", list_of(members)}});
}

void receive(plNetMsgMemberUpdate& message) {
  report(message.AddingMember() ? "member_came" : "member_left",
         describe_member(message.MemberInfo()));
}

void receive(plNetMsgGroupOwner& message) { report("owner", {{"is_owner", message.IsOwner()}}); }

void receive(plNetMsgVoice& message) {
  report("voice", {{"player", message.GetPlayerID()}, {"size", message.GetVoiceDataLen()}});
}

void receive(plNetMsgInitialAgeStateSent& message) {
  report("initial_state_sent", {{"count", message.GetNumInitialSDLStates()}});
}

void receive(plNetMsgSDLState& message) {
  if (message.IsInitialState()) report("initial_item");
  const plUoid& object = message.ObjectInfo()->GetUoid();
  if (object.GetObjectName() == "AgeSDLHook" && object != age_object("AgeSDLHook")->GetUoid()) {
    report_fault(ST::format("the age's state is for another age's {}", object));
  }
  hsReadOnlyStream in = payload_of(message.StreamInfo());
  const std::unique_ptr<plStateDataRecord> record = read_record(in);
  if (!record) return;
  report("state", {{"key", key_of(object)},
                   {"descriptor", record->GetDescriptor()->GetName()},
                   {"initial", message.IsInitialState()},
                   {"values", values_of(*record)},
                   {"dirty", dirty_names_of(*record)}});
}

void receive(plNetMsgGameMessage& message) {
  const auto* clone = plNetMsgLoadClone::ConvertNoRef(&message);
  if (clone && clone->GetIsInitialState()) report("initial_item");
  hsReadOnlyStream in = payload_of(message.StreamInfo());
  plMessage* content = plMessage::ConvertNoRef(hsgResMgr::ResMgr()->ReadCreatable(&in));
  if (!content || !in.AtEnd()) return report_fault("a game message is unreadable or too long");
  // The game acts on the unloading of an avatar whatever its flags are.
  if (clone && !clone->GetIsLoading()) content->SetBCastFlag(plMessage::kNetPropagate);
  plNetClientApp::UnInheritNetMsgFlags(content);
  content->Send();
}

template <class... Messages>
bool receive_one_of(plNetMessage* message) {
  const auto received = [](auto* match) {
    if (match) receive(*match);
    return match != nullptr;
  };
  return (received(Messages::ConvertNoRef(message)) || ...);
}

class Listener : public plNetMsgHandler {
 public:
  Status ReceiveMsg(plNetMessage* message) override {
    if (!receive_one_of<plNetMsgGameMessage, plNetMsgGroupOwner, plNetMsgInitialAgeStateSent,
                        plNetMsgMembersList, plNetMsgMemberUpdate, plNetMsgSDLState, plNetMsgVoice>(
            message)) {
      report_fault(ST::format("got an unexpected {}", message->ClassName()));
    }
    return Status::kHandled;
  }
};

// Puts a message into its envelope and sends that.
void post(plNetMsgGameMessage&& envelope, plMessage* content) {
  hsRAMStream bytes;
  hsgResMgr::ResMgr()->WriteCreatable(&bytes, content);
  envelope.StreamInfo()->CopyStream(&bytes);
  envelope.SetPlayerID(NetCommGetPlayer()->playerInt);
  const auto has = [&](uint32_t flag) { return content->HasBCastFlag(flag); };
  envelope.SetBit(plNetMessage::kInterAgeRouting, has(plMessage::kNetAllowInterAge));
  envelope.SetBit(plNetMessage::kUseRelevanceRegions, has(plMessage::kNetUseRelevanceRegions));
  envelope.SetBit(plNetMessage::kNeedsReliableSend, !has(plMessage::kNetSendUnreliable));
  send_to_age_server(envelope);
}

void post_clone(plLoadAvatarMsg* load) {
  plNetMsgLoadClone envelope;
  envelope.ObjectInfo()->SetFromKey(load->GetCloneKey());
  envelope.SetIsLoading(load->GetIsLoading());
  envelope.SetIsPlayer(load->GetIsPlayer());
  post(std::move(envelope), load);
}

void post_directed(plMessage* message) {
  plNetMsgGameMessageDirected envelope;
  for (const uint32_t player : *message->GetNetReceivers()) {
    envelope.Receivers()->AddReceiverPlayerID(player);
  }
  post(std::move(envelope), message);
}

}  // namespace

void listen_to_age_server() { (new plNetClientComm)->SetMsgHandler(new Listener); }

void send_to_age_server(plNetMessage& message) {
  message.SetTimeSent(plUnifiedTime::GetCurrent());
  NetCommSendMsg(&message);
}

void send_to_players(plMessage* message) {
  if (auto* load = plLoadAvatarMsg::ConvertNoRef(message)) return post_clone(load);
  if (message->GetNetReceivers()) return post_directed(message);
  post(plNetMsgGameMessage(), message);
}

void plNetClientMgr::SendMsg(plNetMessage* message) { send_to_age_server(*message); }
