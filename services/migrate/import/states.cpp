#include "migrate/import/states.h"

#include <fmt/core.h>

#include <map>

#include "age/host/instance_log.h"
#include "age/host/setups.h"
#include "age/rules/age_state.h"
#include "base/text.h"
#include "bus/network.h"
#include "store/journal/identity.h"

namespace lattice::migrate {
namespace {

namespace odd = dirtsand::odd;
using age::ObjectStates;

// The states go to this worker because `lattice up` always starts it.
const std::string kWorker = "worker-0";
const std::string kWaiting = "s/";

// Reads the name from the blob's header, so that it works for an unknown descriptor too.
std::string descriptor_name(std::string_view blob) {
  wire::Reader in(blob);
  std::string name;
  in.number<std::uint16_t>();
  in("name", name, plasma::SafeString{});
  return ascii_lower(name);
}

// Gathers the object states of one instance, which DIRTSAND calls a server.
class InstanceStates {
 public:
  InstanceStates(std::uint32_t number, std::optional<pb::InstanceRow> row,
                 const StateImport::Parts& parts)
      : server(number), instance(std::move(row)), parts_(parts) {}

  // States must come newest first, since the first for each object and descriptor is kept.
  void add(age::ObjectState state) {
    const auto object = wire::decode<plasma::Uoid>(state.object());
    const std::string name = descriptor_name(state.blob());
    const auto describe = [&](std::string_view cause) {
      return fmt::format("{} of '{}' in {}: {}", name,
                         object.ok() ? object->name : to_hex(state.object()),
                         instance ? instance->age() + " " + Uuid::from_bytes(instance->id()).text()
                                  : fmt::format("server {}", server),
                         cause);
    };
    const std::size_t size = state.object().size() + state.blob().size();
    if (const char* cause = reason_to_skip(object, name, size)) {
      return parts_.notify({odd::kUnusedState, describe(cause), state.blob()});
    }
    const sdl::Catalog& catalog = *parts_.content.catalog;
    if (std::string mended = sdl::mended(state.blob(), catalog); mended != state.blob()) {
      parts_.notify({odd::kMendedSdl, describe("a client could not take one value"), state.blob()});
      state.set_blob(std::move(mended));
    }
    if (const auto record = sdl::decode(state.blob(), catalog); record.ok()) {
      if (record->descriptor != catalog.latest(name)) {
        state.set_blob(age::convert_blob(state.blob(), catalog, catalog));
      }
    } else if (!catalog.descriptors().empty()) {
      parts_.notify({odd::kUnreadableSdl, describe(record.status().message())});
    }
    state.set_descriptor_name(name);
    state.set_lasting(true);
    bytes_ += size;
    states.emplace(std::pair(*object, name), std::move(state));
  }

  const std::uint32_t server;
  const std::optional<pb::InstanceRow> instance;
  std::map<std::pair<plasma::Uoid, std::string>, age::ObjectState> states;

 private:
  const char* reason_to_skip(const Result<plasma::Uoid>& object, const std::string& name,
                             std::size_t size) const {
    if (!instance) return "its instance is gone or temporary";
    if (!object.ok()) return "its object cannot be read";
    if (object->is_clone()) return "it is of a clone, which has left";
    if (object->name == age::kHookName) return "the age's own state comes from its SDL node";
    if (states.contains({*object, name})) return "a newer row has the same state";
    if (states.size() >= ObjectStates::kMaxStates - ObjectStates::kStatesForClones ||
        bytes_ + size > ObjectStates::kMaxBytes - ObjectStates::kBytesForClones) {
      return "the instance is full";
    }
    return nullptr;
  }

  const StateImport::Parts& parts_;
  std::size_t bytes_ = 0;
};

}  // namespace

StateImport::StateImport(Parts parts)
    : parts_(std::move(parts)),
      waiting_folder_(parts_.folder.store("waiting")),
      waiting_(journal::open_store(waiting_folder_, {"import", 1})) {}

void StateImport::add(const dirtsand::ObjectState& state) {
  age::ObjectState kept;
  kept.set_object(state.object);
  kept.set_blob(state.blob);
  const std::string key = kWaiting + journal::key_part(state.server) +
                          journal::key_part(~state.row) + journal::key_part(count_++);
  waiting_->write({{key, kept.SerializeAsString()}});
}

std::uint64_t StateImport::finish(Importer& vault) {
  const auto store = journal::open_store(parts_.folder.store(kWorker), age::kWorkerFormat);
  pb::WorkerAddress address;
  address.set_name(kWorker);
  address.set_endpoint(bus::local_endpoint(kWorker));
  address.set_store(journal::establish_identity(*store, parts_.time_us));
  store->write({{std::string(age::keys::kVaultStoreId), parts_.vault_identity}});
  const age::Setups setups(parts_.content, parts_.settings, *store);

  std::uint64_t imported = 0;
  std::optional<InstanceStates> gathered;
  const auto write_snapshot = [&] {
    if (!gathered || gathered->states.empty()) return;
    const pb::InstanceRow& instance = *gathered->instance;
    pb::AgeSnapshot snapshot;
    snapshot.set_age(instance.age());
    snapshot.set_has_vault(true);
    *snapshot.mutable_setup() = setups.for_age(instance.age());
    // A save can reach the instance before it is opened, and is answered with all its values.
    snapshot.mutable_age_state()->set_values(vault.place(instance, address));
    for (auto& [key, state] : gathered->states) *snapshot.add_states() = std::move(state);
    imported += snapshot.states_size();
    journal::Batch batch;
    age::InstanceLog(*store, Uuid::from_bytes(instance.id()))
        .begin_with(snapshot, parts_.time_us, batch);
    store->write(batch);
  };

  std::uint64_t done = 0;
  waiting_->scan(kWaiting, [&](std::string_view key, std::string_view value) {
    parts_.progress("object states", done++, count_);
    const auto server =
        journal::last_key_part<std::uint32_t>(key.substr(kWaiting.size(), sizeof(std::uint32_t)));
    if (!gathered || gathered->server != server) {
      write_snapshot();
      gathered.emplace(server, vault.instance_of(server), parts_);
    }
    age::ObjectState state;
    if (!state.ParseFromArray(value.data(), static_cast<int>(value.size()))) {
      throw Failure::damaged(waiting_folder_.string() + " was damaged just now; check the disk");
    }
    gathered->add(std::move(state));
    return true;
  });
  write_snapshot();
  store->sync();
  waiting_.reset();
  std::filesystem::remove_all(waiting_folder_);
  return imported;
}

}  // namespace lattice::migrate
