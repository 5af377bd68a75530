// Starts the client's networking and runs its frames. Also accounts, players and the vault's cache.
#include "age_connection.h"
#include "events.h"
#include "fake_engine.h"
#include "keys.h"
#include "pfConsoleCore/pfServerIni.h"
#include "plNetClient/plNetLinkingMgr.h"
#include "plNetGameLib/plNetGameLib.h"
#include "plSDL/plSDL.h"
#include "plVault/plVault.h"
#include "pnEncryption/plChallengeHash.h"
#include "requests.h"

namespace {

void start(const ST::string& server_ini) {
  start_keys();
  listen_to_age_server();
  plSDLMgr::GetInstance()->SetNetApp(plNetClientMgr::GetInstance());
  VaultInitialize();
  pfServerIni::Load(server_ini);
  NetCliAuthAutoReconnectEnable(false);
  NetCommStartup();
  NetCommConnect();
}

void update() {
  run_main_thread_work();
  NetCommUpdate();
  plNetLinkingMgr::GetInstance()->Update();
  VaultUpdate();
  collect_finished_requests();
}

// The hash for a name that is an e-mail address.
Value salted_hash(const ST::string& name, const ST::string& password) {
  ShaDigest hash;
  CryptHashPassword(name, password, hash);
  return PyBytes_FromStringAndSize(reinterpret_cast<const char*>(hash), sizeof hash);
}

void log_in(const ST::string& name, PyObject* hash) {
  if (PyBytes_Size(hash) != sizeof(ShaDigest)) {
    return PyErr_SetString(PyExc_ValueError, "expects the bytes of a SHA digest");
  }
  NetCommSetAccountUsernamePassword(name, *reinterpret_cast<ShaDigest*>(PyBytes_AsString(hash)));
  NetCommAuthenticate(nullptr);
}

// None until the server has answered.
Value login_result() { return NetCommIsLoginComplete() ? Value(NetCommGetAuthResult()) : Value(); }

void leave_login_dialog() {
  NetCliAuthAutoReconnectEnable(true);
  NetCommActivateMsgDispatchers();
}

void change_password(const ST::string& password) { NetCommChangeMyPassword(password); }
void create_player(const ST::string& name) { NetCommCreatePlayer(name, "male", {}, 0, nullptr); }
void delete_player(int player) { NetCommDeletePlayer(player, nullptr); }
void set_player(int player) { NetCommSetActivePlayer(player, nullptr); }
void request_public_ages(const ST::string& age) { NetCommGetPublicAgeList(age, nullptr); }
unsigned player_id() { return NetCommGetPlayer()->playerInt; }
ST::string player_name() { return NetCommGetPlayer()->playerName; }

Value players() {
  Fields ids;
  for (const NetCommPlayer& each : NetCommGetPlayerList()) {
    ids.emplace_back(each.playerName, each.playerInt);
  }
  return dict_of(ids);
}

ST::string content_of(const RelVaultNode& node) {
  const std::string blob(node.GetBlob_1().begin(), node.GetBlob_1().end());
  return ST::format(
      "int={},{},{},{} uint={},{},{} uuid={},{} str={}|{}|{}|{}|{} text={}|{} blob={}:{x}",
      node.GetInt32_1(), node.GetInt32_2(), node.GetInt32_3(), node.GetInt32_4(),
      node.GetUInt32_1(), node.GetUInt32_2(), node.GetUInt32_3(), node.GetUuid_1(),
      node.GetUuid_2(), node.GetString64_1(), node.GetString64_2(), node.GetString64_3(),
      node.GetString64_4(), node.GetIString64_1(), node.GetText_1(), node.GetText_2(), blob.size(),
      std::hash<std::string>()(blob));
}

// What the client holds of a node, or None.
Value cached_node(int id) {
  const auto node = VaultGetNode(id);
  if (!node) return {};
  std::vector<unsigned> children;
  node->GetChildNodeIds(&children, 1);
  return dict_of({{"type", node->GetNodeType()},
                  {"unsaved", node->IsDirty()},
                  {"children", list_of({children.begin(), children.end()})},
                  {"content", content_of(*node.Get())}});
}

}  // namespace

void expose_session() {
  EXPOSE(cached_node);
  EXPOSE(change_password);
  EXPOSE(create_player);
  EXPOSE(delete_player);
  EXPOSE(leave_login_dialog);
  EXPOSE(log_in);
  EXPOSE(login_result);
  EXPOSE(pending_requests);
  EXPOSE(player_id);
  EXPOSE(player_name);
  EXPOSE(players);
  EXPOSE(request_public_ages);
  EXPOSE(salted_hash);
  EXPOSE(set_player);
  EXPOSE(start);
  EXPOSE(update);
}
