#include "vault/inspect/browse.h"

#include <fmt/format.h>

#include <set>

#include "base/text.h"
#include "store/inspect/log_filter.h"
#include "store/inspect/refusal.h"
#include "uru/sdl/edits.h"
#include "uru/sdl/paths.h"
#include "uru/sdl/text.h"
#include "vault/inspect/rows.h"
#include "vault/rules/accounts/accounts.h"
#include "vault/rules/admin/summaries.h"
#include "vault/rules/ages/age_state.h"
#include "vault/rules/nodes/graph.h"

namespace lattice::vault {
namespace {

using inspect::Refusal;

constexpr std::uint32_t kMaxPageRows = 1000;
// Bounds one page's search, so that a search that finds little still answers quickly.
constexpr std::size_t kMaxRowsSearched = 50'000;
constexpr int kMaxParents = 100;

// A view of a table with only the rows under a map's keys, so that a scan skips all the others.
template <class Table, class Map>
struct Some {
  Some(const Table& whole, const Map& wanted) : table(whole), keys(wanted) {}

  void scan_from(const journal::Rows& rows, std::string_view from, const auto& visit) const {
    for (const auto& [id, unused] : keys) {
      const std::string key = table.key_of(id);
      if (key >= from && !visit(key, table.get(rows, id))) return;
    }
  }

