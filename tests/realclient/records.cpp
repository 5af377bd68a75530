#include "records.h"

#include <random>

#include "age_connection.h"
#include "events.h"
#include "fake_engine.h"
#include "keys.h"
#include "pfPython/pySDL.h"
#include "plNetMessage/plNetMessage.h"
#include "plSDL/plSDL.h"

namespace {

using Type = plVarDescriptor;

plStateDataRecord& unwrap(PyObject* record) {
  return *pySDLStateDataRecord::ConvertFrom(record)->GetRec();
}

bool load_descriptors() { return plSDLMgr::GetInstance()->Init(plSDL::kDisallowTimeStamping); }

Value descriptor_names() {
  std::vector<Value> names;
  for (const plStateDescriptor* each : *plSDLMgr::GetInstance()->GetDescriptors()) {
    names.emplace_back(each->GetName());
  }
  return list_of(names);
}

// In the newest version, with nothing set. None if there is no such descriptor.
Value new_record(const ST::string& name) {
  auto* descriptor = plSDLMgr::GetInstance()->FindDescriptor(name, plSDL::kLatestVersion);
  return descriptor ? pySDLStateDataRecord::New(new plStateDataRecord(descriptor)) : Value();
}

Value values(PyObject* record) { return values_of(unwrap(record)); }

// Sets one element of a variable from its text. A list without a fixed length gets `count`.
void set_element(PyObject* record, const ST::string& name, int index, int count,
                 const ST::string& text) {
  plSimpleStateVariable* variable = unwrap(record).FindVar(name);
  if (!variable) return PyErr_SetString(PyExc_KeyError, name.c_str());
  const Type* type = variable->GetVarDescriptor();
  if (type->IsVariableLength() && variable->GetCount() != count) variable->Alloc(count);
  const bool done =
      index < variable->GetCount() &&
      (type->GetType() == Type::kString32 ? variable->Set(text.c_str(), index)
                                          : variable->SetFromString(text, index, true));
  if (!done) PyErr_Format(PyExc_ValueError, "%s cannot hold %s", name.c_str(), text.c_str());
}

void set_at_random(plSimpleStateVariable& variable, int index, std::mt19937& dice) {
  // Enough for the longest type, a quaternion or a color.
  float floats[4];
  uint8_t bytes[4];
  for (int i = 0; i < 4; ++i) floats[i] = bytes[i] = dice() % 100;
  const int number = bytes[0];
  switch (variable.GetSimpleVarDescriptor()->GetAtomicType()) {
    case Type::kBool: variable.Set(number % 2 == 1, index); break;
    case Type::kByte: variable.Set(bytes, index); break;
    case Type::kDouble: variable.Set(static_cast<double>(number), index); break;
    case Type::kFloat: variable.Set(floats, index); break;
    case Type::kInt: variable.Set(number, index); break;
    case Type::kKey: variable.Set(age_object(ST::format("Thing{}", number)), index); break;
    case Type::kShort: variable.Set(static_cast<short>(number), index); break;
    case Type::kString32: variable.Set(std::string(number % 32, 'x').c_str(), index); break;
    default: break;
  }
}

void fill_record(plStateDataRecord& record, std::mt19937& dice, int percent) {
  const auto is_chosen = [&] { return static_cast<int>(dice() % 100) < percent; };
  for (int i = 0; i < record.GetNumVars(); ++i) {
    plSimpleStateVariable& variable = *record.GetVar(i);
    const Type& type = *variable.GetVarDescriptor();
    if (!is_chosen() || type.GetType() == Type::kAgeTimeOfDay) continue;
    if (type.GetType() == Type::kCreatable) continue;
    if (type.IsVariableLength()) variable.Alloc(1 + dice() % 4);
    for (int n = 0; n < variable.GetCount(); ++n) set_at_random(variable, n, dice);
  }
  for (int i = 0; i < record.GetNumSDVars(); ++i) {
    plSDStateVariable& nested = *record.GetSDVar(i);
    if (!is_chosen()) continue;
    if (nested.GetVarDescriptor()->IsVariableLength()) nested.Alloc(1 + dice() % 3);
    for (int n = 0; n < nested.GetCount(); ++n)
      fill_record(*nested.GetStateDataRecord(n), dice, 100);
  }
}

// Gives random values to about `percent` of a record's variables.
void fill(PyObject* record, int seed, int percent) {
  std::mt19937 dice(seed);
  fill_record(unwrap(record), dice, percent);
}

// The state of a clone is not kept beyond the clone, and is withheld by relevance regions.
void send_state(const plKey& key, PyObject* record, bool to_players) {
  const uint32_t options = plSDL::kDirtyOnly | plSDL::kTimeStampOnRead;
  const hsRef<plNetMsgSDLState> message(
      unwrap(record).PrepNetMsg(0, to_players ? options | plSDL::kBroadcast : options), hsStealRef);
  message->ObjectInfo()->SetFromKey(key);
  message->SetIsAvatarState(is_clone(key));
  message->SetPersistOnServer(!is_clone(key));
  message->SetBit(plNetMessage::kUseRelevanceRegions, is_clone(key));
  if (to_players) message->SetPlayerID(NetCommGetPlayer()->playerInt);
  send_to_age_server(*message.Get());
}

}  // namespace

std::unique_ptr<plStateDataRecord> read_record(hsStream& in) {
  ST::string name;
  int version = 0;
  plStateDataRecord::ReadStreamHeader(&in, &name, &version);
  if (auto* descriptor = plSDLMgr::GetInstance()->FindDescriptor(name, version)) {
    auto record = std::make_unique<plStateDataRecord>(descriptor);
    if (record->Read(&in, 0, plSDL::kKeepDirty) && in.AtEnd()) return record;
  }
  report_fault(ST::format("a state {} {} is unknown, unreadable or too long", name, version));
  return nullptr;
}

Value values_of(const plStateDataRecord& record) {
  Fields fields;
  for (int i = 0; i < record.GetNumVars(); ++i) {
    const plSimpleStateVariable& variable = *record.GetVar(i);
    if (!variable.IsUsed()) continue;
    const bool is_key = variable.GetVarDescriptor()->GetType() == Type::kKey;
    std::vector<Value> texts;
    for (int n = 0; n < variable.GetCount(); ++n) {
      texts.emplace_back((is_key ? variable.GetKeyName(n) : variable.GetAsString(n)).trim());
    }
    fields.emplace_back(variable.GetName(), list_of(texts));
  }
  for (int i = 0; i < record.GetNumSDVars(); ++i) {
    plSDStateVariable& nested = *record.GetSDVar(i);
    if (!nested.IsUsed()) continue;
    std::vector<Value> records;
    for (int n = 0; n < nested.GetCount(); ++n) {
      records.push_back(values_of(*nested.GetStateDataRecord(n)));
    }
    fields.emplace_back(nested.GetName(), list_of(records));
  }
  return dict_of(fields);
}

Value dirty_names_of(const plStateDataRecord& record) {
  std::vector<Value> names;
  for (int i = 0; i < record.GetNumVars(); ++i) {
    if (record.GetVar(i)->IsDirty()) names.emplace_back(record.GetVar(i)->GetName());
  }
  return list_of(names);
}

void expose_records() {
  EXPOSE(descriptor_names);
  EXPOSE(fill);
  EXPOSE(load_descriptors);
  EXPOSE(new_record);
  EXPOSE(send_state);
  EXPOSE(set_element);
  EXPOSE(values);
}
