#include "dispatcher.h"

#include "age_connection.h"
#include "events.h"
#include "fake_engine.h"
#include "pfMessage/pfGameScoreMsg.h"
#include "pfMessage/pfKIMsg.h"
#include "pfPython/pyGameScoreMsg.h"
#include "plMessage/plAccountUpdateMsg.h"
#include "plMessage/plInputEventMsg.h"
#include "plMessage/plLoadAvatarMsg.h"
#include "plMessage/plNetClientMgrMsg.h"
#include "plMessage/plNetCommMsgs.h"
#include "plMessage/plVaultNotifyMsg.h"
#include "plNetClient/plNetLinkingMgr.h"
#include "plgDispatch.h"
#include "pnMessage/plEnableMsg.h"
#include "pnMessage/plNotifyMsg.h"
#include "pnMessage/plServerReplyMsg.h"
#include "pnMessage/plWarpMsg.h"
#include "pnNetProtocol/pnNpCommon.h"

namespace {

// The fields of the kinds of record that the flows' scripts read. Of others, only the kind.
Value describe_record(proEventData* record) {
  Fields fields = {{"type", record->fEventType}};
  if (auto* pick = dynamic_cast<proPickedEventData*>(record)) {
    fields.insert(fields.end(), {{"picker", pick->fPicker}, {"picked", pick->fPicked}});
  } else if (auto* responder = dynamic_cast<proResponderStateEventData*>(record)) {
    fields.emplace_back("state", responder->fState);
  } else if (auto* variable = dynamic_cast<proVariableEventData*>(record)) {
    const std::map<int32_t, Value> by_type = {{proEventData::kFloat, variable->fNumber.f},
                                              {proEventData::kInt, variable->fNumber.i},
                                              {proEventData::kKey, variable->fKey},
                                              {proEventData::kNull, Value()}};
    fields.insert(fields.end(), {{"name", variable->fName},
                                 {"data_type", variable->fDataType},
                                 {"value", by_type.at(variable->fDataType)}});
  }
  return dict_of(fields);
}

Fields describe(plNotifyMsg& notify) {
  std::vector<Value> records;
  while (records.size() < notify.GetEventCount()) {
    records.push_back(describe_record(notify.GetEventRecord(records.size())));
  }
  return {{"sender", notify.GetSender()}, {"state", notify.fState}, {"records", list_of(records)}};
}

Fields describe(plNetCommPublicAgeListMsg& list) {
  std::vector<Value> ages;
  for (const NetAgeInfo& age : list.ages) {
    ages.push_back(dict_of({{"guid", age.ageInstId.AsString()},
                            {"user_name", ST::string::from_utf16(age.ageUserName)},
                            {"language", age.ageLanguage},
                            {"population", age.currentPopulation}}));
  }
  return {{"ages", list_of(ages)}};
}

Fields describe(plLoadAvatarMsg& load) {
  return {{"key", load.GetCloneKey()},       {"loading", load.GetIsLoading()},
          {"is_player", load.GetIsPlayer()}, {"originator", load.GetOriginatingPlayerID()},
          {"label", load.GetUserStr()},      {"spawn_point", load.GetSpawnPoint()}};
}

Fields describe(pfKIMsg& chat) {
  return {{"name", chat.GetUser()}, {"player", chat.GetPlayerID()}, {"text", chat.GetString()}};
}

Fields describe(plWarpMsg& warp) {
  const hsPoint3 to = warp.GetTransform().GetTranslate();
  return {{"position", list_of({to.fX, to.fY, to.fZ})}};
}

Fields describe(pfGameScoreMsg& score) {
  score.Ref();  // For the Python object.
  return {{"message", pyGameScoreMsg::CreateFinal(&score)}};
}

Fields describe(plAccountUpdateMsg& update) { return {{"result", update.GetResult()}}; }
Fields describe(plAvatarInputStateMsg& input) { return {{"keys", input.fState}}; }
Fields describe(plEnableMsg& enable) { return {{"on", enable.Cmd(plEnableMsg::kEnable)}}; }
Fields describe(plNetClientMgrMsg& notice) { return {{"text", notice.str}}; }
Fields describe(plNetCommAuthConnectedMsg&) { return {}; }
Fields describe(plNetCommLinkToAgeMsg& link) { return {{"result", link.result}}; }
Fields describe(plServerReplyMsg& reply) { return {{"granted", reply.GetType()}}; }
Fields describe(plVaultNotifyMsg&) { return {}; }

template <class Message>
void report_as(const char* kind, plMessage* message) {
  Message* match = Message::ConvertNoRef(message);
  if (!match) return;
  Fields fields = describe(*match);
  fields.emplace_back("receiver", message->GetNumReceivers() ? message->GetReceiver(0) : plKey());
  fields.emplace_back("remote", message->HasBCastFlag(plMessage::kNetNonLocal));
  report(kind, fields);
}

void deliver_locally(plMessage* message) {
  report_as<pfGameScoreMsg>("score", message);
  report_as<pfKIMsg>("chat", message);
  report_as<plAccountUpdateMsg>("account", message);
  report_as<plAvatarInputStateMsg>("keys", message);
  report_as<plEnableMsg>("enable", message);
  report_as<plLoadAvatarMsg>("clone", message);
  report_as<plNetClientMgrMsg>("fatal", message);
  report_as<plNetCommAuthConnectedMsg>("auth_connected", message);
  report_as<plNetCommLinkToAgeMsg>("age_connected", message);
  report_as<plNetCommPublicAgeListMsg>("public_ages", message);
  report_as<plNotifyMsg>("notify", message);
  report_as<plServerReplyMsg>("lock", message);
  report_as<plVaultNotifyMsg>("vault_notify", message);
  report_as<plWarpMsg>("warp", message);
  plNetLinkingMgr::GetInstance()->MsgReceive(message);
}

class Dispatcher : public plDispatchBase {
 public:
  bool MsgSend(plMessage* message, bool) override {
    MsgQueue(message);
    MsgQueueProcess();
    return true;
  }

  void MsgQueue(plMessage* message) override { queue_.push_back(message); }

  // A message that a receiver sends waits until that receiver has returned.
  void MsgQueueProcess() override {
    if (std::exchange(delivering_, true)) return;
    for (; !queue_.empty(); queue_.pop_front()) {
      plMessage* message = queue_.front();
      const auto has = [&](uint32_t flag) { return message->HasBCastFlag(flag); };
      if (has(plMessage::kNetPropagate) && !has(plMessage::kNetNonLocal)) send_to_players(message);
      if (has(plMessage::kLocalPropagate)) deliver_locally(message);
      message->UnRef();
    }
    delivering_ = false;
  }

  void RegisterForType(uint16_t, const plKey&) override {}
  void RegisterForExactType(uint16_t, const plKey&) override {}
  void UnRegisterForType(uint16_t, const plKey&) override {}
  void UnRegisterForExactType(uint16_t, const plKey&) override {}
  void UnRegisterAll(const plKey&) override {}
  void MsgQueueOnOff(bool) override {}
  bool SetMsgBuffering(bool) override { return true; }
  void BeginShutdown() override {}

 private:
  std::deque<plMessage*> queue_;
  bool delivering_ = false;
};

}  // namespace

plDispatchBase& dispatcher() {
  static auto* const instance = new Dispatcher;
  return *instance;
}

void plNetClientMgr::QueueDisableNet(bool, const char* reason) {
  report("fatal", {{"text", reason}});
}
