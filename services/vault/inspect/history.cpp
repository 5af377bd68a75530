#include "vault/inspect/history.h"

#include <fmt/core.h>

#include <set>

#include "base/text.h"
#include "store/inspect/refusal.h"
#include "store/inspect/times.h"
#include "uru/sdl/paths.h"
#include "vault/inspect/browse.h"
#include "vault/inspect/narration.h"
#include "vault/inspect/rows.h"
#include "vault/rules/admin/summaries.h"
#include "vault/rules/constants.h"
#include "vault/rules/tables.h"
#include "vault/rules/vault.h"

namespace lattice::vault {
namespace {

constexpr std::chrono::seconds kVerifyWork{15};
constexpr int kMaxStateChanges = 10'000;
// Bounds the memory that a comparison of distant points takes.
constexpr std::size_t kMaxRowsCompared = 100'000;

// Runs the rules again over the tables as they were, to recover an event's changes and effects.
class Rerun {
 public:
  Rerun(const journal::Rows& rows, std::uint64_t offset) : tables_(rows, offset), rules_(tables_) {}

  // Events must come in order.
  journal::Batch apply(std::uint64_t offset, const pb::VaultEvent& event, Effects& effects) {
    tables_.move_to(offset - 1);
    journal::Transaction changes(tables_);
    rules_.apply(event, changes, effects);
    return changes.changes();
  }

