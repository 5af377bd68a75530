#include "migrate/import/importer.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/text.h"
#include "migrate/import/homes.h"
#include "migrate/import/instances.h"
#include "migrate/import/people.h"
#include "migrate/import/tree_sizes.h"
#include "uru/protocol/sizes.h"
#include "uru/sdl/record.h"
#include "vault/rules/ages/age_state.h"
#include "vault/rules/import_tables.h"
#include "vault/rules/nodes/graph.h"

namespace lattice::vault {
namespace {

using dirtsand::Sequence;

// The names of the vault's sequences, in the order of Sequence::Of.
constexpr std::array<const char*, 4> kSequenceNames = {"node", "score", "mcp", "age"};

void set_offline(Draft& draft, pb::Node& info) {
  if (info.int32_1() == 0) return;
  draft.note(odd::kOnline, fmt::format("{} '{}'", info.uint32_1(), info.istring64_1()));
  info.set_int32_1(0);
  info.set_string64_1("");
  info.set_uuid_1(Uuid().bytes());
}

void mend(Draft& draft, const std::string& holder, std::string& blob) {
  std::string mended = sdl::mended(blob, draft.catalog());
  if (mended == blob) return;
  draft.note(odd::kMendedSdl,
             holder + " has a string without an end or a number that is not finite",
             std::exchange(blob, std::move(mended)));
}

void cut_texts(Draft& draft, pb::Node& node) {
  const auto& access = *pb::Node::GetReflection();
  std::vector<const google::protobuf::FieldDescriptor*> fields;
  access.ListFields(node, &fields);
  for (const auto* field : fields) {
    if (field->type() != google::protobuf::FieldDescriptor::TYPE_STRING) continue;
    const std::string text = access.GetString(node, field);
    std::string kept = truncate_utf16(text, protocol::kMaxDescriptionUnits);
    if (kept == text) continue;
    draft.note(odd::kLongText,
               fmt::format("{} of node {} has more than {} characters", field->name(), node.id(),
                           protocol::kMaxDescriptionUnits),
               text);
    access.SetString(&node, field, std::move(kept));
  }
}

// Cuts a node to the size limit: its texts first, and its blobs only if that is not enough.
void limit_size(Draft& draft, pb::Node& node) {
  // Clients repeat an age's description in messages whose lengths have 16 bits.
  if (node.type() == node_type::kAgeInfo) cut_texts(draft, node);
  if (!protocol::exceeds(node, protocol::kMaxNodeBytes)) return;
  if (node.blob_1().size() + node.blob_2().size() <= protocol::kMaxNodeBytes) {
    cut_texts(draft, node);
    if (!protocol::exceeds(node, protocol::kMaxNodeBytes)) return;
  }
  draft.note(odd::kHugeNode,
             fmt::format("{} has blobs of {} and {} bytes, and a node has at most {}", node.id(),
                         node.blob_1().size(), node.blob_2().size(), protocol::kMaxNodeBytes),
             node.blob_1() + node.blob_2());
  node.clear_blob_1();
  node.clear_blob_2();
  if (protocol::exceeds(node, protocol::kMaxNodeBytes)) cut_texts(draft, node);
}

// Writes one table after the other, each in the order of its keys, which spares the store much
// work.
void write_forest(Draft& draft, Forest& forest) {
  draft.begin("rights and references", forest.nodes().size() + 2 * forest.refs().size());
  for (const Forest::Node& node : forest.nodes()) {
    pb::NodeAccessRow standing;
    standing.set_type(node.type);
    standing.set_home(node.home);
    standing.set_maker(node.maker);
    standing.set_mailed(node.mailed);
    table::kNodeAccess.put(draft.rows(), node.id, standing);
    draft.advance();
  }
  std::vector<std::uint64_t> upwards;
  upwards.reserve(forest.refs().size());
  for (const Forest::Ref& ref : forest.refs()) {
    if (ref.dropped) continue;
    pb::RefRow row;
    row.set_owner(ref.owner);
    row.set_seen(ref.seen);
    row.set_fixed(ref.fixed);
    table::kRefs.put(draft.rows(), forest.parent(ref).id, forest.child(ref).id, row);
    upwards.push_back(std::uint64_t{forest.child(ref).id} << 32 | forest.parent(ref).id);
    draft.advance();
  }
  draft.counts.references.imported = upwards.size();
  std::sort(upwards.begin(), upwards.end());
  for (const std::uint64_t pair : upwards) {
    table::kParents.put(draft.rows(), static_cast<std::uint32_t>(pair >> 32),
                        static_cast<std::uint32_t>(pair), {});
    draft.advance();
  }
}

void write_shard_nodes(Draft& draft, ShardNodes nodes) {
  if (nodes.system == 0) {
    TreeBuilder tree(draft.step(), node_of_type(node_type::kSystem), Uuid().bytes());
    tree.add(tree.root(), folder_node(node_type::kFolder, folder::kGlobalInbox));
    nodes.system = tree.root();
    draft.note(odd::kRepaired, fmt::format("there was no System node; it is {}", nodes.system));
  }
  if (nodes.all_players == 0) {
    const pb::Node list = folder_node(node_type::kPlayerList, folder::kAllPlayers);
    nodes.all_players = insert_node(draft.step(), list, nodes.system, 0);
    draft.note(odd::kRepaired,
               fmt::format("there was no list of all players; it is {}", nodes.all_players));
  }
  pb::ShardRow shard = draft.step().memory.shard;
  shard.set_system_node(nodes.system);
  shard.set_all_players_node(nodes.all_players);
  draft.step().put_shard(shard);
}

}  // namespace

struct Importer::State {
  explicit State(Parts parts) : draft(std::move(parts)) {}

