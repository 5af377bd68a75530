// The routes that roll an instance back or reset it. They preview the change on the instance's log,
// submit it to the vault's rules, and wait for the worker to log it.

#include <thread>

#include "admin/api/answers.h"
#include "admin/api/instance_rows.h"
#include "age/inspect/history.h"
#include "store/inspect/refusal.h"
#include "vault/inspect/browse.h"
#include "vault/rules/tables.h"

namespace lattice::admin::answer {
namespace {

using namespace std::chrono_literals;

constexpr auto kRollbackTimeout = 15s;

// Whether the vault's SDL node has the instance's values. It lags until the instance reports.
bool node_agrees(Backend& shard, const InstanceRows& logged, const age::History& history) {
  const auto rows = shard.view("vault");
  const pb::InstanceRow instance = vault::table::kInstances.get(*rows, logged.id().bytes());
  return vault::node_holds(*rows, instance, history.age_state().values());
}

// Polls the instance's log, after offset `from`, for the rollback's event, and then waits briefly
// for the SDL node to agree. Replaces the preview in `outcome` with what happened.
void await_rollback(Backend& shard, InstanceRows& rows, const age::History& history,
                    std::uint64_t request, std::uint64_t from, pb::RolledBack& outcome) {
  pb::RolledBack done;
  auto deadline = std::chrono::steady_clock::now() + kRollbackTimeout;
  for (; std::chrono::steady_clock::now() < deadline; std::this_thread::sleep_for(10ms)) {
    try {
      rows.refresh();
      if (done.offset() == 0) {
        if (!history.find_rollback(request, from, done)) continue;
        // Players may go on changing the age faster than the node can be seen to follow.
        deadline = std::chrono::steady_clock::now() + 1s;
      }
      if (node_agrees(shard, rows, history)) break;
    } catch (const inspect::Refusal&) {
      throw;
    } catch (const Failure&) {
      // The request is safe in the vault, whatever has become of the worker.
    }
  }
  if (done.offset() == 0) {
    return outcome.set_waiting("the instance's worker is away; it happens when that is back");
  }
  outcome.clear_changes();
  outcome.clear_on_next_visit();
  outcome.clear_players();
  outcome.MergeFrom(done);
}

// Without `has_point` this is a reset, which goes to the state before all events.
pb::RolledBack preview_and_submit(Backend& shard, const pb::Rollback& wanted, bool has_point) {
  InstanceRows rows(shard, wanted.instance());
  const age::History history(rows, rows.id());
  const inspect::Extent kept = history.extent();
  pb::RolledBack outcome;
  outcome.set_instance(rows.id().text());
  outcome.set_age(rows.age());
  outcome.set_to(has_point ? kept.point(wanted.has_to(), wanted.to(), wanted.at()) : 0);
  if (outcome.to() == 0 && !wanted.at().empty()) {
    // Offset 0 would clear the state, which predates the log after an import or a lost worker.
    throw inspect::Refusal::not_found(
        "the instance's log does not reach back to that time; to clear its state, reset it");
  }
  history.preview_rollback(outcome.to(), outcome);
  if (!shard.shard_is_running()) {
    outcome.clear_players();
    outcome.clear_on_next_visit();
  }
  if (wanted.dry_run()) return outcome;

  pb::AdminRequest request;
  request.mutable_rollback()->set_instance(rows.id().bytes());
  request.mutable_rollback()->set_offset(outcome.to());
  const std::uint64_t request_id = ask_vault_rules(shard, request).request();
  if (shard.shard_is_running()) {
    await_rollback(shard, rows, history, request_id, kept.newest, outcome);
  } else {
    outcome.set_waiting(
        "the shard is stopped; it happens at the next start, before anyone links in");
  }
  return outcome;
}

}  // namespace

pb::RolledBack rollback_instance(Backend& shard, const pb::Rollback& request) {
  if (!request.has_to() && request.at().empty()) {
    throw inspect::Refusal::invalid("give the offset or the time to go back to");
  }
  return preview_and_submit(shard, request, true);
}

pb::RolledBack reset_instance(Backend& shard, const pb::Reset& request) {
  pb::Rollback wanted;
  wanted.set_instance(request.instance());
  wanted.set_dry_run(request.dry_run());
  return preview_and_submit(shard, wanted, false);
}

}  // namespace lattice::admin::answer
