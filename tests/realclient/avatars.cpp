// What the game sends about avatars: the player's own, and those of quabs and other creatures.
#include "age_connection.h"
#include "fake_engine.h"
#include "keys.h"
#include "plCreatableIndex.h"
#include "plMessage/plInputEventMsg.h"
#include "plMessage/plLoadAvatarMsg.h"
#include "plNetMessage/plNetMessage.h"
#include "pnMessage/plWarpMsg.h"
#include "python.h"

namespace {

plKey requestor() { return plNetClientMgr::GetInstance()->GetKey(); }
plKey own_avatar() { return plNetClientMgr::GetInstance()->GetLocalPlayerKey(); }

void send_to_others_only(plMessage* message) {
  message->SetAllBCastFlags((message->GetAllBCastFlags() | plMessage::kNetPropagate) &
                            ~plMessage::kLocalPropagate);
  message->Send();
}

void announce_avatar() {
  send_to_others_only(new plLoadAvatarMsg(own_avatar(), requestor(), 0, true, true));
}

plKey load_creature(const ST::string& model, const plKey& spawn_point, const ST::string& label) {
  auto* load =
      new plLoadAvatarMsg(avatar_model(model), requestor(), 0, false, spawn_point, nullptr, label);
  plKey creature = load->GetCloneKey();
  load->Send();
  return creature;
}

void unload_creature(const plKey& creature) {
  (new plLoadAvatarMsg(creature, requestor(), 0, false, false))->Send();
}

void warp(const plKey& object, float x, float y, float z, bool for_all) {
  const hsVector3 position(x, y, z);
  hsMatrix44 transform;
  transform.MakeTranslateMat(&position);
  auto* message = new plWarpMsg(plKey(), object, plWarpMsg::kFlushTransform, transform);
  message->SetBCastFlag(plMessage::kNetPropagate | plMessage::kNetForce, for_all);
  message->Send();
}

// `keys` has a bit for each movement key that is down. The receiver is the avatar's modifier.
void send_keys(int keys) {
  const plUoid avatar = own_avatar()->GetUoid();
  plUoid armature(avatar.GetLocation(), CLASS_INDEX_SCOPED(plArmatureLODMod), "LODAvatar01");
  armature.SetClone(avatar.GetClonePlayerID(), avatar.GetCloneID());
  auto* message = new plAvatarInputStateMsg;
  message->fState = keys;
  message->SetBCastFlag(plMessage::kNetSendUnreliable | plMessage::kNetUseRelevanceRegions);
  message->AddReceiver(key_of(armature));
  send_to_others_only(message);
}

hsBitVector bit_vector_of(int mask) {
  hsBitVector bits;
  for (int bit = 0; mask >> bit != 0; ++bit) bits.SetBit(bit, (mask >> bit & 1) != 0);
  return bits;
}

// Both are masks with a bit for each relevance region.
void send_regions(int inside, int cared_about) {
  plNetMsgRelevanceRegions message;
  message.SetRegionsImIn(bit_vector_of(inside));
  message.SetRegionsICareAbout(bit_vector_of(cared_about));
  send_to_age_server(message);
}

}  // namespace

void expose_avatars() {
  EXPOSE(announce_avatar);
  EXPOSE(load_creature);
  EXPOSE(send_keys);
  EXPOSE(send_regions);
  EXPOSE(unload_creature);
  EXPOSE(warp);
}
