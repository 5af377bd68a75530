#include "vault/rules/vault.h"

#include <algorithm>

#include "vault/rules/admin/admin.h"
#include "vault/rules/ages/age_state.h"
#include "vault/rules/ages/placement.h"
#include "vault/rules/games/games.h"
#include "vault/rules/nodes/replicas.h"
#include "vault/rules/sessions/presence.h"

namespace lattice::vault {
namespace {

bool is_link(const auth::Request& request) { return request.has_age() || request.has_age_ex(); }

void apply_input(Step& step, const pb::VaultInput& input) {
  switch (input.body_case()) {
    case pb::VaultInput::kRequest:
      if (is_link(input.request()) && step.caller() != nullptr) record_link(step);
      return answer(step, input.request());
    case pb::VaultInput::kResume: return resume(step, input);
    case pb::VaultInput::kJoin: return join(step, input.join());
    case pb::VaultInput::kClosed: return connection_closed(step);
    case pb::VaultInput::BODY_NOT_SET: return;
  }
}

}  // namespace

Vault::Vault(const journal::Rows& stored)
    : stored_(stored), memory_(std::make_unique<Memory>(stored)) {}

Vault::~Vault() = default;

void Vault::apply(const pb::VaultEvent& event, journal::Transaction& changes, Effects& effects) {
  LATTICE_ASSERT(changes.changes().empty());
  Step step(event, changes, *memory_, effects);
  switch (event.body_case()) {
    case pb::VaultEvent::kFromGateway: return apply_input(step, event.from_gateway().input());
    case pb::VaultEvent::kGatewayGone: return gateway_gone(step, event.gateway_gone().gateway());
    case pb::VaultEvent::kWorkerUp: return worker_up(step, event.worker_up().address());
    case pb::VaultEvent::kWorkerDown: return worker_down(step, event.worker_down().name());
    case pb::VaultEvent::kFromInstance:
      if (event.from_instance().report().has_game()) {
        return apply_game_request(step, event.from_instance());
      }
      return apply_report(step, event.from_instance());
    case pb::VaultEvent::kConfigured: return configure(step, event.configured());
    case pb::VaultEvent::kTick: expire_sessions(step); return plan_moves(step);
    case pb::VaultEvent::kNoticesDue: return send_due_notices(step);
    case pb::VaultEvent::kMoveAdvanced: return advance_move(step, event.move_advanced());
    case pb::VaultEvent::kStreamLost:
      return send_opened(step, table::kInstances.get(changes, event.stream_lost().instance()),
                         true);
    case pb::VaultEvent::kAdmin: effects.admin_reply = administer(step, event.admin()); return;
    case pb::VaultEvent::BODY_NOT_SET: return;
  }
}

std::optional<std::string> Vault::worker_of(const Uuid& instance) const {
  std::string name = table::kInstances.get(stored_, instance.bytes()).worker();
  return name.empty() ? std::nullopt : std::optional(std::move(name));
}

std::vector<pb::WorkerRow> Vault::workers() const { return table::kWorkers.all(stored_); }

std::vector<pb::WorkerAddress> Vault::directory() const {
  std::vector<pb::WorkerAddress> addresses;
  for (const pb::WorkerRow& worker : workers()) {
    if (worker.state() != pb::RETIRED) addresses.push_back(worker.address());
  }
  return addresses;
}

Status Vault::check_worker(const pb::WorkerAddress& address) const {
  return vault::check_worker(stored_, address);
}

std::vector<pb::MoveRow> Vault::moves() const { return moves_under_way(stored_); }

std::size_t Vault::logins() const { return memory_->sessions.all().size(); }

std::optional<std::uint64_t> Vault::next_notice_us() const {
  if (memory_->notices_due.empty()) return std::nullopt;
  return std::get<0>(*memory_->notices_due.begin());
}

bool needs_no_sync(const pb::VaultEvent& event, const journal::Batch& changes) {
  const pb::VaultInput& input = event.from_gateway().input();
  const auth::Request& request = input.request();
  if (is_link(request)) {
    // A link must be synced if it made the instance or placed it on a worker.
    const auto changed = changes.lower_bound(table::kInstances.prefix());
    return changed == changes.end() || !changed->first.starts_with(table::kInstances.prefix());
  }
  if (request.has_login()) {
    // A login that ended another session must be synced, or that one could be resumed in its place.
    return std::ranges::none_of(changes, [](const auto& change) {
      return !change.second && change.first.starts_with(table::kSessions.prefix());
    });
  }
  return input.has_resume() || input.has_join() || input.has_closed() || request.has_fetch_node() ||
         event.has_notices_due();
}

}  // namespace lattice::vault
