// Stands in for the headers of the scene graph, the avatars and plNetClientMgr, by taking their
// include guards. It has only what the client's linking manager and Python bindings call.
#pragma once

#define PL_NET_CLIENT_inc
#define PLAVATARMGR_INC
#define plArmatureMod_inc
#define plNetTransportMember_h
#define plSceneObject_inc

#include "hsGeometry3.h"
#include "plNetClientComm/plNetClientComm.h"
#include "pnKeyedObject/plKey.h"
#include "pnNetCommon/plNetApp.h"

class plDniCoordinateInfo;

template <class T>
T& the_only() {
  static T instance;
  return instance;
}

struct plArmatureMod {
  static uint16_t Index() { return 0; }
  static const plArmatureMod* ConvertNoRef(const void*) { return nullptr; }
  void SetLinkInAnim(const ST::string&) {}
  void PersonalLink() {}
};

class plSceneObject {
 public:
  static plSceneObject* ConvertNoRef(void*) { return nullptr; }
  void* GetModifierByType(uint16_t) { return nullptr; }
};

struct plAvatarMgr {
  static plAvatarMgr* GetInstance() { return &the_only<plAvatarMgr>(); }
  plArmatureMod* GetLocalAvatar() { return &the_only<plArmatureMod>(); }
  template <class... Any>
  static void OfferLinkingBook(Any...) {}
  template <class... Any>
  void GetDniCoordinate(Any...) {}
  template <class... Any>
  void PointToDniCoordinate(Any...) {}
};

class plNetTransportMember {
 public:
  plKey GetAvatarKey() { return nullptr; }
};

class plNetTransport {
 public:
  plNetTransportMember* GetMemberByID(uint32_t) { return nullptr; }
};

class plNetClientMgr : public plNetClientApp {
 public:
  enum { kVaultImage };

  static plNetClientMgr* GetInstance() { return static_cast<plNetClientMgr*>(plNetApp::fInstance); }
  plNetTransport& TransportMgr() { return the_only<plNetTransport>(); }
  uint32_t GetPlayerID() const override { return NetCommGetPlayer()->playerInt; }
  ST::string GetPlayerName(const plKey = {}) const override {
    return NetCommGetPlayer()->playerName;
  }
  plKey GetLocalPlayerKey() const override;
  plSynchedObject* GetLocalPlayer(bool = false) const override { return nullptr; }
  float GetCurrentAgeTimeOfDayPercent() const override { return 0.5f; }
  void SendMsg(plNetMessage* message) override;
  void QueueDisableNet(bool, const char* reason) override;
  void Log(const ST::string& line) const override;

  // Ours, because SetKey is protected.
  void take_key(const plKey& key) { SetKey(key); }
};
