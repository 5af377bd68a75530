#include "admin/api/answers.h"

#include <fmt/format.h>

#include <thread>

#include "admin/api/instance_rows.h"
#include "age/inspect/history.h"
#include "base/text.h"
#include "store/inspect/refusal.h"
#include "uru/content/content.h"
#include "vault/host/configuration.h"
#include "vault/inspect/browse.h"
#include "vault/rules/ages/ages.h"
#include "vault/rules/tables.h"

namespace lattice::admin::answer {
namespace {

using namespace std::chrono_literals;
using inspect::Refusal;
namespace table = vault::table;

// How long a query waits for the instance's worker to receive the latest save.
constexpr auto kSaveTimeout = 3s;

void require_one(const std::string& age, const std::string& instance) {
  if (age.empty() == instance.empty()) throw Refusal::invalid("name an age or an instance");
}

// The rules take a number before a name, so a number leaves them nothing to guess.
std::string ki_number(Backend& shard, const std::string& player) {
  return std::to_string(vault::find_player(*shard.view("vault"), player).value());
}

pb::Values instance_values(Backend& shard, const std::string& name) {
  const auto rows = shard.view("vault");
  const pb::InstanceRow instance = vault::find_instance(*rows, name);
  if (instance.sdl_node() != 0) {
    return vault::list_values(*rows, instance.age(),
                              table::kNodes.get(*rows, NodeId(instance.sdl_node())).blob_1());
  }
  // Without a vault tree only its worker knows, and that may not have heard of the last save yet.
  InstanceRows logged(shard, Uuid::from_bytes(instance.id()).text());
  const age::History history(logged, logged.id());
  const auto deadline = std::chrono::steady_clock::now() + kSaveTimeout;
  for (;; logged.refresh()) {
    const age::AgeState state = history.age_state();
    if (state.saves_seen() >= instance.saves() || !shard.shard_is_running() ||
        std::chrono::steady_clock::now() > deadline) {
      const auto catalog = vault::published_catalog(*rows);
      return vault::list_values(*rows, instance.age(), history.own_values(*catalog));
    }
    std::this_thread::sleep_for(10ms);
  }
}

// Lists the instances whose own values hide a shard-wide change or, with `override`, unsets those
// values. Each instance takes a request of its own, so that players' requests go on in between.
void report_or_clear_hiding(Backend& shard, const pb::ValuesChange& change, pb::Values& shown) {
  constexpr int kMaxNamed = 100;
  for (pb::Values::Hiding& hiding : vault::hiding_instances(*shard.view("vault"), change)) {
    if (!change.override()) {
      shown.set_hiding(shown.hiding() + 1);
      if (shown.hidden_in_size() < kMaxNamed) *shown.add_hidden_in() = std::move(hiding);
      continue;
    }
    pb::AdminRequest request;
    auto& unsetting = *request.mutable_set_instance_values();
    unsetting.set_instance(Uuid::parse(hiding.instance()).value().bytes());
    for (const std::string& name : hiding.variables()) unsetting.add_variables()->set_name(name);
    ask_vault_rules(shard, request);
    shown.set_overridden(shown.overridden() + 1);
  }
}

}  // namespace

pb::AdminReply ask_vault_rules(Backend& shard, const pb::AdminRequest& request) {
  pb::AdminReply reply = shard.administer(request);
  if (reply.error() != pb::AdminReply::NONE) throw Refusal(reply.error(), reply.message());
  return reply;
}

pb::ShardStatus status(Backend& shard, const pb::StatusQuery& query) {
  pb::ShardStatus shown = shard.live_status(query.seconds());
  const auto rows = shard.view("vault");
  shown.set_version(LATTICE_VERSION);
  shown.set_running(shard.shard_is_running());
  shown.set_logins_restricted(table::kShard.get(*rows).logins_restricted());
  // A worker with instances that has sent no report since the vault started is listed as down.
  table::kWorkers.scan(*rows, [&](std::string_view, const pb::WorkerRow& worker) {
    const std::string& name = worker.address().name();
    if (worker.instances() > 0 &&
        std::ranges::count(shown.services(), name, &pb::ShardStatus::Service::name) == 0) {
      pb::ShardStatus::Service& service = *shown.add_services();
      service.set_name(name);
      service.set_kind("worker");
    }
    return true;
  });
  if (!shown.running()) return shown;
  std::set<std::string> occupied;
  for (const auto& [player, session] : vault::online_players(*rows)) {
    shown.set_players(shown.players() + 1);
    if (session.has_game()) occupied.insert(session.game_instance());
  }
  shown.set_instances(static_cast<std::uint32_t>(occupied.size()));
  return shown;
}

pb::Listing accounts(Backend& shard, const pb::AccountQuery& query) {
  return vault::list_accounts(*shard.view("vault"), query);
}

pb::Listing players(Backend& shard, const pb::PlayerQuery& query) {
  return vault::list_players(*shard.view("vault"), query, shard.shard_is_running());
}

pb::AdminReply kick_player(Backend& shard, const pb::AdminRequest::KickPlayer& wanted) {
  pb::AdminRequest request;
  request.mutable_kick_player()->set_player(ki_number(shard, wanted.player()));
  return ask_vault_rules(shard, request);
}

pb::AdminReply rename_player(Backend& shard, const pb::AdminRequest::RenamePlayer& wanted) {
  pb::AdminRequest request;
  request.mutable_rename_player()->set_player(ki_number(shard, wanted.player()));
  request.mutable_rename_player()->set_name(wanted.name());
  return ask_vault_rules(shard, request);
}

pb::Listing instances(Backend& shard, const pb::InstanceQuery& query) {
  return vault::list_instances(*shard.view("vault"), query, shard.shard_is_running());
}

pb::Values values(Backend& shard, const pb::ValuesQuery& query) {
  require_one(query.age(), query.instance());
  return query.age().empty() ? instance_values(shard, query.instance())
                             : vault::list_values(*shard.view("vault"), query.age(), "");
}

pb::Values change_values(Backend& shard, const pb::ValuesChange& change) {
  require_one(change.age(), change.instance());
  if (change.override() && change.age().empty()) {
    throw Refusal::invalid("only a change for a whole age can override its instances");
  }
  pb::AdminRequest request;
  pb::ValuesQuery query;
  if (change.age().empty()) {
    const std::string id = vault::find_instance(*shard.view("vault"), change.instance()).id();
    request.mutable_set_instance_values()->set_instance(id);
    *request.mutable_set_instance_values()->mutable_variables() = change.variables();
    query.set_instance(Uuid::from_bytes(id).text());
  } else {
    vault::require_age(*sdl::Catalog::parse(table::kCatalog.get(*shard.view("vault"))).or_throw(),
                       change.age());
    request.mutable_set_shard_values()->set_age(change.age());
    *request.mutable_set_shard_values()->mutable_variables() = change.variables();
    query.set_age(change.age());
  }
  ask_vault_rules(shard, request);
  pb::Values shown = values(shard, query);
  if (!change.age().empty()) report_or_clear_hiding(shard, change, shown);
  return shown;
}

pb::Reloaded reload_content(Backend& shard, const pb::AdminRequest::ReloadContent& request) {
  auto* running = dynamic_cast<RunningBackend*>(&shard);
  if (!running) throw Failure("the shard is not running; it reads its content when it starts");
  const content::Content content = running->load_content();
  const auto rows = shard.view("vault");
  const auto loaded = sdl::Catalog::parse(table::kCatalog.get(*rows)).or_throw();
  const auto published = sdl::Catalog::parse(table::kPublished.get(*rows)).or_throw();
  pb::Reloaded outcome;
  const auto change = request.force() ? content::Change::kForced : content::Change::kProposed;
  for (const content::Problem& problem : content::check_published(*published, content, change)) {
    outcome.add_problems(as_utf8(problem.text()));
  }
  // Other faults cost only the file that they are in, as they do at a start.
  if (!outcome.problems().empty() && !request.force()) {
    throw Refusal::invalid(
        "nothing is reloaded, since saved states and players rely on what was published: {}; "
        "mend that, or reload with force",
        fmt::join(outcome.problems(), "; "));
  }
  for (const auto& problem : content.problems) outcome.add_problems(as_utf8(problem.text()));
  for (const auto& warning : content.warnings) outcome.add_problems(as_utf8(warning.text()));
  for (const auto& descriptor : content.catalog->descriptors()) {
    if (loaded->find(descriptor->name, descriptor->version) != nullptr) continue;
    outcome.add_added(as_utf8(fmt::format("{} version {}", descriptor->name, descriptor->version)));
  }
  outcome.set_ages(static_cast<std::uint32_t>(content.ages.size()));
  outcome.set_descriptors(static_cast<std::uint32_t>(content.catalog->descriptors().size()));
  pb::AdminRequest action;
  *action.mutable_reload_content() = request;
  running->reload(content, action);
  const auto reloaded = shard.view("vault");
  for (const pb::PublicAge& wanted : vault::listed_public_ages(content)) {
    const std::string problem = vault::public_age_problem(*reloaded, wanted);
    if (!problem.empty()) outcome.add_problems(as_utf8(problem));
  }
  return outcome;
}

}  // namespace lattice::admin::answer
