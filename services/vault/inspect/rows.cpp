#include "vault/inspect/rows.h"

#include <fmt/core.h>
#include <google/protobuf/text_format.h>

#include <map>

#include "base/json_writer.h"
#include "base/text.h"
#include "base/uuid.h"
#include "store/journal/chain.h"
#include "vault/rules/constants.h"
#include "vault/rules/tables.h"

namespace lattice::vault {
namespace {

namespace protobuf = google::protobuf;

constexpr std::uint32_t kChronicle = 29;

std::string blob_json(const std::string& bytes) {
  return json_string(fmt::format("{} bytes, sum {:08x}", bytes.size(), journal::checksum(bytes)));
}

// `index` is -1 unless the field is repeated.
std::string scalar_json(const protobuf::Message& message, const protobuf::FieldDescriptor* field,
                        int index) {
  if (field->cpp_type() == protobuf::FieldDescriptor::CPPTYPE_STRING) {
    const auto& access = *message.GetReflection();
    const std::string text = index < 0 ? access.GetString(message, field)
                                       : access.GetRepeatedString(message, field, index);
    if (field->type() == protobuf::FieldDescriptor::TYPE_STRING) return json_string(text);
    const bool is_uuid = text.size() == Uuid::kSize && !field->name().starts_with("blob");
    return is_uuid ? json_string(Uuid::from_bytes(text).text()) : blob_json(text);
  }
  std::string text;
  protobuf::TextFormat::PrintFieldValueToString(message, field, index, &text);
  return field->type() == protobuf::FieldDescriptor::TYPE_ENUM ? json_string(text) : text;
}

void add_fields(const protobuf::Message& message, const std::string& prefix, Fields& fields) {
  const auto& access = *message.GetReflection();
  std::vector<const protobuf::FieldDescriptor*> held;
  access.ListFields(message, &held);
  for (const protobuf::FieldDescriptor* field : held) {
    const std::string name = prefix + field->name();
    const bool nests = field->message_type() != nullptr;
    if (!field->is_repeated()) {
      nests ? add_fields(access.GetMessage(message, field), name + ".", fields)
            : void(fields.emplace_back(name, scalar_json(message, field, -1)));
      continue;
    }
    JsonWriter list;
    list.begin_array();
    for (int at = 0; at < access.FieldSize(message, field); ++at) {
      nests ? add_fields(access.GetRepeatedMessage(message, field, at),
                         fmt::format("{}[{}].", name, at), fields)
            : list.embed(scalar_json(message, field, at));
    }
    if (!nests) fields.emplace_back(name, list.json());
  }
}

void add_field_changes(inspect::Changes& changes, const std::string& object, const Fields& before,
                       const Fields& after) {
  std::map<std::string, std::string> old(before.begin(), before.end());
  for (const auto& [name, value] : after) {
    const auto was = old.extract(name);
    inspect::add_change(changes, object, name, was ? was.mapped() : "", value);
  }
  for (const auto& [name, value] : old) inspect::add_change(changes, object, name, value, "");
}

template <class Row>
std::pair<Row, Row> parse(const RowChange& row) {
  std::pair<Row, Row> sides;
  if (!sides.first.ParseFromString(row.before.value_or("")) ||
      !sides.second.ParseFromString(row.after.value_or(""))) {
    throw Failure::damaged("a row of the vault is damaged; restore the vault from a backup");
  }
  return sides;
}

// Adds a row's changed fields. `tidy` clears those not to be shown, and returns the row's name.
template <class Row>
void add_plain(inspect::Changes& changes, const RowChange& row,
               const std::function<std::string(Row&)>& tidy) {
  auto [before, after] = parse<Row>(row);
  const std::string old_name = tidy(before);
  const std::string name = tidy(after);
  add_field_changes(changes, row.after ? name : old_name, fields_of(before), fields_of(after));
}

void add_node(inspect::Changes& changes, const RowChange& row, const sdl::Catalog& catalog,
              bool show_chat) {
  const std::string object = fmt::format("node {}", id_in(row.key));
  auto [before, after] = parse<pb::Node>(row);
  if (std::max(before.type(), after.type()) == node_type::kSdl) {
    inspect::add_sdl_changes(changes, object, {before.blob_1(), catalog},
                             {after.blob_1(), catalog});
  }
  for (pb::Node* node : {&before, &after}) {
    if (node->type() == node_type::kSdl) node->clear_blob_1();
    node->clear_id();
    node->clear_create_time();
    node->clear_modify_time();
  }
  add_field_changes(changes, object, node_fields(before, show_chat), node_fields(after, show_chat));
}

NodeId parent_in(std::string_view ref_key) {
  return id_in(ref_key.substr(0, ref_key.size() - sizeof(std::uint32_t)));
}

void add_field_names(const protobuf::Descriptor& message, std::vector<std::string>& names) {
  for (int at = 0; at < message.field_count(); ++at) {
    names.push_back(message.field(at)->name());
    if (const auto* nested = message.field(at)->message_type()) add_field_names(*nested, names);
  }
}

template <class Table>
bool is_in(std::string_view key, const Table& table) {
  return key.starts_with(table.prefix());
}

}  // namespace

Fields fields_of(const protobuf::Message& message) {
  Fields fields;
  add_fields(message, "", fields);
  return fields;
}

Fields node_fields(pb::Node node, bool show_chat) {
  node.clear_creator_account();
  if (node.type() == node_type::kPlayer) node.clear_uuid_1();
  if (node.type() == node_type::kNote && node.has_text_1() && !show_chat) {
    node.set_text_1(inspect::hidden_text(node.text_1()));
  }
  Fields fields = fields_of(node);
  for (auto& [name, value] : fields) {
    const bool is_text =
        node.type() == node_type::kAgeLink || (node.type() == node_type::kNote && show_chat);
    if (name == "blob_1" && is_text) value = json_string(node.blob_1());
    if (name == "type") value = json_string(node_type_name(node.type()));
  }
  return fields;
}

std::string json_object(const Fields& fields) {
  JsonWriter out;
  out.begin_object();
  for (const auto& [name, value] : fields) out.key(name).embed(value);
  return out.json();
}

std::string node_type_name(std::uint32_t type) {
  using namespace node_type;
  static const std::map<std::uint32_t, std::string> kNames = {
      {kPlayer, "Player"},   {kAge, "Age"},
      {kFolder, "Folder"},   {kPlayerInfo, "PlayerInfo"},
      {kSystem, "System"},   {kImage, "Image"},
      {kNote, "Note"},       {kSdl, "SDL"},
      {kAgeLink, "AgeLink"}, {kChronicle, "Chronicle"},
      {kAgeInfo, "AgeInfo"}, {kPlayerList, "PlayerList"},
      {kAgeList, "AgeList"}, {kMarkerGame, "MarkerGame"}};
  const auto found = kNames.find(type);
  return found != kNames.end() ? found->second : std::to_string(type);
}

std::string node_title(const pb::Node& node) {
  using namespace node_type;
  static const std::map<int, std::string> kPurposes = {{folder::kInbox, "Inbox"},
                                                       {folder::kBuddies, "Buddies"},
                                                       {folder::kIgnored, "Ignored"},
                                                       {folder::kRecent, "Recent people"},
                                                       {folder::kChronicles, "Chronicles"},
                                                       {folder::kOutfit, "Outfit"},
                                                       {folder::kSubAges, "Sub-ages"},
                                                       {folder::kAllPlayers, "All players"},
                                                       {folder::kJournals, "Journals"},
                                                       {folder::kDevices, "Devices"},
                                                       {folder::kVisitors, "Visitors"},
                                                       {folder::kOwners, "Owners"},
                                                       {folder::kOwnedAges, "Owned ages"},
                                                       {folder::kVisitableAges, "Ages to visit"},
                                                       {folder::kCloset, "Closet"},
                                                       {folder::kInvites, "Invitations"},
                                                       {folder::kGlobalInbox, "Global inbox"},
                                                       {folder::kChildAges, "Child ages"}};
  const auto purpose = kPurposes.find(node.int32_1());
  if (is_one_of(node.type(), {kFolder, kPlayerList, kAgeList}) && purpose != kPurposes.end()) {
    return purpose->second;
  }
  constexpr std::size_t kMaxUnits = 80;
  const std::string& title = is_one_of(node.type(), {kPlayer, kPlayerInfo}) ? node.istring64_1()
                             : node.type() == kAgeInfo                      ? node.string64_2()
                             : node.type() == kMarkerGame                   ? node.text_1()
                                                                            : node.string64_1();
  return truncate_utf16(title, kMaxUnits);
}

bool is_shown(std::string_view key) {
  using namespace table;
  return is_in(key, kNodes) || is_in(key, kRefs) || is_in(key, kShardValues) ||
         is_in(key, kAccounts) || is_in(key, kPlayers) || is_in(key, kScores) ||
         is_in(key, kInstances) || is_in(key, kWorkers) || is_in(key, kShard) ||
         is_in(key, kMarkerGames) || is_in(key, kMarkers);
}

void add_row_changes(inspect::Changes& changes, const RowChange& row, const sdl::Catalog& catalog,
                     bool show_chat) {
  if (is_in(row.key, table::kNodes)) {
    add_node(changes, row, catalog, show_chat);
  } else if (is_in(row.key, table::kRefs)) {
    inspect::add_change(changes, fmt::format("node {}", parent_in(row.key)),
                        fmt::format("child {}", id_in(row.key)), row.before ? "true" : "",
                        row.after ? "true" : "");
  } else if (is_in(row.key, table::kShardValues)) {
    const auto [before, after] = parse<pb::ShardValues>(row);
    inspect::add_sdl_changes(changes, "shard", {before.values(), catalog},
                             {after.values(), catalog});
  } else if (is_in(row.key, table::kAccounts)) {
    add_plain<pb::AccountRow>(changes, row, [](pb::AccountRow& account) {
      account.clear_id();
      return "account " + account.name();
    });
  } else if (is_in(row.key, table::kPlayers)) {
    add_plain<pb::PlayerRow>(changes, row, [](pb::PlayerRow& player) {
      player.clear_account();
      return fmt::format("player {}", player.id());
    });
  } else if (is_in(row.key, table::kScores)) {
    add_plain<pb::ScoreRow>(changes, row, [](pb::ScoreRow& score) {
      score.clear_gains();
      score.clear_changed();
      return fmt::format("score {}", score.id());
    });
  } else if (is_in(row.key, table::kInstances)) {
    add_plain<pb::InstanceRow>(changes, row, [](pb::InstanceRow& instance) {
      instance.clear_saves();
      return "instance " + Uuid::from_bytes(instance.id()).text();
    });
  } else if (is_in(row.key, table::kWorkers)) {
    add_plain<pb::WorkerRow>(changes, row, [](auto& worker) { return worker.address().name(); });
  } else if (is_in(row.key, table::kMarkerGames)) {
    add_plain<pb::MarkerGameRow>(changes, row, [](pb::MarkerGameRow& game) {
      return "marker game " + Uuid::from_bytes(game.id()).text();
    });
  } else if (is_in(row.key, table::kMarkers)) {
    add_plain<pb::MarkerRow>(changes, row,
                             [](auto& marker) { return fmt::format("marker {}", marker.id()); });
  } else if (is_in(row.key, table::kShard)) {
    add_plain<pb::ShardRow>(changes, row, [](pb::ShardRow&) { return "shard"; });
  }
}

std::vector<std::string> shown_fields() {
  std::vector<std::string> names = {"child", "(unreadable)"};
  for (const auto* row :
       {pb::Node::descriptor(), pb::AccountRow::descriptor(), pb::PlayerRow::descriptor(),
        pb::ScoreRow::descriptor(), pb::InstanceRow::descriptor(), pb::WorkerRow::descriptor(),
        pb::MarkerGameRow::descriptor(), pb::MarkerRow::descriptor(), pb::ShardRow::descriptor()}) {
    add_field_names(*row, names);
  }
  return names;
}

bool concerns_node(std::string_view key, NodeId node) {
  if (is_in(key, table::kRefs)) return id_in(key) == node || parent_in(key) == node;
  return is_in(key, table::kNodes) && id_in(key) == node;
}

}  // namespace lattice::vault
