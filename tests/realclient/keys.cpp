#include "keys.h"

#include "dispatcher.h"
#include "events.h"
#include "fake_engine.h"
#include "hsResMgr.h"
#include "plAgeDescription/plAgeDescription.h"
#include "plCreatableIndex.h"
#include "plgDispatch.h"
#include "pnFactory/plFactory.h"
#include "pnKeyedObject/plKeyImp.h"
#include "pnMessage/plEnableMsg.h"

namespace {

constexpr uint16_t kNoClass = 0x8000;
constexpr uint32_t kAvatarCloneId = 2;

class Resources : public hsResMgr {
 public:
  plKey FindKey(const plUoid& uoid) override { return key_of(uoid); }
  plKey ReRegister(const ST::string&, const plUoid& uoid) override { return key_of(uoid); }
  plDispatchBase* Dispatch() override { return &dispatcher(); }

  plKey CloneKey(const plKey& original) override {
    plUoid clone = original->GetUoid();
    clone.SetClone(NetCommGetPlayer()->playerInt, ++last_clone_id_);
    return key_of(clone);
  }

  // On the wire, a key is an optional plUoid.
  plKey ReadKey(hsStream* in) override {
    std::optional<plUoid> uoid;
    if (in->ReadBool()) uoid.emplace().Read(in);
    return uoid ? key_of(*uoid) : plKey();
  }
  void WriteKey(hsStream* out, const plKey& key) override {
    if (!key) return out->WriteBool(false);
    out->WriteBool(true);
    key->GetUoid().Write(out);
  }
  plKey ReadKeyNotifyMe(hsStream* in, plRefMsg*, plRefFlags::Type) override { return ReadKey(in); }

  // A creatable is its class's index and then its fields.
  plCreatable* ReadCreatable(hsStream* in) override {
    const uint16_t index = in->ReadLE16();
    if (index == kNoClass) return nullptr;
    if (!plFactory::CanCreate(index)) {
      report_fault(ST::format("got an object of the unknown class {#x}", index));
      return nullptr;
    }
    plCreatable* made = plFactory::Create(index);
    made->Read(in, this);
    return made;
  }
  void WriteCreatable(hsStream* out, plCreatable* object) override {
    if (!object) return out->WriteLE16(kNoClass);
    out->WriteLE16(object->ClassIndex());
    object->Write(out, this);
  }

  // Nothing loads, so there is nothing to do for these.
  void Load(const plKey&) override {}
  bool Unload(const plKey&) override { return true; }
  bool ReadObject(plKeyImp*) override { return false; }
  bool AddViaNotify(const plKey&, plRefMsg*, plRefFlags::Type) override { return true; }
  bool AddViaNotify(plRefMsg*, plRefFlags::Type) override { return true; }
  bool SendRef(const plKey&, plRefMsg*, plRefFlags::Type) override { return true; }
  bool SendRef(hsKeyedObject*, plRefMsg*, plRefFlags::Type) override { return true; }
  void IKeyReffed(plKeyImp*) override {}
  void IKeyUnreffed(plKeyImp*) override {}
  bool IReset() override { return true; }
  bool IInit() override { return true; }
  void IShutdown() override {}

  // Only the engine calls these.
  void WriteKey(hsStream*, hsKeyedObject*) override { abort(); }
  plCreatable* ReadCreatableVersion(hsStream*) override { abort(); }
  void WriteCreatableVersion(hsStream*, plCreatable*) override { abort(); }
  plKey NewKey(plUoid&, hsKeyedObject*) override { abort(); }
  plKey NewKey(const ST::string&, hsKeyedObject*, const plLocation&, const plLoadMask&) override {
    abort();
  }

 private:
  uint32_t last_clone_id_ = kAvatarCloneId;
};

ST::string identity(const plKey& key) { return ST::format("{}", key->GetUoid()); }
uint32_t clone_player(const plKey& key) { return key->GetUoid().GetClonePlayerID(); }

}  // namespace

void start_keys() {
  hsgResMgr::SetTheResMgr(new Resources);
  auto* net = new plNetClientMgr;
  plNetApp::SetInstance(net);
  net->take_key(key_of(plUoid(kNetClientMgr_KEY)));
}

plKey key_of(const plUoid& uoid) {
  static auto* const keys = new std::map<ST::string, plKey>;
  plKey& key = (*keys)[ST::format("{}", uoid)];
  if (!key) key = plKey::Make(new plKeyImp(uoid, 0, 0));
  return key;
}

plKey age_object(const ST::string& name) {
  plAgeDescription age(plFileName::Join("dat", NetCommGetAge()->ageDatasetName + ".age"));
  age.AppendCommonPages();
  const bool is_hook = name == "AgeSDLHook";
  const plLocation page = is_hook ? age.CalcPageLocation("BuiltIn")
                                  : plLocation::MakeNormal((age.GetSequencePrefix() << 16) + 1);
  plUoid uoid(page, CLASS_INDEX_SCOPED(plSceneObject), name);
  uoid.SetObjectID(is_hook ? 1 : ST::hash()(name) % 60'000 + 2);
  return key_of(uoid);
}

plUoid avatar_model(const ST::string& name) {
  plUoid model(plLocation::MakeReserved((6 << 16) + 1), CLASS_INDEX_SCOPED(plSceneObject), name);
  model.SetObjectID(78);
  return model;
}

plKey avatar_of(int player) {
  plUoid avatar = avatar_model("Male");
  avatar.SetClone(player, kAvatarCloneId);
  return key_of(avatar);
}

bool is_clone(const plKey& key) { return key->GetUoid().IsClone(); }

void expose_keys() {
  EXPOSE(age_object);
  EXPOSE(avatar_of);
  EXPOSE(clone_player);
  EXPOSE(identity);
}

hsResMgr* hsgResMgr::fResMgr = nullptr;
plDispatchBase* plgDispatch::Dispatch() { return &dispatcher(); }
plKey plNetClientMgr::GetLocalPlayerKey() const { return avatar_of(GetPlayerID()); }

// What is behind the scripts' ptKey.
pyKey::pyKey() : pyKey(plKey()) {}
pyKey::pyKey(plKey key) : fKey(std::move(key)), fPyFileMod(nullptr), fNetForce(false) {}
void pyKey::setKey(plKey key) { fKey = std::move(key); }
ST::string pyKey::getName() const { return fKey->GetName(); }
bool pyKey::operator==(const pyKey& other) const { return fKey == other.fKey; }
size_t pyKey::NotifyListCount() const { return 0; }
bool pyKey::IsAttachedToClone() { return is_clone(fKey); }
// Here one key stands for both a modifier and the object that has it.
PyObject* pyKey::GetParentObject() { return New(fKey); }

PyObject* pyKey::GetPySceneObject() {
  const Value scene = PyImport_ImportModule("player.scene");
  return PyObject_CallMethod(scene.get(), "object_of", "O", Value(fKey).get());
}

void pyKey::IEnable(bool on) {
  auto* message = new plEnableMsg;
  message->SetCmd(on ? plEnableMsg::kEnable : plEnableMsg::kDisable);
  message->SetBCastFlag(plMessage::kNetPropagate | plMessage::kNetForce, fNetForce);
  message->Send(fKey);
}
