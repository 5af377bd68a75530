// The client's linking manager hands the joining and leaving of an age to the engine. Here it is
// passed on to player/travel.py, which takes the steps with the functions of this file.
#include "age_connection.h"
#include "events.h"
#include "fake_engine.h"
#include "plNetClient/plNetCliAgeJoiner.h"
#include "plNetClient/plNetCliAgeLeaver.h"
#include "plNetGameLib/plNetGameLib.h"
#include "plNetMessage/plNetMessage.h"
#include "plVault/plVault.h"

// The linking manager only keeps pointers to these, while a link is under way.
struct plNCAgeJoiner {};
struct plNCAgeLeaver {};

namespace {

NetCommAge destination;
std::function<void(NCAgeJoinerCompleteNotify)> tell_joined;
std::function<void(NCAgeLeaveCompleteNotify)> tell_left;

void connect_to_age(bool offline) {
  plNetClientMgr::GetInstance()->SetFlagsBit(plNetClientApp::kLinkingToOfflineAge, offline);
  NetCommLinkToAge(destination, nullptr);
}

void download_vault(int root) {
  const auto done = [](ENetError result) { report("vault_downloaded", {{"result", result}}); };
  VaultDownloadNoCallbacks("age", root, done, nullptr);
}

void request_members() {
  plNetMsgMembersListReq request;
  send_to_age_server(request);
}

void request_initial_state() {
  plNetMsgGameStateRequest request;
  request.SetBit(plNetMessage::kInitialAgeStateRequest);
  send_to_age_server(request);
}

void finish_joining(const ST::string& failure) { tell_joined({failure.empty(), failure.c_str()}); }

void disconnect_from_age() { NetCliGameDisconnect(); }

void forget_vault(int root) {
  VaultClearDeviceInboxMap();
  VaultCull(root);
}

void finish_leaving() { tell_left({true, ""}); }

Value current_age() {
  const NetCommAge& age = *NetCommGetAge();
  return dict_of({{"name", age.ageDatasetName},
                  {"guid", age.ageInstId.AsString()},
                  {"vault", age.ageVaultId}});
}

}  // namespace

void NCAgeJoinerCreate(plNCAgeJoiner** handle, const NetCommAge& age, bool,
                       FNCAgeJoinerCallback tell, void* context) {
  auto* joiner = *handle = &the_only<plNCAgeJoiner>();
  tell_joined = [=](auto outcome) { tell(joiner, kAgeJoinerComplete, &outcome, context); };
  destination = age;
  report("join_wanted", {{"age", age.ageDatasetName}});
}

void NCAgeLeaverCreate(plNCAgeLeaver** handle, bool, bool, FNCAgeLeaverCallback tell,
                       void* context) {
  auto* leaver = *handle = &the_only<plNCAgeLeaver>();
  tell_left = [=](auto outcome) { tell(leaver, kAgeLeaveComplete, &outcome, context); };
  report("leave_wanted");
}

bool NCAgeJoinerMsgReceive(plNCAgeJoiner*, plMessage*) { return false; }
bool NCAgeLeaverMsgReceive(plNCAgeLeaver*, plMessage*) { return false; }
void NCAgeJoinerUpdate(plNCAgeJoiner*) {}
void NCAgeLeaverUpdate(plNCAgeLeaver*) {}

void expose_travel() {
  EXPOSE(connect_to_age);
  EXPOSE(current_age);
  EXPOSE(disconnect_from_age);
  EXPOSE(download_vault);
  EXPOSE(finish_joining);
  EXPOSE(finish_leaving);
  EXPOSE(forget_vault);
  EXPOSE(request_initial_state);
  EXPOSE(request_members);
}