  const Table& table;
  const Map& keys;
};

// Lists one page of a table. `add` returns whether it put the row on the page.
template <class Table, class Query, class Add>
pb::Listing list(const journal::Rows& rows, const Table& table, const Query& query,
                 const Add& add) {
  const auto from = from_hex(query.after());
  if (!from) throw Refusal::invalid("after must be the next of an earlier answer");
  if (query.limit() > kMaxPageRows) {
    throw Refusal::invalid("limit is at most {}", kMaxPageRows);
  }
  const auto matches = [search = fold_case(query.search())](const std::string& name) {
    return fold_case(name).find(search) != std::string::npos;
  };
  pb::Listing page;
  std::size_t room = query.limit() != 0 ? query.limit() : kMaxPageRows;
  std::size_t searched = 0;
  table.scan_from(rows, *from, [&](std::string_view key, const auto& row) {
    if (room == 0 || ++searched > kMaxRowsSearched) {
      page.set_next(to_hex(key));
      return false;
    }
    if (add(page, row, matches)) --room;
    return true;
  });
  return page;
}

std::map<std::string, std::uint32_t> populations(const journal::Rows& rows) {
  std::map<std::string, std::uint32_t> counts;
  for (const auto& [player, session] : online_players(rows)) {
    if (session.has_game()) ++counts[session.game_instance()];
  }
  return counts;
}

pb::Node stored_node(const journal::Rows& rows, NodeId id, const char* when) {
  auto node = table::kNodes.find(rows, id);
  if (!node) throw Refusal::not_found("there {} no node {}", when, id);
  return std::move(*node);
}

void brief(const journal::Rows& rows, NodeId id, pb::NodeView::Brief& shown) {
  const pb::Node node = table::kNodes.get(rows, id);
  const std::vector<NodeId> first = children_of(rows, id, 1);
  shown.set_id(id.value());
  shown.set_type(node_type_name(node.type()));
  // An AgeLink takes its title from the AgeInfo below it.
  const bool is_link = node.type() == node_type::kAgeLink && !first.empty();
  shown.set_title(node_title(is_link ? table::kNodes.get(rows, first[0]) : node));
  shown.set_has_children(!first.empty());
}

[[noreturn]] void refuse_several(const journal::Rows& rows, const std::string& text, PlayerId one,
                                 PlayerId other) {
  throw Refusal::invalid("\"{}\" fits several players; give ki:{} for {}, or ki:{} for {}",
                         printable(text), one, printable(player_name(rows, one)), other,
                         printable(player_name(rows, other)));
}

}  // namespace

std::shared_ptr<const sdl::Catalog> published_catalog(const journal::Rows& rows) {
  return catalog_at(rows, rows);
}

std::shared_ptr<const sdl::Catalog> catalog_at(const journal::Rows& past,
                                               const journal::Rows& now) {
  // Where a version was edited in place, the first of its definitions wins.
  std::vector sources = {sdl::Source{"then", table::kCatalog.get(past)},
                         sdl::Source{"published", table::kPublished.get(now)}};
  if (&past != &now) sources.push_back({"now", table::kCatalog.get(now)});
  std::vector<sdl::Problem> repeated;
  return sdl::Catalog::build(sources, repeated);
}

std::map<PlayerId, pb::SessionRow> online_players(const journal::Rows& rows) {
  std::map<PlayerId, pb::SessionRow> online;
  for (const pb::SessionRow& session : table::kSessions.all(rows)) {
    if (session.player() != 0 && session.has_auth()) online.emplace(session.player(), session);
  }
  return online;
}

pb::Listing list_accounts(const journal::Rows& rows, const pb::AccountQuery& query) {
  return list(rows, table::kAccounts, query, [](auto& page, const auto& account, auto& matches) {
    if (!matches(account.name())) return false;
    *page.add_accounts() = account_summary(account);
    return true;
  });
}

pb::Listing list_players(const journal::Rows& rows, const pb::PlayerQuery& query, bool running) {
  const auto online = running ? online_players(rows) : std::map<PlayerId, pb::SessionRow>();
  const auto add = [&](auto& page, const pb::PlayerRow& player, auto& matches) {
    const auto session = online.find(PlayerId(player.id()));
    auto shown = player_summary(rows, player, session != online.end() ? &session->second : nullptr);
    if (!matches(shown.name()) && query.search() != std::to_string(player.id())) return false;
    *page.add_players() = std::move(shown);
    return true;
  };
  return query.online() ? list(rows, Some(table::kPlayers, online), query, add)
                        : list(rows, table::kPlayers, query, add);
}

pb::Listing list_instances(const journal::Rows& rows, const pb::InstanceQuery& query,
                           bool running) {
  const auto players = running ? populations(rows) : std::map<std::string, std::uint32_t>();
  const auto add = [&](auto& page, const pb::InstanceRow& instance, auto& matches) {
    auto shown = instance_summary(rows, instance);
    if (!matches(shown.age()) && !matches(shown.name()) && !matches(shown.instance())) return false;
    if (players.contains(instance.id())) shown.set_players(players.at(instance.id()));
    *page.add_instances() = std::move(shown);
    return true;
  };
  return query.occupied() ? list(rows, Some(table::kInstances, players), query, add)
                          : list(rows, table::kInstances, query, add);
}

pb::InstanceRow find_instance(const journal::Rows& rows, const std::string& name) {
  constexpr std::size_t kShortestStart = 4;
  constexpr std::size_t kNamedInError = 5;
  const auto occupied = populations(rows);
  // The matches of the best rank so far. Occupied instances rank first, then those ever visited.
  std::vector<pb::InstanceRow> best;
  int best_rank = 0;
  // Matches by the start of the UUID are all kept, since no rank says which form was meant.
  std::vector<pb::InstanceRow> by_start;
  std::set<std::string> ages;
  const auto consider = [&](std::string_view, const pb::InstanceRow& instance) {
    const bool by_id = name.size() >= kShortestStart &&
                       Uuid::from_bytes(instance.id()).text().starts_with(ascii_lower(name));
    ages.insert(instance.age());
    if (by_id && by_start.size() < kNamedInError) by_start.push_back(instance);
    if (by_id || !equals_ignoring_ascii_case(instance.age(), name)) return true;
    const int rank = occupied.contains(instance.id()) ? 2 : instance.worker().empty() ? 0 : 1;
    if (rank > best_rank) best.clear();
    best_rank = std::max(best_rank, rank);
    if (rank == best_rank && best.size() < kNamedInError) best.push_back(instance);
    return true;
  };
  if (const auto id = Uuid::parse(name)) {
    if (auto instance = table::kInstances.find(rows, id->bytes())) return std::move(*instance);
  } else {
    table::kInstances.scan(rows, consider);
  }
  best.insert(best.end(), by_start.begin(), by_start.end());
  if (best.size() == 1) return best.front();
  if (best.empty()) {
    const std::string hint = suggestion(name, {ages.begin(), ages.end()});
    throw Refusal::not_found("there is no instance \"{}\"{}", printable(name),
                             hint.empty() ? "; give a UUID from lattice age list --all" : hint);
  }
  std::vector<std::string> ids;
  for (const auto& instance : best) ids.push_back(Uuid::from_bytes(instance.id()).text());
  throw Refusal::invalid("\"{}\" fits several instances, such as {}; give one's UUID",
                         printable(name), fmt::join(ids, ", "));
}

PlayerId find_player(const journal::Rows& rows, const std::string& text) {
  refuse_number_as_name(rows, text);
  const auto marked = inspect::marked_ki_number(text);
  const PlayerId number(marked.value_or(parse_decimal<std::uint32_t>(text).value_or(0)));
  if (table::kPlayers.has(rows, number)) return number;
  // The index of names will not do: after an import, several players may share one of its keys.
  std::vector<PlayerId> alike;
  std::vector<PlayerId> exact;
  std::vector<std::string> names;
  const std::string key = name_key(text);
  table::kPlayers.scan(rows, [&](std::string_view, const pb::PlayerRow& player) {
    const std::string& name = names.emplace_back(player_name(rows, PlayerId(player.id())));
    if (name_key(name) == key) (name == text ? exact : alike).emplace_back(player.id());
    return true;
  });
  const std::vector<PlayerId>& found = exact.empty() ? alike : exact;
  if (found.size() > 1) refuse_several(rows, text, found[0], found[1]);
  if (!found.empty()) return found[0];
  const std::string hint = number ? "" : suggestion(text, names);
  throw Refusal::not_found(
      "there is no player '{}'{}", printable(text),
      hint.empty() ? "; give a name or a KI number from lattice player list" : hint);
}

void refuse_number_as_name(const journal::Rows& rows, const std::string& text) {
  const PlayerId number(parse_decimal<std::uint32_t>(text).value_or(0));
  if (!number || !table::kPlayers.has(rows, number)) return;
  const PlayerId named = table::kPlayerByName.find(rows, name_key(text)).value_or(number);
  if (named != number) refuse_several(rows, text, number, named);
}

void require_age(const sdl::Catalog& catalog, const std::string& age) {
  if (catalog.latest(age) != nullptr) return;
  std::vector<std::string> names;
  for (const auto& descriptor : catalog.descriptors()) names.push_back(as_utf8(descriptor->name));
  const std::string hint = suggestion(age, names);
  throw Refusal::not_found("no SDL descriptor is named '{}'{}", printable(age),
                           hint.empty() ? "; give an age's file name" : hint);
}

pb::Values list_values(const journal::Rows& rows, const std::string& age, const std::string& own) {
  const auto catalog = sdl::Catalog::parse(table::kCatalog.get(rows)).or_throw();
  require_age(*catalog, age);
  pb::Values values;
  std::map<std::string, pb::Values::Variable*> by_name;
  const auto add_layer = [&](const char* source, const std::string& blob) {
    const sdl::Record layer = read_values(*catalog, age, blob).or_throw();
    sdl::for_each_leaf(
        layer, [&](const auto& path, const sdl::Variable& variable, const auto* value) {
          pb::Values::Variable*& shown = by_name[path];
          if (shown != nullptr && value == nullptr) return;
          if (shown == nullptr) shown = values.add_variables();
          shown->set_name(as_utf8(path));
          shown->set_type(fmt::format("{}[{}]", variable.type->name,
                                      variable.is_list() ? "" : std::to_string(variable.count)));
          shown->set_value(as_utf8(sdl::value_text(value, variable)));
          shown->set_source(value != nullptr ? source : "default");
        });
  };
  add_layer("shard", table::kShardValues.get(rows, fold_case(age)).values());
  add_layer("instance", own);
  return values;
}

std::vector<pb::Values::Hiding> hiding_instances(const journal::Rows& rows,
                                                 const pb::ValuesChange& change) {
  const auto catalog = sdl::Catalog::parse(table::kCatalog.get(rows)).or_throw();
  std::vector<pb::InstanceRow> instances;
  table::kInstances.scan(rows, [&](std::string_view, const pb::InstanceRow& instance) {
    if (instance.sdl_node() != 0 && fold_case(instance.age()) == fold_case(change.age())) {
      instances.push_back(instance);
    }
    return true;
  });
  std::vector<pb::Values::Hiding> found;
  for (const pb::InstanceRow& instance : instances) {
    const auto own = read_values(*catalog, instance.age(), sdl_blob_of(rows, instance));
    if (!own.ok()) continue;
    pb::Values::Hiding hiding;
    for (const pb::NamedValue& variable : change.variables()) {
      sdl::Record without = *own;
      if (sdl::unset(without, variable.name()).ok() && without != *own) {
        hiding.add_variables(variable.name());
      }
    }
    if (hiding.variables().empty()) continue;
    const pb::AdminReply::Instance shown = instance_summary(rows, instance);
    hiding.set_instance(shown.instance());
    hiding.set_name(shown.name());
    found.push_back(std::move(hiding));
  }
  return found;
}

bool node_holds(const journal::Rows& rows, const pb::InstanceRow& instance,
                const std::string& own) {
  if (instance.sdl_node() == 0) return true;
  const auto catalog = sdl::Catalog::parse(table::kCatalog.get(rows)).or_throw();
  const auto stored = read_values(*catalog, instance.age(), sdl_blob_of(rows, instance));
  const auto wanted = read_values(*catalog, instance.age(), own);
  return !stored.ok() || !wanted.ok() || sdl::differences(&*stored, &*wanted).empty();
}

pb::NodeView view_node(const journal::Rows& rows, const pb::NodeQuery& query,
                       const std::function<std::shared_ptr<const sdl::Catalog>()>& catalog) {
  const NodeId id(query.id() != 0 ? query.id() : table::kShard.get(rows).system_node());
  const pb::Node node = stored_node(rows, id, query.has_to() ? "was then" : "is");
  pb::NodeView view;
  brief(rows, id, *view.mutable_node());
  view.mutable_fields()->set_text(json_object(node_fields(node, query.chat())));
  if (node.type() == node_type::kSdl) {
    const auto descriptors = catalog();
    const auto record = sdl::decode(node.blob_1(), *descriptors);
    if (record.ok()) view.mutable_sdl()->set_text(sdl::values_json(*record));
  }
  rows.scan_from(table::kRefs.key_of(id), table::kRefs.key_of(id, query.after()) + '\0',
                 [&](std::string_view key, std::string_view) {
                   view.set_more_children(view.children_size() == kMaxPageRows);
                   if (!view.more_children()) brief(rows, id_in(key), *view.add_children());
                   return !view.more_children();
                 });
  for (const NodeId parent : table::kParents.ids(rows, kMaxParents, id)) {
    brief(rows, parent, *view.add_parents());
  }
  return view;
}

pb::AdminRequest::RestoreNode restoration(const journal::Rows& past, const journal::Rows& now,
                                          const pb::NodeRestore& wanted) {
  pb::AdminRequest::RestoreNode request;
  request.set_offset(wanted.to());
  *request.mutable_node() = stored_node(past, NodeId(wanted.id()), "was then");
  if (request.node().type() == node_type::kSdl) {
    const auto blob =
        sdl::carry_over(request.node().blob_1(), *catalog_at(past, now), *published_catalog(now));
    if (blob) request.mutable_node()->set_blob_1(*blob);
  }
  request.set_with_children(wanted.with_children());
  if (!wanted.with_children()) return request;
  for (const NodeId child : children_of(past, NodeId(wanted.id()))) {
    (*request.mutable_children())[child.value()] =
        table::kRefs.get(past, NodeId(wanted.id()), child).owner();
  }
  return request;
}

}  // namespace lattice::vault