 private:
  PastTables tables_;
  Vault rules_;
};

std::string table_of(std::string_view key) {
  return std::string(key.substr(0, key.find('/', table::kAll.size())));
}

// Whether an event that changes the catalog has only put the row's values into another form.
bool is_rewritten_state(const RowChange& row) {
  if (!row.before) return false;
  if (row.key.starts_with(table::kShardValues.prefix())) return true;
  pb::Node node;
  return row.key.starts_with(table::kNodes.prefix()) && node.ParseFromString(*row.before) &&
         node.type() == node_type::kSdl;
}

std::string shard_values_json(const journal::Rows& rows, const sdl::Catalog& catalog) {
  Fields ages;
  table::kShardValues.scan(rows, [&](std::string_view, const pb::ShardValues& row) {
    const auto record = sdl::decode(row.values(), catalog);
    if (record.ok()) ages.emplace_back(record->descriptor->name, sdl::values_json(*record));
    return true;
  });
  return json_object(ages);
}

}  // namespace

inspect::Extent History::extent() const {
  return {head_.oldest().offset(), head_.newest().offset(),
          [this](std::uint64_t time_us) { return log_.offset_at(time_us); },
          head_.oldest().time_us()};
}

pb::LogPage History::read(const pb::LogQuery& query) const {
  inspect::LogFilter filter(query, extent());
  if (filter.start() >= filter.end()) return std::move(filter).finish();
  auto catalog = catalog_at(PastTables(rows_, filter.start()), rows_);
  std::optional<Rerun> rerun;
  if (query.sent()) rerun.emplace(rows_, filter.start());
  log_.events_after(filter.start(), [&](std::uint64_t offset, const pb::VaultRecord& record) {
    Effects effects;
    if (rerun) rerun->apply(offset, record.event(), effects);
    const bool changes_catalog = std::ranges::count(record.keys(), table::kCatalog.key_of()) != 0;
    if (changes_catalog) catalog = catalog_at(PastTables(rows_, offset), rows_);
    const auto is_asked_for = [&](const auto& key) {
      return concerns_node(key, NodeId(query.node()));
    };
    if (query.node() != 0 && std::ranges::none_of(record.keys(), is_asked_for)) {
      return filter.skip(offset);
    }
    const PastTables before(rows_, offset - 1);
    const PastTables after(rows_, offset);
    pb::LogEntry entry = narrate(offset, record.event(), before, after);
    if (!query.sent() && !filter.wants_player(entry.player(), entry.player_name())) {
      return filter.skip(offset);
    }
    for (const std::string& key : record.keys()) {
      if (!is_shown(key) || (query.node() != 0 && !is_asked_for(key))) continue;
      const RowChange row{key, before.get(key), after.get(key)};
      if (changes_catalog && is_rewritten_state(row)) continue;
      add_row_changes(*entry.mutable_changes(), row, *catalog, query.chat());
    }
    add_sent(effects, before, after, filter, entry);
    return filter.offer(entry);
  });
  return std::move(filter).finish();
}

inspect::Vocabulary History::vocabulary() const {
  inspect::Vocabulary words{{}, shown_fields()};
  for (const auto* message : {pb::VaultEvent::descriptor(), pb::VaultInput::descriptor(),
                              pb::auth::Request::descriptor(), pb::AdminRequest::descriptor()}) {
    words.add_kinds(*message);
  }
  words.add_variables(*published_catalog(rows_));
  return words;
}

pb::VaultState History::state(const pb::StateQuery& query) const {
  const inspect::Extent kept = extent();
  const std::uint64_t offset = kept.point(query.has_to(), query.to(), query.at());
  const PastTables tables(rows_, offset);
  const auto catalog = catalog_at(tables, rows_);
  pb::VaultState shown;
  shown.set_offset(offset);
  shown.set_time(inspect::time_text(log_.end_at(offset).time_us()));
  shown.set_oldest(kept.oldest);
  shown.set_newest(kept.newest);
  shown.set_logins_restricted(table::kShard.get(tables).logins_restricted());
  for (const auto& [player, session] : online_players(tables)) {
    *shown.add_online() = player_summary(tables, table::kPlayers.get(tables, player), &session);
  }
  shown.mutable_sdl()->set_text(shard_values_json(tables, *catalog));
  if (!query.has_from() && query.since().empty()) return shown;

  const std::uint64_t from = kept.point(query.has_from(), query.from(), query.since());
  std::set<std::string> keys;
  log_.events_after(std::min(from, offset), [&](std::uint64_t at, const pb::VaultRecord& record) {
    if (at > std::max(from, offset)) return false;
    std::ranges::copy_if(record.keys(), std::inserter(keys, keys.end()), is_shown);
    if (keys.size() <= kMaxRowsCompared) return true;
    throw inspect::Refusal::invalid(
        "more than {} rows changed between the two points; choose nearer ones", kMaxRowsCompared);
  });
  const PastTables earlier(rows_, from);
  for (const std::string& key : keys) {
    inspect::Changes& changes = *shown.mutable_changes();
    add_row_changes(changes, {key, earlier.get(key), tables.get(key)}, *catalog, query.chat());
    shown.set_changes_left_out(shown.changes_left_out() +
                               inspect::truncate(changes, kMaxStateChanges));
  }
  return shown;
}

pb::Verified History::verify(std::uint64_t from) const {
  const std::uint64_t start = std::clamp(from, head_.oldest().offset(), head_.newest().offset());
  Rerun rerun(rows_, start);
  const auto deadline = std::chrono::steady_clock::now() + kVerifyWork;
  std::uint64_t digest = log_.end_at(start).digest();
  pb::Verified verified;
  log_.events_after(start, [&](std::uint64_t offset, const pb::VaultRecord& record) {
    const PastTables before(rows_, offset - 1);
    const PastTables after(rows_, offset);
    Effects effects;
    for (const auto& [key, value] : rerun.apply(offset, record.event(), effects)) {
      if (after.get(key) != value) {
        VaultLog::damaged(fmt::format("event {} does not lead to a stored row of {} (key {})",
                                      offset, table_of(key), to_hex(key)));
      }
      digest += row_digest(key, value) - row_digest(key, before.get(key));
    }
    if (digest != record.digest()) {
      VaultLog::damaged(fmt::format("event {} does not change the rows that it once did", offset));
    }
    verified.set_events(offset - start);
    if (std::chrono::steady_clock::now() > deadline) verified.set_next(offset);
    return verified.next() == 0;
  });
  if (verified.next() == 0 && tables_digest(rows_) != digest) {
    VaultLog::damaged("the tables hold a row that no event led to, or lack one");
  }
  return verified;
}

}  // namespace lattice::vault