  void add(pb::Node& node) {
    ++draft.counts.nodes.read;
    // The rules take the id 0 to mean no node.
    if (node.id() == 0) {
      return draft.note(odd::kDump, "a node has the id 0, and is left out",
                        node.SerializeAsString());
    }
    ++draft.counts.nodes.imported;
    if (node.type() == node_type::kPlayerInfo) set_offline(draft, node);
    if (node.type() == node_type::kSdl) {
      if (node.has_blob_1()) mend(draft, fmt::format("node {}", node.id()), *node.mutable_blob_1());
      check_sdl_node(draft, node);
    }
    limit_size(draft, node);
    raise(Sequence::kNodes, node.id());
    forest.add(node);
    put_node(draft.rows(), node);
    draft.advance(node.GetCachedSize());
  }
  void add(const dirtsand::Ref& ref) {
    ++draft.counts.references.read;
    forest.add(ref);
  }
  void add(dirtsand::Account& account) { accounts.push_back(std::move(account)); }
  void add(dirtsand::Player& player) { players.push_back(std::move(player)); }
  void add(dirtsand::GlobalState& state) {
    mend(draft, "the shard-wide state of " + state.age, state.blob);
    global_states.push_back(std::move(state));
  }
  void add(dirtsand::Score& score) {
    raise(Sequence::kScores, score.row);
    scores.push_back(std::move(score));
  }
  void add(dirtsand::Server& server) {
    raise(Sequence::kServers, server.row);
    servers.push_back(std::move(server));
  }
  // The number of a server that is gone must not pass to an instance, which would get its states.
  void add(const dirtsand::ObjectState& state) {
    ++draft.counts.object_states.read;
    raise(Sequence::kServers, state.server);
  }
  void add(const dirtsand::PublicInstance& instance) { listed.insert(instance.id); }
  void add(const Sequence& sequence) { raise(sequence.of, sequence.last); }

  void raise(Sequence::Of of, std::uint32_t used) { last[of] = std::max(last[of], used); }

  Draft draft;
  Forest forest;
  std::vector<dirtsand::Account> accounts;
  std::vector<dirtsand::Player> players;
  std::vector<dirtsand::Score> scores;
  std::vector<dirtsand::GlobalState> global_states;
  std::vector<dirtsand::Server> servers;
  std::set<Uuid> listed;
  std::array<std::uint32_t, kSequenceNames.size()> last = {kFirstNode - 1};
};

Importer::Importer(Parts parts) : state_(std::make_unique<State>(std::move(parts))) {}

Importer::~Importer() = default;

void Importer::add(dirtsand::Record&& record) {
  std::visit([this](auto& row) { state_->add(row); }, record);
}

void Importer::build() {
  State& state = *state_;
  Draft& draft = state.draft;
  draft.counts.accounts.read = state.accounts.size();
  draft.counts.players.read = state.players.size();
  draft.counts.scores.read = state.scores.size();
  draft.counts.shard_values.read = state.global_states.size();
  draft.counts.instances.read = state.servers.size();
  for (std::size_t at = 0; at < kSequenceNames.size(); ++at) {
    table::kSequences.put(draft.rows(), kSequenceNames[at], state.last[at]);
  }

  draft.begin("checking the trees", 0);
  Forest forest = std::move(state.forest);
  forest.connect(draft.parts.notify);
  const ShardNodes shard = assign_homes(forest, draft.parts.notify);
  report_oversized_trees(forest, draft.parts.notify);
  write_forest(draft, forest);
  write_shard_nodes(draft, shard);

  AgeValues values(draft, std::move(state.global_states));
  import_instances(draft, forest, values, std::move(state.servers), state.listed);
  import_people(draft, forest, std::move(state.accounts), std::move(state.players));
  import_scores(draft, forest, std::move(state.scores));
  draft.begin("", 0);
}

Uuid Importer::city() const { return Uuid::from_bytes(state_->draft.step().memory.shard.city()); }

std::optional<pb::InstanceRow> Importer::instance_of(std::uint32_t server) const {
  const journal::Rows& rows = state_->draft.rows();
  return table::kInstances.find(rows, table::kInstanceByMcp.get(rows, server));
}

std::string Importer::place(pb::InstanceRow instance, const pb::WorkerAddress& worker) {
  Draft& draft = state_->draft;
  draft.advance();
  pb::WorkerRow row = table::kWorkers.get(draft.rows(), worker.name());
  *row.mutable_address() = worker;
  row.set_instances(row.instances() + 1);
  table::kWorkers.put(draft.rows(), worker.name(), row);
  instance.set_worker(worker.name());
  table::kInstances.put(draft.rows(), instance.id(), instance);
  table::kPlacements.put(draft.rows(), worker.name(), instance.id(), {});
  table::kUnopened.put(draft.rows(), instance.id(), {});
  return own_age_state(draft.step(), instance);
}

ImportCounts Importer::finish() {
  state_->draft.write();
  state_->draft.parts.store.sync();
  return state_->draft.counts;
}

}  // namespace lattice::vault
