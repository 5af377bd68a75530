#include <fmt/core.h>

#include <thread>

#include "admin/api/answers.h"
#include "admin/api/instance_rows.h"
#include "age/inspect/history.h"
#include "store/inspect/refusal.h"
#include "vault/inspect/browse.h"
#include "vault/inspect/history.h"
#include "vault/rules/tables.h"

namespace lattice::admin::answer {
namespace {

using namespace std::chrono_literals;

constexpr auto kRollbackPatience = 15s;

// The SDL node follows the instance by a report.
bool node_agrees(Backend& shard, const InstanceRows& logged, const age::History& history) {
  const auto rows = shard.view("vault");
  const pb::InstanceRow instance = vault::table::kInstances.get(*rows, logged.id().bytes());
  return vault::node_holds(*rows, instance, history.age_state().values());
}

void await_rollback(Backend& shard, InstanceRows& rows, const age::History& history,
                    std::uint64_t request, std::uint64_t from, pb::RolledBack& outcome) {
  pb::RolledBack done;
  auto deadline = std::chrono::steady_clock::now() + kRollbackPatience;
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

// Without a point, to the state before all events.
pb::RolledBack go_back(Backend& shard, const pb::Rollback& wanted, bool has_point) {
  InstanceRows rows(shard, wanted.instance());
  const age::History history(rows, rows.id());
  const inspect::Extent kept = history.extent();
  pb::RolledBack outcome;
  outcome.set_instance(rows.id().text());
  outcome.set_age(rows.age());
  outcome.set_to(has_point ? kept.point(wanted.has_to(), wanted.to(), wanted.at()) : 0);
  if (outcome.to() == 0 && !wanted.at().empty()) {
    // Its state may be older than its log, as after an import or the loss of a worker.
    throw inspect::Refusal::not_found(
        "the instance's log does not reach back to that time; to clear its state, reset it");
  }
  history.foresee_rollback(outcome.to(), outcome);
  if (!shard.shard_is_running()) {
    outcome.clear_players();
    outcome.clear_on_next_visit();
  }
  if (wanted.dry_run()) return outcome;

  pb::AdminRequest request;
  request.mutable_rollback()->set_instance(rows.id().bytes());
  request.mutable_rollback()->set_offset(outcome.to());
  const std::uint64_t mark = from_rules(shard, request).request();
  if (shard.shard_is_running()) {
    await_rollback(shard, rows, history, mark, kept.newest, outcome);
  } else {
    outcome.set_waiting(
        "the shard is stopped; it happens at the next start, before anyone links in");
  }
  return outcome;
}

}  // namespace

pb::LogPage log(Backend& shard, const pb::LogQuery& query) {
  if (query.instance() == "vault") return vault::History(*shard.view("vault")).read(query);
  const InstanceRows rows(shard, query.instance());
  return age::History(rows, rows.id()).read(query);
}

pb::InstanceState instance_state(Backend& shard, const pb::StateQuery& query) {
  const InstanceRows rows(shard, query.instance());
  pb::InstanceState state = age::History(rows, rows.id()).state(query);
  state.set_age(rows.age());
  return state;
}

pb::VaultState vault_state(Backend& shard, const pb::StateQuery& query) {
  return vault::History(*shard.view("vault")).state(query);
}

pb::Verified verify_vault(Backend& shard, const pb::VerifyQuery& query) {
  return vault::History(*shard.view("vault")).verify(query.after());
}

pb::NodeView node(Backend& shard, const pb::NodeQuery& query) {
  const auto rows = shard.view("vault");
  const auto catalog = [&] { return vault::published_catalog(*rows); };
  if (!query.has_to()) return vault::view_node(*rows, query, catalog);
  return vault::view_node(vault::History(*rows).tables_at(query.to()), query, catalog);
}

pb::NodeView restore_node(Backend& shard, const pb::NodeRestore& request) {
  pb::AdminRequest action;
  *action.mutable_restore_node() =
      vault::restoration(vault::History(*shard.view("vault")).tables_at(request.to()), request);
  from_rules(shard, action);
  pb::NodeQuery query;
  query.set_id(request.id());
  return node(shard, query);
}

pb::RolledBack roll_back(Backend& shard, const pb::Rollback& request) {
  if (!request.has_to() && request.at().empty()) {
    throw inspect::Refusal::invalid("give the offset or the time to go back to");
  }
  return go_back(shard, request, true);
}

pb::RolledBack reset(Backend& shard, const pb::Reset& request) {
  pb::Rollback wanted;
  wanted.set_instance(request.instance());
  wanted.set_dry_run(request.dry_run());
  return go_back(shard, wanted, false);
}

}  // namespace lattice::admin::answer
