#include "vault/rules/vault.h"

#include <array>

#include "vault/rules/admin.h"
#include "vault/rules/age_state.h"
#include "vault/rules/ages.h"
#include "vault/rules/presence.h"
#include "vault/rules/requests.h"

namespace lattice::vault {
namespace {

void take_input(Step& step, const pb::VaultInput& input) {
  switch (input.body_case()) {
    case pb::VaultInput::kRequest: return answer(step, input.request());
    case pb::VaultInput::kResume: return resume(step, input);
    case pb::VaultInput::kJoin: return join(step, input.join());
    case pb::VaultInput::kClosed: return connection_closed(step);
    case pb::VaultInput::BODY_NOT_SET: return;
  }
}

void worker_up(Step& step, const pb::WorkerAddress& address) {
  pb::WorkerRow worker = table::kWorkers.get(step.rows, address.name());
  if (worker.up() && worker.address().SerializeAsString() == address.SerializeAsString()) return;
  *worker.mutable_address() = address;
  worker.set_up(true);
  table::kWorkers.put(step.rows, address.name(), worker);
}

// It keeps its instances, since their logs are on its disk.
void worker_down(Step& step, const std::string& name) {
  pb::WorkerRow worker = table::kWorkers.get(step.rows, name);
  if (!worker.up()) return;
  worker.set_up(false);
  table::kWorkers.put(step.rows, name, worker);
}

}  // namespace

Vault::Vault(const journal::Rows& stored)
    : stored_(stored), memory_(std::make_unique<Memory>(stored)) {}

Vault::~Vault() = default;

void Vault::apply(const pb::VaultEvent& event, journal::Transaction& changes, Effects& effects) {
  Step step(event, changes, *memory_, effects);
  switch (event.body_case()) {
    case pb::VaultEvent::kFromGateway: return take_input(step, event.from_gateway().input());
    case pb::VaultEvent::kGatewayGone: return gateway_gone(step, event.gateway_gone().gateway());
    case pb::VaultEvent::kWorkerUp: return worker_up(step, event.worker_up().address());
    case pb::VaultEvent::kWorkerDown: return worker_down(step, event.worker_down().name());
    case pb::VaultEvent::kFromInstance: return take_report(step, event.from_instance());
    case pb::VaultEvent::kConfigured: return configure(step, event.configured());
    case pb::VaultEvent::kTick: return expire_sessions(step);
    case pb::VaultEvent::kAdmin: effects.admin_reply = administer(step, event.admin()); return;
    case pb::VaultEvent::BODY_NOT_SET: return;
  }
}

std::optional<std::string> Vault::worker_of(const Uuid& instance) const {
  std::string name = table::kInstances.get(stored_, instance.bytes()).worker();
  return name.empty() ? std::nullopt : std::optional(std::move(name));
}

pb::InstanceNews Vault::reopening(const Uuid& instance) const {
  journal::Transaction rows(stored_);
  Effects none;
  const Step step(pb::VaultEvent::default_instance(), rows, *memory_, none);
  return opening_news(step, table::kInstances.get(rows, instance.bytes()));
}

std::vector<pb::WorkerRow> Vault::workers() const {
  std::vector<pb::WorkerRow> known;
  table::kWorkers.scan(stored_, [&](std::string_view, const pb::WorkerRow& worker) {
    known.push_back(worker);
    return true;
  });
  return known;
}

pb::VaultSettings default_settings() {
  pb::VaultSettings settings;
  // As many as the game's own screen shows.
  settings.set_players_per_account(5);
  settings.set_neighborhood_size(20);
  settings.set_neighborhood_name("Hood");
  settings.set_neighborhood_owner_name("DRC");
  settings.set_sign_up(false);
  settings.set_enforce_rights(true);
  settings.set_throttle_logins(true);
  settings.set_resume_seconds(30);
  settings.set_build_id(918);
  return settings;
}

std::vector<pb::PublicAge> default_public_ages() {
  struct Entry {
    const char* age;
    const char* display_name;
    // Fixed where the game's scripts name it, or other shards agree on one.
    const char* instance = "";
  };
  constexpr auto kEntries = std::to_array<Entry>({
      {"city", "Ae'gura"},
      {"GreatTreePub", "The Watcher's Pub"},
      {"Neighborhood02", "Kirel"},
      {"Kveer", "K'veer", "68e219e0-ee25-4df0-b855-0435584e29e2"},
      {"GuildPub-Cartographers", "The Cartographers' Pub", "35624301-841e-4a07-8db6-b735cf8f1f53"},
      {"GuildPub-Greeters", "The Greeters' Pub", "381fb1ba-20a0-45fd-9bcb-fd5922439d05"},
      {"GuildPub-Maintainers", "The Maintainers' Pub", "e8306311-56d3-4954-a32d-3da01712e9b5"},
      {"GuildPub-Messengers", "The Messengers' Pub", "9420324e-11f8-41f9-b30b-c896171a8712"},
      {"GuildPub-Writers", "The Writers' Pub", "5cf4f457-d546-47dc-80eb-a07cdfefa95d"},
      {"GoMePubNew", "The New Messengers' Pub", "d002da26-db26-53f1-bdc0-a05a84274d5c"},
      {"philRelto", "Phil's Relto", "e8a2aaed-5cab-40b6-97f3-6d19dd92a71f"},
      {"ChisoPreniv", "Chiso Preniv", "0b4f5ad9-d93d-52e3-83e4-9364c2149ae4"},
  });
  std::vector<pb::PublicAge> ages;
  for (const Entry& entry : kEntries) {
    pb::PublicAge& age = ages.emplace_back();
    age.set_age(entry.age);
    age.set_display_name(entry.display_name);
    if (const auto instance = Uuid::parse(entry.instance)) age.set_instance(instance->bytes());
  }
  return ages;
}

}  // namespace lattice::vault
